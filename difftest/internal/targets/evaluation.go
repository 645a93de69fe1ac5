package targets

import (
	"cmp"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:           "authorize",
		Claim:          "the decision, the determining policies and the erroring policies are the model's",
		Generate:       gen.Authorize(),
		Check:          sameAuthorization(impl.Form{}),
		SchemaOptional: true,
		Weight:         6,
	}, &trial.Target{
		Name:           "authorize-json",
		Claim:          "the same, with policies as JSON and data in the implicit forms that a schema allows",
		Generate:       gen.Authorize(),
		Check:          sameAuthorization(impl.Form{JSON: true}),
		SchemaOptional: true,
		Weight:         2,
	}, &trial.Target{
		Name:           "authorize-respelt",
		Claim:          "the same, with policies in any of the forms that JSON allows",
		Generate:       gen.Authorize(),
		Check:          sameAuthorization(impl.Form{JSON: true, Respelt: true}),
		SchemaOptional: true,
	}, &trial.Target{
		Name:           "evaluate",
		Claim:          "each expression has the model's value, or its kind of error",
		Generate:       gen.Evaluate(),
		Check:          sameEvaluation,
		SchemaOptional: true,
		Weight:         3,
	}, &trial.Target{
		Name:           "extensions",
		Claim:          "the same, for extension functions on literals that are valid or nearly so",
		Generate:       gen.Extensions(),
		Check:          sameEvaluation,
		SchemaOptional: true,
		Weight:         2,
	}, &trial.Target{
		Name:           "boundary",
		Claim:          "the same, for every operator on every pair from a pool of boundary values",
		Enumerate:      gen.Boundary,
		Count:          gen.BoundaryCount,
		Check:          sameEvaluation,
		SchemaOptional: true,
	}, &trial.Target{
		Name:           "roles",
		Claim:          "responses over deep and wide hierarchies are the model's, and a cycle is refused",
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
		countResponses(t, expected)
		wrong := trial.SameAnswer(trial.TheModel, expected, actual, trial.DescribeResponses)
		for _, d := range trial.Disagreements(wrong) {
			d.AsJSON = form.JSON
			if form.Respelt && len(c.Policies.Policies) == 1 { // the stored case shows it only as text
				text, _ := impl.RespeltJSON(c.Policies.Policies[0]) // it has been written once already
				d.Actual += "\nof the policy " + string(text)
			}
		}
		return cmp.Or(wrong, countOperators(t, c))
	}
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
