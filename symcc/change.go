package symcc

import (
	"context"
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/tuning"
)

// Past either of these, one query about all the changed policies is slower than one about each.
const (
	mostInChangeQuery         = tuning.MaxInChangeQuery
	mostPatternsInChangeQuery = tuning.MaxPatternsInChangeQuery
)

// change is two sets in one environment, and the policies that each has and the other lacks.
type change struct {
	e         *environment
	sets, own [2]effects
}

func newChange(e *environment, first, second []*ast.Policy) *change {
	c := &change{e: e, sets: [2]effects{byEffect(first), byEffect(second)}}
	c.own[0].permits, c.own[1].permits = e.unshared(c.sets[0].permits, c.sets[1].permits)
	c.own[0].forbids, c.own[1].forbids = e.unshared(c.sets[0].forbids, c.sets[1].forbids)
	return c
}

// unshared drops the policies that are in both lists, which it need not compile, and then those that compile alike.
func (e *environment) unshared(first, second []*ast.Policy) (onlyFirst, onlySecond []*ast.Policy) {
	first, second = without(first, second), without(second, first)
	unlike := func(policies, others []*ast.Policy) []*ast.Policy {
		known := map[*term.Term]bool{e.False: true}
		for _, other := range others {
			known[e.matches(other)] = true
		}
		return slices.DeleteFunc(slices.Clone(policies), func(policy *ast.Policy) bool { return known[e.matches(policy)] })
	}
	return unlike(first, second), unlike(second, first)
}

// allowedOnlyBy returns goals of which an input meets one exactly if that set allows it and the other denies it.
// In each, the policy that must match is one that makes the difference: the set's own permit, or the other's own forbid.
func (c *change) allowedOnlyBy(side int) []goal {
	set, other := c.sets[side], c.sets[1-side]
	ownFirst := func(own, all []*ast.Policy) []*ast.Policy { return slices.Concat(own, without(all, own)) }
	forbids := ownFirst(c.own[side].forbids, set.forbids)
	goals := effects{c.own[side].permits, ownFirst(c.own[1-side].permits, slices.Concat(forbids, other.permits))}.allowed()
	for _, forbid := range c.own[1-side].forbids {
		goals = append(goals, goal{match: forbid, noneOf: forbids}.withOneOf(set.permits))
	}
	return goals
}

// settles tries to show that the sets are in a relation, same or within, from their own policies alone. That query is
// small, and often the same in every environment that a change reaches. If it gets no answer, it settles nothing.
//
// A set allows whatever another does if its own permits match whenever the other's own do, and the other's own
// forbids match whenever its own do.
func (c *change) settles(ctx context.Context, s *session, r relation) (bool, error) {
	e := c.e
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if err := c.dropRewritten(ctx, s); err != nil {
		return false, err
	}
	if c.size() > mostInChangeQuery {
		return false, nil
	}
	permits1, forbids1, permits2, forbids2 := c.own[0].permits, c.own[0].forbids, c.own[1].permits, c.own[1].forbids
	return s.rulesOut(ctx, e, e.Or(
		r.violation(e.Table, e.anyMatches(permits1), e.anyMatches(permits2)),
		r.violation(e.Table, e.anyMatches(forbids2), e.anyMatches(forbids1)),
	))
}

func (c *change) size() int {
	return len(c.own[0].permits) + len(c.own[0].forbids) + len(c.own[1].permits) + len(c.own[1].forbids)
}

// rulesOut reports true only if the formula has no model. It does not try one with many patterns.
func (s *session) rulesOut(ctx context.Context, e *environment, violation *term.Term) (bool, error) {
	switch {
	case e.err != nil:
		return false, e.err
	case violation == e.False:
		s.folded()
		return true, nil
	case violation == e.True || term.Patterns(violation) > mostPatternsInChangeQuery:
		return false, nil
	}
	_, satisfiable, err := s.ask(ctx, e, e.assertions(violation), nil)
	if errors.Is(err, ErrNoAnswer) {
		return false, nil
	}
	return err == nil && !satisfiable, err
}
