package symcc

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// byAction lists, for each action, the policies of a set whose scope allows it.
type byAction map[*schema.Action][]*ast.Policy

// index indexes each set. Policies with the same text become one, which is then compiled once.
func index(s *schema.Schema, sets [][]*ast.Policy) []byAction {
	byText := map[string]*ast.Policy{}
	indexes := make([]byAction, len(sets))
	for i, policies := range sets {
		indexes[i] = byAction{}
		for _, policy := range policies {
			text := syntax.PrintPolicy(policy)
			if byText[text] == nil {
				byText[text] = policy
			}
			policy = byText[text]
			candidates := s.Actions()
			if named := s.Action(policy.Action.Entity); named != nil && policy.Action.Op == ast.ScopeEq {
				candidates = []*schema.Action{named}
			}
			for _, action := range candidates {
				if allowsAction(s, &policy.Action, action.UID) {
					indexes[i][action] = append(indexes[i][action], policy)
				}
			}
		}
	}
	return indexes
}

// violation says that the property fails in the environment.
func (c *check) violation(e *environment) *term.Term {
	var observed [2]*term.Term
	if c.observation == allows {
		for i, set := range c.sets {
			permits, forbids := e.matchesByEffect(set[e.Action])
			observed[i] = e.And(e.Or(permits...), e.Not(e.Or(forbids...)))
		}
		return c.relation.violation(e.Table, observed[0], observed[1])
	}
	observe := e.matches
	if c.observation == fails {
		observe = e.fails
	}
	var violations []*term.Term
	for _, subjects := range c.instances {
		for i, subject := range subjects {
			observed[i] = observe(subject[0])
		}
		violations = append(violations, c.relation.violation(e.Table, observed[0], observed[1]))
	}
	return e.Or(violations...)
}

// changeViolation is implied by the violation, but leaves out the policies that two compared sets share.
// So it is smaller, and often the same in every environment that a change reaches. It is nil if nothing is left out.
//
// A set allows whatever another does if its own permits match whenever the other's own do, and the other's own
// forbids match whenever its own do.
func (c *check) changeViolation(e *environment) *term.Term {
	if c.observation != allows || c.relation != same && c.relation != within {
		return nil
	}
	permits1, forbids1 := e.matchesByEffect(c.sets[0][e.Action])
	permits2, forbids2 := e.matchesByEffect(c.sets[1][e.Action])
	shares := false
	own := func(matches, others []*term.Term) *term.Term {
		unshared := slices.DeleteFunc(slices.Clone(matches), func(m *term.Term) bool { return slices.Contains(others, m) })
		shares = shares || len(unshared) < len(matches)
		return e.Or(unshared...)
	}
	violation := e.Or(
		c.relation.violation(e.Table, own(permits1, permits2), own(permits2, permits1)),
		c.relation.violation(e.Table, own(forbids2, forbids1), own(forbids1, forbids2)),
	)
	if !shares {
		return nil
	}
	return violation
}
