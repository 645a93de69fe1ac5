package validate

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// memo keeps what checking a term gave, for each class of environments.
type memo struct {
	classes  *classes
	outcomes []outcome
}

type outcome struct {
	known  bool
	result *schema.Type
	faults []*source.Error
}

// remembered is check for a term that has a memo.
func (c *checker) remembered(t *term) *schema.Type {
	kept := &t.memo.outcomes[t.memo.classes.of[c.environment.index]]
	if kept.known {
		c.faults = append(c.faults, kept.faults...)
	} else {
		earlier := len(c.faults)
		result := c.apply(t)
		*kept = outcome{true, result, c.faults[earlier:]}
	}
	return kept.result
}

// extent is a range of terms, numbered parents first.
type extent struct{ first, last int }

func (e extent) union(other extent) extent {
	return extent{min(e.first, other.first), max(e.last, other.last)}
}

// addMemos prepares a term that will be checked some number of times. It gives a memo to each term within it
// that tells fewer environments apart than that, and than the term around it, and that shares no capability with
// a term outside it, so that its type depends on the environment alone.
func (es *environments) addMemos(root *term, runs int) {
	concerns := capabilityExtents(root)
	position := 0
	var visit func(t *term, around variables) extent
	visit = func(t *term, around variables) extent {
		first := position
		position++
		reach := extent{first, first}
		for _, access := range append([]identity{t.id}, t.grants...) {
			if concerned, isCapability := concerns[access]; isCapability {
				reach = reach.union(concerned)
			}
		}
		for _, arg := range t.args {
			reach = reach.union(visit(arg, t.uses))
		}
		if t.uses != around && len(t.args) > 0 && reach == (extent{first, position - 1}) {
			if classes := es.classesFor(t.uses); classes.count < runs {
				t.memo = &memo{classes, make([]outcome, classes.count)}
			}
		}
		return reach
	}
	visit(root, root.uses)
}

// capabilityExtents returns, for each capability that some term grants, the range of the terms that grant or need it.
func capabilityExtents(root *term) map[identity]extent {
	extents, granted := map[identity]extent{}, map[identity]extent{}
	position := 0
	note := func(access identity) extent {
		here := extent{position, position}
		if earlier, seen := extents[access]; seen {
			here = here.union(earlier)
		}
		extents[access] = here
		return here
	}
	var visit func(*term)
	visit = func(t *term) {
		for _, access := range t.grants {
			granted[access] = note(access)
		}
		if t.Op == ast.OpGetAttr || t.Op == ast.OpGetTag {
			note(t.id)
		}
		position++
		for _, arg := range t.args {
			visit(arg)
		}
	}
	visit(root)
	for access := range granted {
		granted[access] = extents[access]
	}
	return granted
}
