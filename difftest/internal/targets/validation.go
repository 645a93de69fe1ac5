package targets

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "validate",
		Claim:    "each policy has the model's verdict and, in each request environment, its type",
		Generate: gen.NearMiss(),
		Check:    sameValidation,
		Weight:   3,
	}, &trial.Target{
		Name:       "validation-soundness",
		Claim:      "on conforming input, a valid policy fails only by an overflow, an extension error or an absent entity",
		Generate:   gen.NearMiss(),
		Check:      validationIsSound,
		Weight:     2,
		Standalone: true,
	}, &trial.Target{
		Name:     "conformance",
		Claim:    "a schema allows the stores and the requests that it allows in the model",
		Generate: gen.Conformance(),
		Check:    sameConformance,
	}, &trial.Target{
		Name:     "well-typed",
		Claim:    "what the generator calls well-typed validates, and its stores and requests conform",
		Generate: gen.WellTyped(),
		Check:    wellTypedIsAccepted,
		Fixed:    shrink.Policies | shrink.Data | shrink.Schema,
	})
}

// oneByOne returns a case for each policy with its links, so that an invalid policy hides nothing about another.
func oneByOne(c gen.Case) []gen.Case {
	return each.Of(c.Policies.Policies, func(policy *ast.Policy) gen.Case {
		alone := c
		alone.Policies = ast.PolicySet{
			Policies: []*ast.Policy{policy},
			Links:    slices.DeleteFunc(slices.Clone(c.Policies.Links), func(link ast.Link) bool { return link.TemplateID != policy.ID }),
		}
		return alone
	})
}

func sameValidation(t *trial.Trial, c gen.Case) error {
	if c.Schema == nil {
		return trial.ErrDiscarded
	}
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	model, err := t.Model()
	if err != nil {
		return err
	}
	verdicts, err := model.Oracle.Validate(t.Context(), c.Schema, c.Policies)
	if err != nil {
		return discardRefused(err)
	}
	valid := map[string]bool{}
	for _, verdict := range verdicts {
		valid[verdict.ID] = verdict.Valid
	}
	for _, alone := range oneByOne(c) {
		expected := valid[alone.Policies.Policies[0].ID] && !slices.ContainsFunc(alone.Policies.Links, func(link ast.Link) bool { return !valid[link.ID] })
		countPolicy(t, expected)
		actual, err := subject.Validate(t.Context(), alone)
		if err == nil {
			err = sameVerdict(trial.TheModel, impl.Answer{Valid: expected}, actual)
		}
		if err != nil {
			return err
		}
	}
	if !t.TestsEngine() { // the protocol has no types
		return nil
	}
	return t.Guard(func() error { return sameTypes(c, verdicts) })
}

func countPolicy(t *trial.Trial, valid bool) {
	if valid {
		t.Count("valid policies", 1)
	} else {
		t.Count("invalid policies", 1)
	}
}

// sameVerdict is sameAnswer with a kind for each way of being wrong, so that minimizing keeps to one.
func sameVerdict(reference string, expected, actual impl.Answer) error {
	if expected.Refused || actual.Refused || expected.Valid == actual.Valid {
		return trial.SameAnswer(reference, expected, actual, trial.DescribeValidity)
	}
	kind := "rejects a valid policy"
	if actual.Valid {
		kind = "validates an invalid policy"
	}
	return &trial.Disagreement{
		Kind: kind, Summary: "the implementation " + kind, Reference: reference,
		Expected: trial.DescribeValidity(expected), Actual: trial.DescribeValidity(actual),
	}
}

func validationIsSound(t *trial.Trial, c gen.Case) error {
	if c.Schema == nil {
		return trial.ErrDiscarded
	}
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	outcome := trial.ErrDiscarded
	for _, alone := range oneByOne(c) {
		verdict, err := subject.Validate(t.Context(), alone)
		if err != nil {
			return err
		}
		countPolicy(t, verdict.Valid)
		if !verdict.Valid {
			continue
		}
		answer, err := subject.Authorize(t.Context(), alone, impl.Form{})
		if err != nil {
			return err
		}
		for i, response := range answer.Responses {
			if response.Refused {
				continue
			}
			t.Count("requests to valid policies", 1)
			if outcome = respectsValidation(t, alone, c.Requests[i], response); outcome != nil {
				return outcome
			}
		}
	}
	return outcome
}

// respectsValidation checks the response of one valid policy, and of its links, to a conforming request.
func respectsValidation(t *trial.Trial, c gen.Case, request ast.Request, response impl.Response) error {
	for _, failure := range response.Errors {
		switch {
		case slices.Contains([]string{"overflow", "extension", "missing-entity"}, failure.Kind):
		case failure.AnyKind:
			return &impl.Unsupported{What: "kinds of error"}
		default:
			return &trial.Disagreement{
				Kind: "validates a policy that fails", Reference: "the claim",
				Summary:  fmt.Sprintf("a valid policy meets an error of the kind %s on %s", failure.Kind, input.Request(request)),
				Expected: "a Boolean, an overflow, an extension error or an absent entity", Actual: trial.DescribeResponse(response),
			}
		}
	}
	if !t.TestsEngine() {
		return nil
	}
	return t.Guard(func() error { return respectsSingletons(c, request, response) })
}

func sameConformance(t *trial.Trial, c gen.Case) error {
	if c.Schema == nil {
		return trial.ErrDiscarded
	}
	c.Policies = ast.PolicySet{}
	for {
		expected, actual, err := t.AskBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Authorize(t.Context(), c, impl.Form{}) })
		if err != nil {
			return err
		}
		if len(c.Entities) > 0 {
			countConforming(t, "stores", !expected.Refused)
		}
		for _, response := range expected.Responses {
			countConforming(t, "requests", !response.Refused)
		}
		if err := trial.SameAnswer(trial.TheModel, expected, actual, trial.DescribeResponses); err != nil || !expected.Refused || c.Entities == nil {
			return err
		}
		c.Entities = nil // a store that is refused leaves the requests unanswered
	}
}

func countConforming(t *trial.Trial, what string, conforms bool) {
	if conforms {
		t.Count("conforming "+what, 1)
	} else {
		t.Count("nonconforming "+what, 1)
	}
}

func wellTypedIsAccepted(t *trial.Trial, c gen.Case) error {
	if c.Schema == nil {
		return trial.ErrDiscarded
	}
	model, actual, err := t.AskBoth(func(i impl.Implementation) (impl.Answer, error) {
		verdict, err := i.Validate(t.Context(), c)
		if err != nil || !verdict.Valid {
			return impl.Answer{Refused: true, Message: verdict.Message}, err
		}
		data := c
		data.Policies = ast.PolicySet{}
		answer, err := i.Authorize(t.Context(), data, impl.Form{})
		if i := slices.IndexFunc(answer.Responses, func(r impl.Response) bool { return r.Refused }); i >= 0 {
			return impl.Answer{Refused: true, Message: answer.Responses[i].Message}, err
		}
		return impl.Answer{Refused: answer.Refused, Message: answer.Message}, err
	})
	if err != nil {
		return err
	}
	if model.Refused {
		return &trial.Disagreement{
			Kind: "is given a case that is not well-typed", Clue: trial.Gist(model.Message), Summary: "the generator and the model disagree",
			Reference: trial.TheModel, Expected: trial.DescribeResponses(model), Actual: trial.DescribeResponses(actual),
		}
	}
	return trial.SameAnswer("the generator", model, actual, trial.DescribeResponses)
}
