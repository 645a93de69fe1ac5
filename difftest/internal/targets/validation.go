package targets

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/difftest/internal/vary"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "validate",
		Claim:    "each policy has the model's verdict and types, and it or a link is warned of if it can never apply",
		Family:   validation,
		Generate: common.Mutated(gen.NearMiss(), 4, vary.Schema),
		Check:    sameValidation,
		Weight:   3,
	}, &trial.Target{
		Name:       "validation-soundness",
		Claim:      "on conforming input, a valid policy fails only by an overflow, an extension error or an absent entity",
		Family:     validation,
		Generate:   gen.NearMiss(),
		Check:      validationIsSound,
		Weight:     2,
		Standalone: true,
	}, &trial.Target{
		Name:     "conformance",
		Claim:    "a schema allows the stores and the requests that it allows in the model",
		Family:   validation,
		Generate: rapid.OneOf(gen.Conformance(), common.Mutated(gen.WellTyped(), 1, vary.Schema, vary.Data)),
		Check:    sameConformance,
		Weight:   2,
	}, &trial.Target{
		Name:     "well-typed",
		Claim:    "what the generator calls well-typed validates, and its stores and requests conform",
		Family:   validation,
		Generate: gen.WellTyped(),
		Check:    wellTypedIsAccepted,
		Fixed:    shrink.Policies | shrink.Data | shrink.Schema,
	})
}

