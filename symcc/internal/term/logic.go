package term

import "slices"

// Bool makes true or false.
func (t *Table) Bool(b bool) *Term {
	if b {
		return t.True
	}
	return t.False
}

// Not negates a formula.
func (t *Table) Not(a *Term) *Term {
	switch a.Op {
	case OpConst:
		return t.Bool(a == t.False)
	case OpNot:
		return a.Args[0]
	default:
		return t.node(OpNot, a.Sort, a)
	}
}

// Conjuncts returns formulas whose conjunction is a. The caller must not change them.
func Conjuncts(a *Term) []*Term {
	if a.Op == OpAnd {
		return a.Args
	}
	return []*Term{a}
}

// And makes a conjunction, which is flat and ordered so that neither grouping nor order tells two apart.
func (t *Table) And(formulas ...*Term) *Term {
	var all []*Term
	for _, formula := range formulas {
		switch formula {
		case t.False:
			return t.False
		case t.True:
		default:
			all = append(all, Conjuncts(formula)...)
		}
	}
	all = canonical(all)
	switch len(all) {
	case 0:
		return t.True
	case 1:
		return all[0]
	}
	lacks := func(a *Term) bool {
		_, found := slices.BinarySearchFunc(all, a, byAge)
		return !found
	}
	for _, a := range all {
		if a.Op == OpNot && !slices.ContainsFunc(Conjuncts(a.Args[0]), lacks) {
			return t.False
		}
	}
	return t.node(OpAnd, t.BoolSort(), all...)
}

// Or makes a disjunction, as a negated conjunction so that one set of rules folds both.
func (t *Table) Or(formulas ...*Term) *Term {
	return t.Any(formulas, func(a *Term) *Term { return a })
}

// Implies makes an implication.
func (t *Table) Implies(a, b *Term) *Term { return t.Not(t.And(a, t.Not(b))) }

// All says that the test holds of each term.
func (t *Table) All(terms []*Term, test func(*Term) *Term) *Term {
	tests := make([]*Term, len(terms))
	for i, a := range terms {
		tests[i] = test(a)
	}
	return t.And(tests...)
}

// Any says that the test holds of some term.
func (t *Table) Any(terms []*Term, test func(*Term) *Term) *Term {
	return t.Not(t.All(terms, func(a *Term) *Term { return t.Not(test(a)) }))
}

// Ite chooses between two terms of one sort.
func (t *Table) Ite(test, yes, no *Term) *Term {
	switch {
	case test == t.True || yes == no:
		return yes
	case test == t.False:
		return no
	case test.Op == OpNot:
		return t.Ite(test.Args[0], no, yes)
	case yes == t.True:
		return t.Or(test, no)
	case yes == t.False:
		return t.And(t.Not(test), no)
	case no == t.True:
		return t.Implies(test, yes)
	case no == t.False:
		return t.And(test, yes)
	}
	return t.node(OpIte, yes.Sort, test, yes, no)
}

// Eq compares two terms of one sort.
func (t *Table) Eq(a, b *Term) *Term {
	if a.IsValue {
		a, b = b, a
	}
	switch {
	case a == b:
		return t.True
	case a.IsValue:
		return t.False
	case b == t.True:
		return a
	case b == t.False:
		return t.Not(a)
	case b.IsValue && a.Op == OpIte && a.Args[1].IsValue && a.Args[2].IsValue:
		return t.Ite(a.Args[0], t.Eq(a.Args[1], b), t.Eq(a.Args[2], b))
	case a.Op == OpSetOf && b.Op == OpSetOf:
		return t.And(t.Subset(a, b), t.Subset(b, a))
	case a.Op == OpConstruct && b.Op == OpConstruct:
		if a.Lo != b.Lo {
			return t.False
		}
		fields := make([]*Term, len(a.Args))
		for i := range fields {
			fields[i] = t.Eq(a.Args[i], b.Args[i])
		}
		return t.And(fields...)
	}
	return t.commuting(OpEq, t.BoolSort(), a, b)
}

// Propagate returns an equivalent formula, in which no disjunction has a case that another conjunct settles.
func (t *Table) Propagate(formula *Term) *Term {
	for formula.Op == OpAnd {
		holds := make(map[*Term]bool, len(formula.Args))
		for _, a := range formula.Args {
			holds[a] = true
		}
		conjuncts := slices.Clone(formula.Args)
		for i, a := range conjuncts {
			if a.Op != OpNot || a.Args[0].Op != OpAnd {
				continue
			}
			cases := a.Args[0].Args
			if slices.ContainsFunc(cases, func(c *Term) bool { return holds[t.Not(c)] }) {
				conjuncts[i] = t.True
			} else {
				conjuncts[i] = t.Not(t.And(slices.DeleteFunc(slices.Clone(cases), func(c *Term) bool { return holds[c] })...))
			}
		}
		simpler := t.And(conjuncts...)
		if hasEmptyRange(simpler) {
			return t.False
		} else if simpler == formula {
			break
		}
		formula = simpler
	}
	return formula
}
