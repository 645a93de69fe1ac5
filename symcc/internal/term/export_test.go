package term

// Raw makes a node with no folding.
func (t *Table) Raw(op Op, sort *Sort, args ...*Term) *Term { return t.node(op, sort, args...) }

// Substitute puts terms in the place of others, with no folding.
func (t *Table) Substitute(a *Term, by map[*Term]*Term) *Term {
	if replacement := by[a]; replacement != nil {
		return replacement
	}
	node := *a
	node.Args = make([]*Term, len(a.Args))
	for i, arg := range a.Args {
		node.Args[i] = t.Substitute(arg, by)
	}
	return t.intern(node)
}
