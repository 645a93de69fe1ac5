package symcc

import (
	"context"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/tuning"
)

// Once so many more pairs have not been shown alike than have, the change is taken to be no mere rewriting.
const mostUnlikePairs = tuning.MaxUnlikePairs

// dropRewritten takes out of a large change the policies that the other set has in other words.
func (c *change) dropRewritten(ctx context.Context, s *session) error {
	if c.size() <= mostInChangeQuery {
		return nil
	}
	for _, lists := range [][2]*[]*ast.Policy{{&c.own[0].permits, &c.own[1].permits}, {&c.own[0].forbids, &c.own[1].forbids}} {
		alike, err := s.rewritten(ctx, c.e, *lists[0], *lists[1])
		if err != nil {
			return err
		}
		*lists[0], *lists[1] = without(*lists[0], alike), without(*lists[1], alike)
	}
	return nil
}

// rewritten pairs the policies that have one scope, in order. It returns those that match exactly when their partners do.
func (s *session) rewritten(ctx context.Context, e *environment, first, second []*ast.Policy) (alike []*ast.Policy, _ error) {
	unpaired := map[string][]*ast.Policy{}
	for _, policy := range second {
		scope := scopeText(policy)
		unpaired[scope] = append(unpaired[scope], policy)
	}
	patience := mostUnlikePairs
	for _, policy := range first {
		scope := scopeText(policy)
		if len(unpaired[scope]) == 0 || patience == 0 {
			continue
		}
		partner := unpaired[scope][0]
		unpaired[scope] = unpaired[scope][1:]
		// Without what the two share, a rewriting that is made all over a set gives the same few queries.
		a, b := term.Conjuncts(e.matches(policy)), term.Conjuncts(e.matches(partner))
		shown, err := s.rulesOut(ctx, e, same.violation(e.Table, e.And(lacking(a, b)...), e.And(lacking(b, a)...)))
		switch {
		case err != nil:
			return nil, err
		case shown:
			alike, patience = append(alike, policy, partner), patience+1
		default:
			patience--
		}
	}
	return alike, nil
}

func scopeText(policy *ast.Policy) string {
	return syntax.PrintPolicy(&ast.Policy{Principal: policy.Principal, Action: policy.Action, Resource: policy.Resource})
}

// lacking returns the terms that the others lack.
func lacking(terms, others []*term.Term) []*term.Term {
	return slices.DeleteFunc(slices.Clone(terms), func(t *term.Term) bool { return slices.Contains(others, t) })
}
