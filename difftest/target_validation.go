package difftest

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&Target{
		Name:     "validate",
		Claim:    "each policy has the model's verdict and, in each request environment, its type",
		generate: gen.NearMiss(),
		check:    sameValidation,
		weight:   3,
	}, &Target{
		Name:       "validation-soundness",
		Claim:      "on conforming input, a valid policy fails only by an overflow, an extension error or an absent entity",
		generate:   gen.NearMiss(),
		check:      validationIsSound,
		weight:     2,
		standalone: true,
	}, &Target{
		Name:     "conformance",
		Claim:    "a schema allows the stores and the requests that it allows in the model",
		generate: gen.Conformance(),
		check:    sameConformance,
	}, &Target{
		Name:     "well-typed",
		Claim:    "what the generator calls well-typed validates, and its stores and requests conform",
		generate: gen.WellTyped(),
		check:    wellTypedIsAccepted,
		fixed:    shrink.Policies | shrink.Data | shrink.Schema,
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

func sameValidation(t *trial, c gen.Case) error {
	if c.Schema == nil {
		return errDiscarded
	}
	subject, err := t.subject()
	if err != nil {
		return err
	}
	model, err := t.model()
	if err != nil {
		return err
	}
	verdicts, err := model.Oracle.Validate(t.ctx, c.Schema, c.Policies)
	if err != nil {
		return discardRefused(err)
	}
	valid := map[string]bool{}
	for _, verdict := range verdicts {
		valid[verdict.ID] = verdict.Valid
	}
	for _, alone := range oneByOne(c) {
		expected := valid[alone.Policies.Policies[0].ID] && !slices.ContainsFunc(alone.Policies.Links, func(link ast.Link) bool { return !valid[link.ID] })
		t.countPolicy(expected)
		actual, err := subject.Validate(t.ctx, alone)
		if err == nil {
			err = sameVerdict(theModel, impl.Answer{Valid: expected}, actual)
		}
		if err != nil {
			return err
		}
	}
	if t.setup.Implementation != impl.Engine { // the protocol has no types
		return nil
	}
	return t.guard(func() error { return sameTypes(c, verdicts) })
}

func (t *trial) countPolicy(valid bool) {
	if valid {
		t.count("valid policies", 1)
	} else {
		t.count("invalid policies", 1)
	}
}

// sameVerdict is sameAnswer with a kind for each way of being wrong, so that minimizing keeps to one.
func sameVerdict(reference string, expected, actual impl.Answer) error {
	if expected.Refused || actual.Refused || expected.Valid == actual.Valid {
		return sameAnswer(reference, expected, actual, describeValidity)
	}
	kind := "rejects a valid policy"
	if actual.Valid {
		kind = "validates an invalid policy"
	}
	return &Disagreement{
		Kind: kind, Summary: "the implementation " + kind, Reference: reference,
		Expected: describeValidity(expected), Actual: describeValidity(actual),
	}
}

func validationIsSound(t *trial, c gen.Case) error {
	if c.Schema == nil {
		return errDiscarded
	}
	subject, err := t.subject()
	if err != nil {
		return err
	}
	outcome := errDiscarded
	for _, alone := range oneByOne(c) {
		verdict, err := subject.Validate(t.ctx, alone)
		if err != nil {
			return err
		}
		if t.countPolicy(verdict.Valid); !verdict.Valid {
			continue
		}
		answer, err := subject.Authorize(t.ctx, alone, impl.Form{})
		if err != nil {
			return err
		}
		for i, response := range answer.Responses {
			if response.Refused {
				continue
			}
			t.count("requests to valid policies", 1)
			if outcome = t.respectsValidation(alone, c.Requests[i], response); outcome != nil {
				return outcome
			}
		}
	}
	return outcome
}

// respectsValidation checks the response of one valid policy, and of its links, to a conforming request.
func (t *trial) respectsValidation(c gen.Case, request ast.Request, response impl.Response) error {
	for _, failure := range response.Errors {
		switch failure.Kind {
		case "overflow", "extension", "missing-entity":
		case "":
			return &impl.Unsupported{What: "kinds of error"}
		default:
			return &Disagreement{
				Kind: "validates a policy that fails", Reference: "the claim",
				Summary:  fmt.Sprintf("a valid policy meets an error of the kind %s on %s", failure.Kind, input.Request(request)),
				Expected: "a Boolean, an overflow, an extension error or an absent entity", Actual: describeResponse(response),
			}
		}
	}
	if t.setup.Implementation != impl.Engine {
		return nil
	}
	return t.guard(func() error { return respectsSingletons(c, request, response) })
}

func sameConformance(t *trial, c gen.Case) error {
	if c.Schema == nil {
		return errDiscarded
	}
	c.Policies = ast.PolicySet{}
	for {
		expected, actual, err := t.askBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Authorize(t.ctx, c, impl.Form{}) })
		if err != nil {
			return err
		}
		if len(c.Entities) > 0 {
			t.countConforming("stores", !expected.Refused)
		}
		for _, response := range expected.Responses {
			t.countConforming("requests", !response.Refused)
		}
		if err := sameAnswer(theModel, expected, actual, describeResponses); err != nil || !expected.Refused || c.Entities == nil {
			return err
		}
		c.Entities = nil // a store that is refused leaves the requests unanswered
	}
}

func (t *trial) countConforming(what string, conforms bool) {
	if conforms {
		t.count("conforming "+what, 1)
	} else {
		t.count("nonconforming "+what, 1)
	}
}

func wellTypedIsAccepted(t *trial, c gen.Case) error {
	if c.Schema == nil {
		return errDiscarded
	}
	model, actual, err := t.askBoth(func(i impl.Implementation) (impl.Answer, error) {
		verdict, err := i.Validate(t.ctx, c)
		if err != nil || !verdict.Valid {
			return impl.Answer{Refused: true, Message: verdict.Message}, err
		}
		data := c
		data.Policies = ast.PolicySet{}
		answer, err := i.Authorize(t.ctx, data, impl.Form{})
		if i := slices.IndexFunc(answer.Responses, func(r impl.Response) bool { return r.Refused }); i >= 0 {
			return impl.Answer{Refused: true, Message: answer.Responses[i].Message}, err
		}
		return impl.Answer{Refused: answer.Refused, Message: answer.Message}, err
	})
	if err != nil {
		return err
	}
	if model.Refused {
		return &Disagreement{
			Kind: "is given a case that is not well-typed", Clue: gist(model.Message), Summary: "the generator and the model disagree",
			Reference: theModel, Expected: describeResponses(model), Actual: describeResponses(actual),
		}
	}
	return sameAnswer("the generator", model, actual, describeResponses)
}
