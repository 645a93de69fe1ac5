package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-results",
		"a `symcc` check of each policy names just those that the proved compiler refutes, each in its first environment "+
			"and with the model's responses; a question that has no answer is an error",
		gen.Small, func(a *analysis) error { return cmp.Or(refusesBadQuestions(a), namesEachFailure(a)) }))
}

// namesEachFailure holds a check of several policies to the proved compiler's checks of each.
func namesEachFailure(a *analysis) error {
	const maxPolicies = 3
	property := []symcc.Property{symcc.NeverErrors, symcc.AlwaysMatches, symcc.NeverMatches}[a.pick("property", 3)]
	q, environments := a.bothSets(), a.question.Schema.Environments()
	q.Policies.Policies = q.Policies.Policies[max(0, len(q.Policies.Policies)-maxPolicies):]
	if len(q.Policies.Policies) == 0 {
		return trial.ErrDiscarded
	}
	result, err := a.check(property, q)
	if err != nil || result.Undecided != nil {
		return cmp.Or(err, a.judge(result.Undecided))
	}
	var examples []*symcc.Counterexample
	if result.Counterexample != nil {
		examples = append([]*symcc.Counterexample{result.Counterexample}, result.Counterexample.Others...)
	}
	const failsIn, summary = "%s fails for %s, %s, %s", "holds: %t, rechecked: %t, in %d environments; first %s"
	var expected, actual []string
	head, earliest, proved := "", len(environments), &provedChecks{analysis: a}
	for _, policy := range q.Policies.Policies {
		alone := q
		alone.Policies = ast.PolicySet{Policies: []*ast.Policy{policy}}
		if e := proved.firstFailure(property, alone); e != nil {
			expected = append(expected, fmt.Sprintf(failsIn, policy.ID, e.Principal, e.Action, e.Resource))
			at := slices.IndexFunc(environments, func(d schema.Environment) bool {
				return d.Principal == e.Principal && d.Action.UID == e.Action && d.Resource == e.Resource
			})
			if at < earliest {
				head, earliest = policy.ID, at
			}
		} else if proved.err != nil {
			return proved.err
		}
		for _, example := range keeping(examples, func(c *symcc.Counterexample) bool { return c.PolicyID == policy.ID }) {
			actual = append(actual, fmt.Sprintf(failsIn, policy.ID, example.Request.Principal.Type, example.Request.Action, example.Request.Resource.Type))
			if err := cmp.Or(a.confirm(example, property, alone), a.sameResponses(example, alone.Policies)); err != nil {
				return err
			}
		}
	}
	expected = append(expected, fmt.Sprintf(summary, head == "", false, len(environments), head))
	actual = append(actual, fmt.Sprintf(summary, result.Holds, result.Rechecked, result.Stats.Environments, cmp.Or(result.Counterexample, &symcc.Counterexample{}).PolicyID))
	return sameStatements(string(property), expected, actual, syntax.PrintPolicies(q.Policies.Policies))
}

// sameResponses holds the responses that come with an example to the model's.
func (a *analysis) sameResponses(example *symcc.Counterexample, sets ...ast.PolicySet) error {
	const response = "allowed: %t, by %q, with %d errors"
	var expected []string
	for _, set := range sets {
		modelled, err := a.oracle.Authorize(a.Context(), oracle.Data{Entities: example.Entities, Requests: []ast.Request{example.Request}}, set)
		if err != nil {
			return err
		}
		expected = append(expected, fmt.Sprintf(response, modelled[0].Allowed, modelled[0].Determining, len(modelled[0].Errors)))
	}
	actual := each.Of(example.Responses, func(r engine.Response) string {
		return fmt.Sprintf(response, r.Decision == engine.Allow, slices.Sorted(slices.Values(r.Determining)), len(r.Errors))
	})
	if slices.Equal(expected, actual) {
		return nil
	}
	return &trial.Disagreement{
		Kind: "gives an example wrong responses", Summary: "an example does not have the model's responses", Reference: trial.TheModel,
		Expected: fmt.Sprint(expected), Actual: fmt.Sprint(actual),
	}
}

// refusesBadQuestions asks what has no answer. None may be taken to hold for want of anything to check.
func refusesBadQuestions(a *analysis) error {
	invalid := ast.PolicySet{Policies: []*ast.Policy{{ID: "not valid", Principal: ast.Scope{Is: "NoSuchType"}}}}
	for how, spoil := range map[string]func(*symcc.Question){
		"no schema": func(q *symcc.Question) { q.Schema = nil },
		"a schema with no request": func(q *symcc.Question) {
			q.Schema, q.Policies, q.Other = schema.New(nil, nil), ast.PolicySet{}, ast.PolicySet{}
		},
		"an unknown principal type":  func(q *symcc.Question) { q.PrincipalType = "NoSuchType" },
		"an unknown action":          func(q *symcc.Question) { q.Action.ID = "no such action" },
		"an unknown resource type":   func(q *symcc.Question) { q.ResourceType = "NoSuchType" },
		"a link to no template":      func(q *symcc.Question) { q.Policies.Links = []ast.Link{{ID: "link", TemplateID: "no such template"}} },
		"a policy that is not valid": func(q *symcc.Question) { q.Policies = invalid },
	} {
		q := a.question
		spoil(&q)
		result, checkErr := a.analyzer.Check(a.Context(), symcc.Implies, q)
		_, compareErr := a.analyzer.Compare(a.Context(), q, nil)
		_, _, lintErr := a.analyzer.Lint(a.Context(), q)
		_, testsErr := a.analyzer.Tests(a.Context(), q)
		for _, err := range []error{checkErr, compareErr, lintErr, testsErr, symcc.WriteSMT(io.Discard, symcc.Implies, q)} {
			if err == nil || result.Holds || errors.Is(err, symcc.ErrBug) || errors.Is(err, symcc.ErrInvalid) != (how == "a policy that is not valid") {
				return common.Broken("mishandles a question with "+how, "an error that says so", err)
			}
		}
	}
	one, two := ast.PolicySet{Policies: []*ast.Policy{{ID: "a"}}}, ast.PolicySet{Policies: []*ast.Policy{{ID: "a"}, {ID: "b"}}}
	for _, bad := range []struct {
		property        symcc.Property
		policies, other ast.PolicySet
	}{
		{"no such property", one, ast.PolicySet{}}, {symcc.NeverErrors, ast.PolicySet{}, ast.PolicySet{}}, {symcc.AlwaysAllows, one, one},
		{symcc.MatchesImplies, two, one}, {symcc.MatchesImplies, one, two}, {symcc.Implies, one, invalid},
	} {
		_, err := a.analyzer.Check(a.Context(), bad.property, symcc.Question{Schema: a.question.Schema, Policies: bad.policies, Other: bad.other})
		if err == nil {
			return common.Broken("answers a question that does not suit its property", "an error", bad.property)
		}
	}
	return nil
}
