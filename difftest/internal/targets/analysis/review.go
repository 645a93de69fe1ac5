package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-lint", "lint says of each policy just what plain checks do: its narrowest flaw, the policies needed for that, and the notes", gen.Small, exactReview))
}

// plainChecks answers questions about policies with Check alone, which other targets hold to the model. It keeps its first error.
type plainChecks struct {
	*analysis
	err error
}

func (p *plainChecks) holds(property symcc.Property, first, second []*ast.Policy) bool {
	if p.err != nil {
		return false
	}
	q := p.question
	q.Policies, q.Other = ast.PolicySet{Policies: input.Numbered(first)}, ast.PolicySet{Policies: input.Numbered(second)}
	result, err := p.analyzer.Check(p.Context(), property, q)
	p.err = p.judge(err)
	return result.Holds
}

func asPermits(policies ...*ast.Policy) []*ast.Policy {
	return each.Of(policies, func(policy *ast.Policy) *ast.Policy {
		permit := *policy
		permit.Effect = ast.Permit
		return &permit
	})
}

// covered reports whether one of the others matches whenever the policy does.
func (p *plainChecks) covered(policy *ast.Policy, others []*ast.Policy) bool {
	return p.holds(symcc.Implies, asPermits(policy), asPermits(others...))
}

func keeping[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func withEffect(effect ast.Effect, policies []*ast.Policy) []*ast.Policy {
	return keeping(policies, func(p *ast.Policy) bool { return p.Effect == effect })
}

// rivalsOf returns those of the policies that count towards a flaw of one.
func rivalsOf(policy *ast.Policy, flaw symcc.Flaw, policies []*ast.Policy) []*ast.Policy {
	return keeping(policies, func(other *ast.Policy) bool {
		return other != policy && flaw != symcc.NeverApplies && (other.Effect == ast.Forbid || flaw == symcc.Redundant && policy.Effect == ast.Permit)
	})
}

// flawOf returns a policy's narrowest flaw. It is redundant only if those that lint keeps make it so.
func (p *plainChecks) flawOf(policy *ast.Policy, all, kept []*ast.Policy) symcc.Flaw {
	switch {
	case !p.covered(policy, rivalsOf(policy, symcc.Redundant, kept)):
		return ""
	case p.covered(policy, nil):
		return symcc.NeverApplies
	case policy.Effect == ast.Permit && p.covered(policy, withEffect(ast.Forbid, all)):
		return symcc.Overridden
	}
	return symcc.Redundant
}

// isExplained reports whether a finding names policies that stay, are enough, and are each needed.
func (p *plainChecks) isExplained(f symcc.Finding, kept []*ast.Policy) bool {
	rivals := rivalsOf(f.Policy, f.Flaw, kept)
	return p.covered(f.Policy, f.By) && !slices.ContainsFunc(f.By, func(one *ast.Policy) bool {
		return !slices.Contains(rivals, one) || p.covered(f.Policy, keeping(f.By, func(other *ast.Policy) bool { return other != one }))
	})
}

func exactReview(a *analysis) error {
	const atEachEnd = 2 // each policy takes several checks
	q, plain := a.bothSets(), &plainChecks{analysis: a}
	if n := len(q.Policies.Policies); n > 2*atEachEnd {
		q.Policies.Policies = slices.Delete(q.Policies.Policies, atEachEnd, n-atEachEnd)
	}
	review, err := a.analyzer.Review(a.Context(), q)
	if err != nil {
		return a.judge(err)
	}
	all, kept := q.Policies.Policies, withoutFindings(q, review.Findings).Other.Policies
	var expected, actual []string
	for _, policy := range all {
		switch flaw := plain.flawOf(policy, all, kept); {
		case flaw != "":
			expected = append(expected, fmt.Sprintf("%s is %s, for a right reason: true", policy.ID, flaw))
		case policy.Effect == ast.Forbid && plain.holds(symcc.Disjoint, asPermits(policy), withEffect(ast.Permit, all)):
			expected = append(expected, policy.ID+" is an idle forbid")
		case policy.Effect == ast.Permit && plain.holds(symcc.AlwaysMatches, []*ast.Policy{policy}, nil):
			expected = append(expected, policy.ID+" is an open permit")
		}
	}
	for _, f := range review.Findings {
		a.Count("policies that are "+string(f.Flaw), 1)
		actual = append(actual, fmt.Sprintf("%s is %s, for a right reason: %t", f.Policy.ID, f.Flaw, plain.isExplained(f, kept)))
	}
	for note, policies := range map[string][]*ast.Policy{"an idle forbid": review.IdleForbids, "an open permit": review.OpenPermits, "undecided": review.Undecided} {
		actual = append(actual, each.Of(policies, func(p *ast.Policy) string { return p.ID + " is " + note })...)
	}
	if review.Rechecked {
		actual = append(actual, "all is rechecked")
	}
	return cmp.Or(plain.err, sameStatements("lint", expected, actual, syntax.PrintPolicies(all)))
}

// sameStatements compares what a part of symcc says with what follows from plain checks, in any order.
func sameStatements(part string, expected, actual []string, about string) error {
	slices.Sort(expected)
	slices.Sort(actual)
	if slices.Equal(expected, actual) {
		return nil
	}
	return &trial.Disagreement{
		Kind: "says what plain checks do not", Clue: part, Summary: part + " does not agree with plain checks", Reference: "plain checks",
		Expected: fmt.Sprintf("%q", expected), Actual: fmt.Sprintf("%q, of\n%s", actual, about),
	}
}
