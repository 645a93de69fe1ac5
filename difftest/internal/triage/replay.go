package triage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// Replay runs a stored case: the check of the target that found it, if one did, then the test's shouldValidate and its
// requests. What the implementation does not support has failed.
func Replay(ctx context.Context, s *trial.Session, stored *corpus.Case) ([]*trial.Disagreement, error) {
	failures, confirmed, err := replayFinding(ctx, s, stored)
	if err != nil {
		return nil, err
	}
	checks := checksOf(stored)
	if len(checks)+len(failures) == 0 && !confirmed {
		return nil, fmt.Errorf("%s %w with %s", stored.Path, ErrNothingToCheck, s.Setup.Implementation)
	}
	for _, check := range checks {
		wrong, err := s.Try(ctx, check, asWritten(s, stored))
		// A finding's test only restates it for other runners, and may ask for more than the finding does.
		if errors.Is(err, errors.ErrUnsupported) && confirmed {
			continue
		}
		if wrong, err = failingIfUnsupported(wrong, err); err != nil {
			return nil, err
		}
		failures = append(failures, wrong...)
	}
	return failures, nil
}

// checksOf returns a check for each thing that a test expects.
func checksOf(stored *corpus.Case) (checks []*trial.Target) {
	test := stored.Test
	add := func(schemaOptional bool, check func(*trial.Trial, gen.Case) error) {
		checks = append(checks, &trial.Target{SchemaOptional: schemaOptional, Check: check})
	}
	if test.ShouldValidate != nil {
		add(false, func(t *trial.Trial, c gen.Case) error { return replayValidation(t, c, *test.ShouldValidate) })
	}
	for i, request := range test.Requests {
		add(true, func(t *trial.Trial, c gen.Case) error { return replayRequest(t, c, i+1, request) })
	}
	if len(checks) == 0 {
		return nil
	}
	if len(test.Requests) == 0 { // else each request has loaded the entities
		add(true, replayLoading)
	}
	if policies, _ := stored.Texts(); policies != "" {
		add(true, func(t *trial.Trial, _ gen.Case) error { return replayPolicyFile(t, policies) })
	}
	return checks
}

// asWritten returns a test's case in the spelling of its files, but for what must be rewritten for a subject that lacks
// templates or schemas.
func asWritten(s *trial.Session, stored *corpus.Case) gen.Case {
	c := input.OfTest(stored.Test)
	_, entities := stored.Texts()
	if entities == "" { // it was built in code
		return c
	}
	if s.Lacks(protocol.Schemas) && c.Schema != nil {
		entities = ""
	}
	if s.Lacks(protocol.Templates) && slices.ContainsFunc(c.Policies.Policies, (*ast.Policy).IsTemplate) {
		c.Policies.Policies = each.Of(c.Policies.Policies, func(policy *ast.Policy) *ast.Policy {
			printed := *policy
			printed.File = nil
			return &printed
		})
	}
	return impl.AsWritten(c, entities)
}

// replayFinding reports whether it could make the check of the target that found the case.
func replayFinding(ctx context.Context, s *trial.Session, stored *corpus.Case) (failures []*trial.Disagreement, checked bool, err error) {
	if stored.Finding == nil {
		return nil, false, nil
	}
	if stored.Unreadable != nil {
		failures = append(failures, &trial.Disagreement{
			Kind: trial.RefusesGood, Summary: "the engine cannot read the case's files", Reference: theTest,
			Expected: "accepted", Actual: stored.Unreadable.Error(),
		})
	}
	target, err := targets.Lookup(stored.Finding.Target)
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", stored.Path, err)
	}
	if !target.Suits(s.Setup.Implementation) || s.Setup.Implementation == impl.Lean {
		return failures, false, nil
	}
	wrong, err := s.Try(ctx, target, input.OfFinding(stored.Finding))
	for run := 1; run < runsOf(stored) && err == nil && len(wrong) == 0; run++ {
		wrong, err = s.Try(ctx, target, input.OfFinding(stored.Finding))
	}
	if errors.Is(err, trial.ErrDiscarded) {
		return failures, false, nil
	}
	for _, d := range wrong {
		d.Summary = "target " + target.Name + ": " + d.Summary
	}
	wrong, err = failingIfUnsupported(wrong, err)
	return append(failures, wrong...), true, err
}

// runsOf returns how often a stored case must pass to count as passing. One that fails by chance is then missed once in
// a million replays.
func runsOf(stored *corpus.Case) int {
	if stored.Finding == nil {
		return 1
	}
	if stored.Finding.FailureRate == 0 && strings.HasSuffix(stored.Finding.Cause, "(not every time)") { // its rate is not known
		return runsIfNot
	}
	return repeatsFor(stored.Finding.FailureRate, 1e-6)
}

