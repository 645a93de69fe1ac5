package compile

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// in compiles entity in groups, where groups is an entity or a set of them.
func (c *Compiler) in(entity, groups *term.Term) *term.Term {
	if groups.Sort.Kind != term.Set {
		groups = c.SetOf(groups.Sort, groups)
	}
	groupSort := groups.Sort.Element
	itself := c.False
	if entity.Sort == groupSort {
		itself = c.Member(entity, groups)
	}
	switch {
	case !c.schema.MayHaveAncestor(entity.Sort.Name, groupSort.Name):
		return itself
	case c.schema.HasActionType(entity.Sort.Name):
		return c.Or(itself, c.belowActions(entity, groups))
	}
	return c.Or(itself, c.And(c.stored(entity), c.Overlap(c.ancestors(entity, groupSort), groups)))
}

// belowActions says that an action has an ancestor in the set. The schema fixes the ancestors of each.
func (c *Compiler) belowActions(action, groups *term.Term) *term.Term {
	c.consulted = append(c.consulted, action)
	ids := action.Sort.Members
	if action.IsValue {
		ids = []string{action.Text}
	}
	var cases []*term.Term
	for _, id := range ids {
		uid := value.EntityUID{Type: action.Sort.Name, ID: id}
		ancestors := c.schema.ActionAncestors(uid)
		slices.SortFunc(ancestors, value.EntityUID.Compare)
		for _, ancestor := range ancestors {
			if ancestor.Type == groups.Sort.Element.Name {
				cases = append(cases, c.And(c.Eq(action, c.entity(uid)), c.Member(c.entity(ancestor), groups)))
			}
		}
	}
	return c.Or(cases...)
}

func (c *Compiler) ancestors(entity *term.Term, sort *term.Sort) *term.Term {
	return c.apply(symbol{ancestorsRole, entity.Sort.Name, sort.Name}, c.SetSort(sort), entity)
}

// hierarchy makes the ancestor sets that a query reads acyclic and transitive.
//
// The footprint is the terms whose ancestors are read, whatever they are built from. That is enough. In the store
// made from a model, only their values have ancestors, and only of the types that are read: any other entity, such
// as an element of a set, has none, so it lies on no cycle and breaks no transitivity. The constraints need no
// guard against errors, since a real hierarchy satisfies them whichever entity a term stands for.
func (c *Compiler) hierarchy(ancestorSets []*term.Term) []*term.Term {
	var footprint []*term.Term
	var read []*term.Sort
	for _, set := range ancestorSets {
		if !slices.Contains(footprint, set.Args[0]) {
			footprint = append(footprint, set.Args[0])
		}
		if !slices.Contains(read, set.Sort.Element) {
			read = append(read, set.Sort.Element)
		}
	}
	mayBeAbove := func(entity *term.Term, sort *term.Sort) bool {
		return c.schema.MayHaveAncestor(entity.Sort.Name, sort.Name)
	}
	var constraints []*term.Term
	for _, upper := range footprint {
		if !slices.Contains(read, upper.Sort) {
			continue
		}
		for _, lower := range footprint {
			if !mayBeAbove(lower, upper.Sort) {
				continue
			}
			isAbove := c.Member(upper, c.ancestors(lower, upper.Sort))
			if lower == upper {
				constraints = append(constraints, c.Not(isAbove))
				continue
			}
			for _, sort := range read {
				if mayBeAbove(upper, sort) {
					inherits := c.Subset(c.ancestors(upper, sort), c.ancestors(lower, sort))
					constraints = append(constraints, c.Implies(isAbove, inherits))
				}
			}
		}
	}
	return constraints
}
