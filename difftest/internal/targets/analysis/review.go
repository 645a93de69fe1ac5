package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-lint",
		"`symcc lint` gives each policy the narrowest flaw, the causes and the notes that the proved compiler's checks give it",
		gen.Small, exactReview))
}

// provedChecks answers questions about policies with the compiler that is proved about the model. It keeps its first error.
type provedChecks struct {
	*analysis
	err error
}

func (p *provedChecks) holds(property symcc.Property, first, second []*ast.Policy) bool {
	q := p.question
	q.Policies, q.Other = ast.PolicySet{Policies: input.Numbered(first)}, ast.PolicySet{Policies: input.Numbered(second)}
	return p.firstFailure(property, q) == nil && p.err == nil
}

// firstFailure returns the query of the first environment in which a property fails, or nil.
func (p *provedChecks) firstFailure(property symcc.Property, q symcc.Question) *oracle.Compiled {
	if p.err != nil {
		return nil
	}
	compiled, err := p.oracle.Compile(p.Context(), property, q)
	p.err = p.judgeProved(err)
	solved := map[string]bool{}
	for i := 0; i < len(compiled) && p.err == nil; i++ {
		if script := compiled[i].Script; !solved[script] {
			var satisfiable []bool
			if satisfiable, p.err = p.solveScripts([]string{script}); p.err == nil && satisfiable[0] {
				return &compiled[i]
			}
			solved[script] = true
		}
	}
	return nil
}

func asPermits(policies ...*ast.Policy) []*ast.Policy {
	return each.Of(policies, func(policy *ast.Policy) *ast.Policy {
		permit := *policy
		permit.Effect = ast.Permit
		return &permit
	})
}

// covered reports whether one of the others matches whenever the policy does.
func (p *provedChecks) covered(policy *ast.Policy, others []*ast.Policy) bool {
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
func (p *provedChecks) flawOf(policy *ast.Policy, all, kept []*ast.Policy) symcc.Flaw {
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
func (p *provedChecks) isExplained(f symcc.Finding, kept []*ast.Policy) bool {
	rivals := rivalsOf(f.Policy, f.Flaw, kept)
	return p.covered(f.Policy, f.By) && !slices.ContainsFunc(f.By, func(one *ast.Policy) bool {
		return !slices.Contains(rivals, one) || p.covered(f.Policy, keeping(f.By, func(other *ast.Policy) bool { return other != one }))
	})
}

func exactReview(a *analysis) error {
	const atEachEnd = 2 // each policy takes several checks
	q, proved := a.bothSets(), &provedChecks{analysis: a}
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
		switch flaw := proved.flawOf(policy, all, kept); {
		case flaw != "":
			expected = append(expected, fmt.Sprintf("%s is %s, for a right reason: true", policy.ID, flaw))
		case policy.Effect == ast.Forbid && proved.holds(symcc.Disjoint, asPermits(policy), withEffect(ast.Permit, all)):
			expected = append(expected, policy.ID+" is an idle forbid")
		case policy.Effect == ast.Permit && proved.holds(symcc.AlwaysMatches, []*ast.Policy{policy}, nil):
			expected = append(expected, policy.ID+" is an open permit")
		}
	}
	for _, f := range review.Findings {
		a.Count("policies that are "+string(f.Flaw), 1)
		actual = append(actual, fmt.Sprintf("%s is %s, for a right reason: %t", f.Policy.ID, f.Flaw, proved.isExplained(f, kept)))
	}
	for note, policies := range map[string][]*ast.Policy{"an idle forbid": review.IdleForbids, "an open permit": review.OpenPermits, "undecided": review.Undecided} {
		actual = append(actual, each.Of(policies, func(p *ast.Policy) string { return p.ID + " is " + note })...)
	}
	if review.Rechecked {
		actual = append(actual, "all is rechecked")
	}
	return cmp.Or(proved.err, sameStatements("lint", expected, actual, syntax.PrintPolicies(all)))
}

// sameStatements compares what a part of symcc says with what is expected of it, in any order.
func sameStatements(part string, expected, actual []string, about string) error {
	slices.Sort(expected)
	slices.Sort(actual)
	if slices.Equal(expected, actual) {
		return nil
	}
	return &trial.Disagreement{
		Kind: "says what plain checks do not", Clue: part, Summary: part + " is not as expected", Reference: "the claim",
		Expected: fmt.Sprintf("%q", expected), Actual: fmt.Sprintf("%q, of\n%s", actual, about),
	}
}
