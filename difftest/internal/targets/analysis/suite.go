package analysis

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-suite",
		"the tests that `symcc tests` writes fail when one token gives way to another of its kind from Cedar, the schema "+
			"or the policies, if the proved compiler finds that this changes a decision; it reports just the policies that decide nothing",
		gen.Small, pinsEdits))
}

// failsOn reports whether some test has another decision from these policies. The engine judges, since there are so many.
func failsOn(tests []symcc.Test, policies []*ast.Policy) bool {
	set, _ := engine.NewPolicySet(ast.PolicySet{Policies: policies}) // their ids are distinct
	return slices.ContainsFunc(tests, func(test symcc.Test) bool {
		entities, entitiesErr := engine.NewEntities(test.Entities, nil)
		request, requestErr := engine.NewRequest(test.Request)
		return entitiesErr == nil && requestErr == nil && set.Authorize(entities, request).Decision != test.Response.Decision
	})
}

func pinsEdits(a *analysis) error {
	a.question.AbsentEntities = false                   // a suite passes over an edit that only an absent entity shows
	const maxPolicies, maxEdits, maxLength = 2, 40, 600 // an edit that no test catches takes a query for each environment
	q, proved := a.bothSets(), &provedChecks{analysis: a}
	policies := slices.Clone(q.Policies.Policies[:min(maxPolicies, len(q.Policies.Policies))])
	if len(policies) == 0 || len(syntax.PrintPolicies(policies)) > maxLength {
		return trial.ErrDiscarded
	}
	if len(policies) > 1 && policies[0].Effect == policies[1].Effect { // or one would often hide the other
		policies[0], policies[1] = new(*policies[0]), &ast.Policy{ID: "the rest"}
		policies[0].Effect = ast.Forbid
	}
	q.Policies.Policies = policies
	suite, err := a.analyzer.Tests(a.Context(), q)
	if err := errors.Join(append(each.Of(suite.Gaps, func(g symcc.Gap) error { return g.Err }), err)...); err != nil {
		return a.judge(err)
	}
	text := strings.Join(each.Of(policies, bareText), "\n")
	vocabulary, choices := vocabularyOf(q.Schema, text), common.ChoicesOf(text)
	var expected, actual []string
	for i, policy := range policies {
		if proved.holds(symcc.Equivalent, policies, slices.Delete(slices.Clone(policies), i, i+1)) {
			expected = append(expected, policy.ID+" decides nothing")
		} else if !failsOn(suite.Tests, slices.Delete(slices.Clone(policies), i, i+1)) {
			actual = append(actual, "no test needs "+policy.ID)
		}
		for _, edit := range editsOf(q.Schema, policy, vocabulary, choices, maxEdits) {
			edited := slices.Replace(slices.Clone(policies), i, i+1, edit)
			if failsOn(suite.Tests, edited) {
				a.Count("edits caught", 1)
			} else if !proved.holds(symcc.Equivalent, policies, edited) {
				actual = append(actual, "no test fails on "+syntax.PrintPolicy(edit))
			}
		}
	}
	for _, gap := range keeping(suite.Gaps, func(g symcc.Gap) bool { return g.Pins == "it decides a request" }) {
		actual = append(actual, gap.Policy.ID+" decides nothing")
	}
	return cmp.Or(proved.err, sameStatements("the suite", expected, actual, text))
}