// ShowsItsFault reports whether a stored case fails as it did when it was found. Another fault in the same case does not count.
func ShowsItsFault(ctx context.Context, s *trial.Session, stored *corpus.Case) (*trial.Disagreement, error) {
	var failures []*trial.Disagreement
	var checked bool
	var err error
	if stored.Finding == nil {
		failures, err = Replay(ctx, s, stored)
	} else if failures, checked, err = replayFinding(ctx, s, stored); err == nil && !checked {
		err = fmt.Errorf("%s %w with %s", stored.Path, ErrNothingToCheck, s.Setup.Implementation)
	}
	for _, d := range failures {
		if stored.Finding == nil && d.Kind != trial.LacksSupport || stored.Finding != nil && strings.HasPrefix(stored.Finding.Cause, d.Kind) {
			return d, err
		}
	}
	if at := slices.IndexFunc(failures, func(d *trial.Disagreement) bool { return d.Kind == trial.LacksSupport }); at >= 0 {
		return nil, &impl.Unsupported{What: strings.TrimPrefix(failures[at].Actual, "not supported: ")}
	}
	return nil, err
}

func failingIfUnsupported(wrong []*trial.Disagreement, err error) ([]*trial.Disagreement, error) {
	if unsupported, is := errors.AsType[*impl.Unsupported](err); is {
		return []*trial.Disagreement{{
			Kind: trial.LacksSupport, Summary: "the case could not be checked", Reference: theTest, Expected: "an answer", Actual: unsupported.Error(),
		}}, nil
	}
	return wrong, err
}

const theTest = "the test"

func replayValidation(t *trial.Trial, c gen.Case, shouldValidate bool) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	actual, err := subject.Validate(t.Context(), c)
	if err != nil {
		return err
	}
	return trial.Summarized("shouldValidate", trial.SameAnswer(theTest, impl.Answer{Valid: shouldValidate}, actual, trial.DescribeValidity))
}

// replayLoading requires that the entities are accepted, as Cedar's own runner does before it looks for requests.
func replayLoading(t *trial.Trial, c gen.Case) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	c.Policies = ast.PolicySet{}
	actual, err := subject.Authorize(t.Context(), c, impl.Form{})
	if err != nil {
		return err
	}
	return trial.Summarized("its entities", trial.SameAnswer(theTest, impl.Answer{}, actual, describeAcceptance))
}

// replayPolicyFile gives the file whole to a subject that parses. The other checks give it a policy at a time.
func replayPolicyFile(t *trial.Trial, text string) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	raw := gen.Raw{Kind: gen.RawPolicies, Text: text}
	if (&source.File{Text: text}).LooksLikeJSON() {
		raw.Kind = gen.RawPoliciesJSON
	}
	actual, err := subject.Parse(t.Context(), gen.Case{Raw: &raw})
	if errors.Is(err, errors.ErrUnsupported) {
		return nil
	} else if err != nil {
		return err
	}
	return trial.Summarized("its policies", trial.SameAnswer(theTest, impl.Answer{}, actual, describeAcceptance))
}

func describeAcceptance(answer impl.Answer) string {
	if answer.Refused {
		return "refused: " + answer.Message
	}
	return "accepted"
}

func replayRequest(t *trial.Trial, c gen.Case, number int, request corpus.Request) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	c.Requests = []ast.Request{request.Request}
	actual, err := subject.Authorize(t.Context(), c, impl.Form{UncheckedRequests: request.Unchecked})
	if err != nil {
		return err
	}
	what := fmt.Sprintf("request %d (%s)", number, cmp.Or(request.Description, input.Request(request.Request)))
	return trial.Summarized(what, trial.SameAnswer(theTest, impl.Answer{Responses: []impl.Response{expectedResponse(request)}}, actual, trial.DescribeResponses))
}

func expectedResponse(request corpus.Request) impl.Response {
	return impl.Response{
		Allowed: request.Allowed, Determining: request.Determining,
		Errors: each.Of(request.Erroring, func(id string) impl.PolicyError {
			return impl.PolicyError{ID: id, Failure: impl.Failure{AnyKind: true}}
		}),
	}
}

// DescribeStored returns as Cedar text the case of a finding, or else a test with what it expects.
func DescribeStored(stored *corpus.Case) string {
	if stored.Finding != nil {
		return input.Describe(input.OfFinding(stored.Finding))
	}
	test := stored.Test
	var expected []string
	if test.ShouldValidate != nil {
		expected = append(expected, "the policies are "+trial.DescribeValidity(impl.Answer{Valid: *test.ShouldValidate}))
	}
	for i, request := range test.Requests {
		expected = append(expected, fmt.Sprintf("request %d: %s", i+1, trial.DescribeResponse(expectedResponse(request))))
	}
	return input.Describe(input.OfTest(test)) + "it expects:\n" + trial.Indent(strings.Join(expected, "\n")) + "\n"
}
