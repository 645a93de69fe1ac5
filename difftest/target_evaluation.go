package difftest

import (
	"cmp"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&Target{
		Name:     "authorize",
		Claim:    "the decision, the determining policies and the erroring policies are the model's",
		generate: gen.Authorize(),
		check:    sameAuthorization(impl.Form{}),
		weight:   6,
	}, &Target{
		Name:     "authorize-json",
		Claim:    "the same, with policies as JSON and data in the implicit forms that a schema allows",
		generate: gen.Authorize(),
		check:    sameAuthorization(impl.Form{JSON: true}),
		weight:   2,
	}, &Target{
		Name:     "evaluate",
		Claim:    "each expression has the model's value, or its kind of error",
		generate: gen.Evaluate(),
		check:    sameEvaluation,
		weight:   3,
	}, &Target{
		Name:     "extensions",
		Claim:    "the same, for extension functions on literals that are valid or nearly so",
		generate: gen.Extensions(),
		check:    sameEvaluation,
		weight:   2,
	}, &Target{
		Name:      "boundary",
		Claim:     "the same, for every operator on every pair from a pool of boundary values",
		enumerate: gen.Boundary,
		count:     gen.BoundaryCount,
		check:     sameEvaluation,
	}, &Target{
		Name:     "roles",
		Claim:    "responses over deep and wide hierarchies are the model's, and a cycle is refused",
		generate: gen.Roles(),
		check:    sameAuthorization(impl.Form{}),
	})
}

const theModel = "the Lean model"

// askBoth puts one question to the model and to the implementation.
func (t *trial) askBoth(ask func(impl.Implementation) (impl.Answer, error)) (expected, actual impl.Answer, err error) {
	subject, err := t.subject()
	if err != nil {
		return expected, actual, err
	}
	if actual, err = ask(subject); err != nil {
		return expected, actual, err
	}
	model, err := t.model()
	if err != nil {
		return expected, actual, err
	}
	expected, err = ask(model)
	return expected, actual, err
}

func sameAuthorization(form impl.Form) func(*trial, gen.Case) error {
	return func(t *trial, c gen.Case) error {
		expected, actual, err := t.askBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Authorize(t.ctx, c, form) })
		if err != nil {
			return err
		}
		t.countResponses(expected)
		return cmp.Or(sameAnswer(theModel, expected, actual, describeResponses), t.countOperators(c))
	}
}

func sameEvaluation(t *trial, c gen.Case) error {
	expected, actual, err := t.askBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Evaluate(t.ctx, c) })
	if err != nil {
		return err
	}
	t.countResponses(expected)
	return cmp.Or(sameAnswer(theModel, expected, actual, describeResponses), t.countOperators(c))
}

func (t *trial) countOperators(c gen.Case) error {
	if t.counts == nil {
		return nil
	}
	evaluated := tally.Counts{} // its own, since what hangs goes on writing
	if err := t.guard(func() error { evaluated.AddOperators(c); return nil }); err != nil {
		return err
	}
	t.counts.Merge(evaluated)
	return nil
}

func (t *trial) countResponses(answer impl.Answer) {
	if answer.Refused {
		t.count(tally.RefusedCases, 1)
	}
	for _, r := range answer.Responses {
		switch {
		case r.Refused:
			t.count(tally.RefusedRequests, 1)
		case r.Results != nil:
			t.count(tally.Expressions, len(r.Results))
		case r.Allowed:
			t.count(tally.Allowed, 1)
		default:
			t.count(tally.Denied, 1)
		}
		t.count(tally.Erroring, min(len(r.Errors), 1))
		for _, e := range r.Errors {
			t.count(tally.ErrorPrefix+e.Kind, 1)
		}
		for _, result := range r.Results {
			if result.Error != nil {
				t.count(tally.ErrorPrefix+result.Error.Kind, 1)
			}
		}
	}
}
