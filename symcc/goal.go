package symcc

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// goal describes an input by what some policies do on it. Every question comes down to whether goals can be met.
type goal struct {
	match *ast.Policy // if set, it matches
	fail  *ast.Policy // if set, it meets an error

	noneOf []*ast.Policy // those that are likeliest to stand in the way come first

	needsOne bool
	oneOf    []*ast.Policy // with needsOne, at least one of these matches

	// In place of the policies, a goal may have a formula, and a function that asks the engine the same of a world.
	formula *term.Term
	judge   func(*witness.World) bool
}

func (g goal) withOneOf(policies []*ast.Policy) goal {
	g.needsOne, g.oneOf = true, policies
	return g
}

func (g goal) isMet(seen outcomes) bool {
	matches := func(policy *ast.Policy) bool { return seen.matched[policy] }
	return (g.match == nil || matches(g.match)) && (g.fail == nil || seen.failed[g.fail] != nil) &&
		!slices.ContainsFunc(g.noneOf, matches) && (!g.needsOne || slices.ContainsFunc(g.oneOf, matches))
}

// scopesMeet is false if no request is within the scopes of both policies.
func scopesMeet(a, b *ast.Policy) bool {
	meet := func(a, b *ast.Scope) bool { return a.Op != ast.ScopeEq || b.Op != ast.ScopeEq || a.Entity == b.Entity }
	return meet(&a.Principal, &b.Principal) && meet(&a.Resource, &b.Resource)
}

// effects is the policies of a set that may match in one environment.
type effects struct{ permits, forbids []*ast.Policy }

func byEffect(policies []*ast.Policy) effects {
	var set effects
	for _, policy := range policies {
		if policy.Effect == ast.Permit {
			set.permits = append(set.permits, policy)
		} else {
			set.forbids = append(set.forbids, policy)
		}
	}
	return set
}

// allowed returns goals of which an input meets one exactly if the set allows it.
func (set effects) allowed() []goal {
	goals := make([]goal, len(set.permits))
	for i, permit := range set.permits {
		goals[i] = goal{match: permit, noneOf: set.forbids}
	}
	return goals
}

// denied returns goals of which an input meets one exactly if the set denies it.
func (set effects) denied() []goal {
	goals := []goal{{noneOf: set.permits}}
	for _, forbid := range set.forbids {
		goals = append(goals, goal{match: forbid})
	}
	return goals
}

// allowedByBoth returns goals of which an input meets one exactly if both sets allow it.
func allowedByBoth(a, b effects) []goal {
	goals := effects{a.permits, slices.Concat(a.forbids, b.forbids)}.allowed()
	for i := range goals {
		goals[i] = goals[i].withOneOf(b.permits)
	}
	return goals
}