// oneByOne returns a case for each policy with its links, so that an invalid policy hides nothing about another.
func oneByOne(c gen.Case) []gen.Case {
	return each.Of(c.Policies.Policies, func(policy *ast.Policy) gen.Case {
		alone := c
		alone.Policies = input.OnlyPolicy(c.Policies, policy.ID)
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
		return common.DiscardRefused(err)
	}
	valid := map[string]bool{}
	for _, verdict := range verdicts {
		valid[verdict.ID] = verdict.Valid
	}
	impossible, err := neverApplying(t, c, verdicts)
	if err != nil {
		return common.DiscardRefused(err)
	}
	var wrong []error
	for i, alone := range oneByOne(c) {
		expected := valid[alone.Policies.Policies[0].ID] && !slices.ContainsFunc(alone.Policies.Links, func(link ast.Link) bool { return !valid[link.ID] })
		countPolicy(t, expected)
		err := t.OnEachRoute(protocol.Validate, func(via string) error {
			if via != "" && i > 0 && t.Brief() { // each trip takes the whole schema
				return nil
			}
			actual, err := subject.ValidateVia(t.Context(), alone, via)
			if err != nil {
				return err
			} else if expected && actual.Valid && actual.Warnings != nil {
				return warnsOfImpossible(t, alone, impossible, actual)
			}
			return sameVerdict(trial.TheModel, impl.Answer{Valid: expected}, actual)
		})
		if wrong = append(wrong, aboutPolicy(alone, err)); err != nil && len(trial.Disagreements(err)) == 0 {
			return errors.Join(wrong...)
		}
	}
	if t.TestsEngine() { // the protocol has no types
		wrong = append(wrong, t.Guard(func() error { return sameTypes(c, verdicts) }))
	}
	return errors.Join(wrong...)
}

// aboutPolicy tells the wrong answers about one of the cases of oneByOne from those about the others.
func aboutPolicy(alone gen.Case, err error) error {
	for _, d := range trial.Disagreements(err) {
		d.Policy = alone.Policies.Policies[0].ID
		d.Question = d.Policy + ": " + d.Question
	}
	return err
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
	kind := trial.RejectsValid
	if actual.Valid {
		kind = trial.ValidatesInvalid
	}
	return &trial.Disagreement{
		Kind: kind, Summary: "the implementation " + kind, Reference: reference, Answer: kind,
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
	var outcomes []error
	for _, alone := range oneByOne(c) {
		verdict, err := subject.Validate(t.Context(), alone)
		if err != nil {
			return errors.Join(append(outcomes, err)...)
		}
		countPolicy(t, verdict.Valid)
		if !verdict.Valid {
			continue
		}
		answer, err := subject.Authorize(t.Context(), alone, impl.Form{})
		if err != nil {
			return errors.Join(append(outcomes, err)...)
		}
		for i, response := range answer.Responses {
			if response.Refused {
				continue
			}
			t.Count("requests to valid policies", 1)
			outcomes = append(outcomes, aboutPolicy(alone, respectsValidation(t, alone, i, response)))
		}
	}
	if len(outcomes) == 0 {
		return trial.ErrDiscarded
	}
	return errors.Join(outcomes...)
}

// respectsValidation checks the response of one valid policy, and of its links, to a conforming request.
func respectsValidation(t *trial.Trial, c gen.Case, index int, response impl.Response) error {
	request := c.Requests[index]
	for _, failure := range response.Errors {
		kind, err := kindOf(t, c, request, failure)
		if err != nil {
			return err
		}
		if !slices.Contains([]string{"overflow", "extension", "missing-entity"}, kind) {
			return &trial.Disagreement{
				Kind: trial.ValidatesFailing, Reference: "the claim",
				Question: fmt.Sprint("request ", index+1), Answer: impl.Answer{Responses: []impl.Response{response}}.Canonical(), Request: index + 1,
				Summary:  fmt.Sprintf("a valid policy meets an error of the kind %s on %s", cmp.Or(kind, "that is not given"), input.Request(request)),
				Expected: "a Boolean, an overflow, an extension error or an absent entity", Actual: trial.DescribeResponse(response),
			}
		}
	}
	if !t.TestsEngine() {
		return nil
	}
	return t.Guard(func() error { return respectsSingletons(c, request, response) })
}

// kindOf returns the kind of an error. Where an adapter has left it out, it is that of the model's error, if the model has one.
func kindOf(t *trial.Trial, c gen.Case, request ast.Request, failure impl.PolicyError) (string, error) {
	if !failure.AnyKind {
		return failure.Kind, nil
	}
	model, err := t.Model()
	if err != nil {
		return "", err
	}
	c.Requests = []ast.Request{request}
	answer, err := model.Authorize(t.Context(), c, impl.Form{})
	if err != nil {
		return "", err
	} else if answer.Refused || answer.Responses[0].Refused { // the claim is about conforming input
		return "", trial.ErrDiscarded
	}
	for _, e := range answer.Responses[0].Errors {
		if e.ID == failure.ID {
			return e.Kind, nil
		}
	}
	return "", nil
}

func sameConformance(t *trial.Trial, c gen.Case) error {
	if c.Schema == nil {
		return trial.ErrDiscarded
	}
	c.Policies = ast.PolicySet{}
	var wrong error
	for {
		expected, actual, err := t.AskBoth(func(i impl.Implementation) (impl.Answer, error) { return i.Authorize(t.Context(), c, impl.Form{}) })
		if err != nil {
			return errors.Join(wrong, err)
		}
		if len(c.Entities) > 0 {
			countConforming(t, "stores", !expected.Refused)
		}
		for _, response := range expected.Responses {
			countConforming(t, "requests", !response.Refused)
		}
		wrong = errors.Join(wrong, trial.SameAnswer(trial.TheModel, expected, actual, trial.DescribeResponses))
		if !expected.Refused || c.Entities == nil {
			return wrong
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
	data := c
	data.Policies = ast.PolicySet{}
	questions := map[string]func(impl.Implementation) (impl.Answer, error){
		"the data": func(i impl.Implementation) (impl.Answer, error) { return i.Authorize(t.Context(), data, impl.Form{}) },
	}
	for _, alone := range oneByOne(c) {
		questions[fmt.Sprintf("the policy %q", alone.Policies.Policies[0].ID)] = func(i impl.Implementation) (impl.Answer, error) { return i.Validate(t.Context(), alone) }
	}
	var wrong []error
	for _, what := range slices.Sorted(maps.Keys(questions)) {
		model, actual, err := t.AskBoth(questions[what])
		if err != nil {
			return errors.Join(append(wrong, err)...)
		}
		if why, bad := objection(model, what == "the data"); bad {
			return &trial.Disagreement{
				Kind: "is given a case that is not well-typed", Clue: trial.Gist(why), Summary: "the generator and the model disagree on " + what,
				Reference: trial.TheModel, Expected: "refused: " + why, Actual: "the generator calls it well-typed",
			}
		}
		if what == "the data" {
			err = trial.SameAnswer("the generator", model, actual, trial.DescribeResponses)
		} else {
			err = sameVerdict("the generator", model, actual)
		}
		wrong = append(wrong, trial.Summarized(what, err))
	}
	return errors.Join(wrong...)
}

// objection returns what an answer says against a policy, or against a store and its requests.
func objection(answer impl.Answer, ofData bool) (why string, objects bool) {
	if i := slices.IndexFunc(answer.Responses, func(r impl.Response) bool { return r.Refused }); i >= 0 {
		return answer.Responses[i].Message, true
	}
	return answer.Message, answer.Refused || !ofData && !answer.Valid
}
