package targets

import (
	"cmp"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:           "authorize",
		Claim:          "the decision, the determining policies and the erroring policies are the model's",
		Family:         evaluation,
		Generate:       common.Varied(gen.Authorize()),
		Check:          sameAuthorizationOnEachRoute(impl.Form{}),
		SchemaOptional: true,
		Weight:         6,
	}, &trial.Target{
		Name:           "authorize-json",
		Claim:          "responses are the model's with policies as JSON, and data in the implicit forms that a schema allows",
		Family:         evaluation,
		Generate:       gen.Authorize(),
		Check:          sameAuthorization(impl.Form{JSON: true}),
		SchemaOptional: true,
		Weight:         2,
	}, &trial.Target{
		Name:           "authorize-respelt",
		Claim:          "responses are the model's with policies in any of the forms that JSON allows",
		Family:         evaluation,
		Generate:       gen.Authorize(),
		Check:          sameAuthorizationOnEachRoute(impl.Form{JSON: true, Respelt: true}),
		SchemaOptional: true,
	}, &trial.Target{
		Name:            "authorize-respelt-text",
		Claim:           "responses are the model's with policy text that has any comments, spaces, parentheses and escapes",
		Family:          evaluation,
		Generate:        gen.Spellings(),
		Check:           sameAuthorizationAsSpelt,
		Fixed:           shrink.Document,
		TextSpellsTrees: true,
		SchemaOptional:  true,
	}, &trial.Target{
		Name:           "authorize-long",
		Claim:          "responses are the model's with documents that are padded, so that their tokens lie across the ends of common buffers",
		Family:         evaluation,
		Generate:       rapid.Map(gen.Authorize(), withFewPolicies),
		Check:          sameAuthorization(impl.Form{Long: true}),
		SchemaOptional: true,
	}, &trial.Target{
		Name:           "evaluate",
		Claim:          "each expression has the model's value, or its kind of error",
		Family:         evaluation,
		Generate:       common.Varied(gen.Evaluate()),
		Check:          sameEvaluation,
		SchemaOptional: true,
		Weight:         3,
	}, &trial.Target{
		Name:           "extensions",
		Claim:          "extension functions give the model's value or error on literals that are valid or nearly so",
		Family:         evaluation,
		Generate:       common.Varied(gen.Extensions()),
		Check:          sameEvaluation,
		SchemaOptional: true,
		Weight:         2,
	}, &trial.Target{
		Name:           "boundary",
		Claim:          "every operator gives the model's value or error on every pair from a pool of boundary values",
		Family:         evaluation,
		Enumerate:      gen.Boundary,
		Count:          gen.BoundaryCount,
		Check:          sameEvaluation,
		SchemaOptional: true,
	}, &trial.Target{
		Name:           "roles",
		Claim:          "responses over deep and wide hierarchies are the model's, and a cycle is refused",
		Family:         evaluation,
		Generate:       gen.Roles(),
		Check:          sameAuthorization(impl.Form{}),
		SchemaOptional: true,
	})
}

func sameAuthorization(form impl.Form) func(*trial.Trial, gen.Case) error {
	return func(t *trial.Trial, c gen.Case) error {
		expected, actual, err := t.AskBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Authorize(t.Context(), c, form) })
		if err != nil {
			return err
		}
		wrong := trial.SameAnswer(trial.TheModel, expected, actual, trial.DescribeResponses)
		if form.Via != "" { // the usual route has counted the case
			return wrong
		}
		countResponses(t, expected)
		for _, d := range trial.Disagreements(wrong) {
			d.AsJSON = form.JSON
			if len(c.Policies.Policies) == 1 { // the stored case shows it only as plain text
				d.Actual += describeForm(c.Policies.Policies[0], form)
			}
		}
		return cmp.Or(wrong, countOperators(t, c))
	}
}

func sameAuthorizationOnEachRoute(form impl.Form) func(*trial.Trial, gen.Case) error {
	return func(t *trial.Trial, c gen.Case) error {
		return t.OnEachRoute(protocol.Authorize, func(via string) error {
			routed := form
			routed.Via = via
			return sameAuthorization(routed)(t, c)
		})
	}
}

func sameAuthorizationAsSpelt(t *trial.Trial, c gen.Case) error {
	if c.Raw == nil || len(impl.Statements(c.Raw.Text)) != len(c.Policies.Policies) {
		return trial.ErrDiscarded
	}
	return sameAuthorization(impl.Form{Respelt: true})(t, c)
}

func describeForm(policy *ast.Policy, form impl.Form) string {
	switch {
	case form.Respelt && form.JSON:
		text, _ := impl.RespeltJSON(policy) // it has been written once already
		return "\nof the policy " + string(text)
	case form.Long:
		return "\nof the policy, padded and with a long string compared to itself"
	}
	return ""
}

// withFewPolicies keeps two policies with their links, since each is padded to tens of kilobytes.
func withFewPolicies(c gen.Case) gen.Case {
	all := c.Policies
	c.Policies = ast.PolicySet{}
	for _, policy := range all.Policies[:min(len(all.Policies), 2)] {
		c.Policies = joined(c.Policies, input.OnlyPolicy(all, policy.ID))
	}
	return c
}

// sameProbes checks an implementation that cannot evaluate an expression, by policies that compare each with its value.
func sameProbes(t *trial.Trial, c gen.Case) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	probes, err := model.Probes(t.Context(), c)
	if err != nil {
		return err
	}
	c.Policies, c.Exprs = ast.PolicySet{Policies: input.Numbered(probes)}, nil
	wrong := sameAuthorization(impl.Form{UncheckedRequests: true})(t, c)
	for _, d := range trial.Disagreements(wrong) {
		d.WrongAllow = false // of a policy that the case does not have
	}
	return wrong
}

func sameEvaluation(t *trial.Trial, c gen.Case) error {
	if t.Lacks(protocol.Evaluate) {
		return sameProbes(t, c)
	}
	expected, actual, err := t.AskBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Evaluate(t.Context(), c) })
	if err != nil {
		return err
	}
	countResponses(t, expected)
	return cmp.Or(trial.SameAnswer(trial.TheModel, expected, actual, trial.DescribeResponses), countOperators(t, c))
}
