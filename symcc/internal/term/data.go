package term

// Construct applies a datatype's constructor.
func (t *Table) Construct(sort *Sort, constructor int, fields ...*Term) *Term {
	return t.intern(Term{Op: OpConstruct, Sort: sort, Lo: uint64(constructor), Args: fields})
}

// Is says that the constructor made a.
func (t *Table) Is(a *Term, constructor int) *Term {
	switch {
	case a.Op == OpConstruct:
		return t.Bool(int(a.Lo) == constructor)
	case choosesConstructed(a):
		return t.Ite(a.Args[0], t.Is(a.Args[1], constructor), t.Is(a.Args[2], constructor))
	}
	return t.intern(Term{Op: OpIs, Sort: t.BoolSort(), Lo: uint64(constructor), Args: []*Term{a}})
}

// Select reads a field. If another constructor made a, the result is any value of the field's sort.
func (t *Table) Select(a *Term, constructor, field int) *Term {
	switch {
	case a.Op == OpConstruct && int(a.Lo) == constructor:
		return a.Args[field]
	case choosesConstructed(a):
		test, yes, no := a.Args[0], a.Args[1], a.Args[2]
		switch {
		case int(no.Lo) != constructor:
			return t.Select(yes, constructor, field)
		case int(yes.Lo) != constructor:
			return t.Select(no, constructor, field)
		}
		return t.Ite(test, yes.Args[field], no.Args[field])
	}
	sort := a.Sort.Constructors[constructor][field]
	return t.intern(Term{Op: OpSelect, Sort: sort, Lo: uint64(constructor), Hi: uint64(field), Args: []*Term{a}})
}

func choosesConstructed(a *Term) bool {
	return a.Op == OpIte && a.Args[1].Op == OpConstruct && a.Args[2].Op == OpConstruct
}

// None makes an absent value.
func (t *Table) None(content *Sort) *Term { return t.Construct(t.OptionSort(content), none) }

// Some makes a present value.
func (t *Table) Some(content *Term) *Term {
	return t.Construct(t.OptionSort(content.Sort), some, content)
}

// IsSome says that an option has content.
func (t *Table) IsSome(option *Term) *Term { return t.Is(option, some) }

// Content reads an option's content.
func (t *Table) Content(option *Term) *Term { return t.Select(option, some, 0) }
