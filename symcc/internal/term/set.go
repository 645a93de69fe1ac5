package term

import "slices"

// SetOf makes the set of the given terms.
func (t *Table) SetOf(element *Sort, elements ...*Term) *Term {
	return t.node(OpSetOf, t.SetSort(element), canonical(slices.Clone(elements))...)
}

// Member says that a set has an element.
func (t *Table) Member(element, set *Term) *Term {
	if set.Op == OpSetOf {
		return t.Any(set.Args, func(a *Term) *Term { return t.Eq(element, a) })
	}
	return t.node(OpMember, t.BoolSort(), element, set)
}

// Subset says that b has every element of a.
func (t *Table) Subset(a, b *Term) *Term {
	switch {
	case a == b:
		return t.True
	case a.Op == OpSetOf:
		return t.All(a.Args, func(element *Term) *Term { return t.Member(element, b) })
	}
	return t.node(OpSubset, t.BoolSort(), a, b)
}

// Overlap says that two sets share an element.
func (t *Table) Overlap(a, b *Term) *Term {
	if b.Op == OpSetOf {
		a, b = b, a
	}
	if a.Op == OpSetOf {
		return t.Any(a.Args, func(element *Term) *Term { return t.Member(element, b) })
	}
	return t.Not(t.IsEmpty(t.commuting(OpIntersect, a.Sort, a, b)))
}

// IsEmpty says that a set has no element.
func (t *Table) IsEmpty(set *Term) *Term { return t.Eq(set, t.SetOf(set.Sort.Element)) }
