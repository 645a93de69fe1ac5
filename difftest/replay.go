package difftest

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// Replay runs a stored case on the implementation: the check of the target that found it, if one did, then the test's
// shouldValidate and its requests. It returns what failed, or an error if the case could not be run.
// What the implementation does not support has failed.
func (s *Session) Replay(ctx context.Context, stored *corpus.Case) ([]*Disagreement, error) {
	failures, confirmed, err := s.replayFinding(ctx, stored)
	if err != nil {
		return nil, err
	}
	test := stored.Test
	var checks []func(*trial.Trial, gen.Case) error
	if test.ShouldValidate != nil {
		checks = append(checks, func(t *trial.Trial, c gen.Case) error { return replayValidation(t, c, *test.ShouldValidate) })
	}
	for i, request := range test.Requests {
		checks = append(checks, func(t *trial.Trial, c gen.Case) error { return replayRequest(t, c, i+1, request) })
	}
	if len(checks)+len(failures) == 0 && !confirmed {
		return nil, fmt.Errorf("%s %w with %s", stored.Path, ErrNothingToCheck, s.inner.Setup.Implementation)
	}
	for _, check := range checks {
		err := s.inner.Try(ctx, &trial.Target{Check: check}, input.OfTest(test), nil)
		// A finding's test only restates it for other runners, and may ask for more than the finding does.
		if _, unsupported := errors.AsType[*impl.Unsupported](err); unsupported && confirmed {
			continue
		}
		if failures, err = withFailure(failures, err); err != nil {
			return nil, err
		}
	}
	return each.Of(failures, published), nil
}

// replayFinding reports whether it could make the check of the target that found the case.
func (s *Session) replayFinding(ctx context.Context, stored *corpus.Case) (failures []*trial.Disagreement, checked bool, err error) {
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
	if !target.Suits(s.inner.Setup.Implementation) || s.inner.Setup.Implementation == impl.Lean {
		return failures, false, nil
	}
	outcome := s.inner.Try(ctx, target, input.OfFinding(stored.Finding), nil)
	if errors.Is(outcome, trial.ErrDiscarded) {
		return failures, false, nil
	}
	failures, err = withFailure(failures, trial.Summarized("target "+target.Name, outcome))
	return failures, true, err
}

// withFailure adds a check's outcome to the failures, unless it is a pass or must end the replay.
func withFailure(failures []*trial.Disagreement, outcome error) ([]*trial.Disagreement, error) {
	if unsupported, ok := errors.AsType[*impl.Unsupported](outcome); ok {
		outcome = &trial.Disagreement{Kind: "lacks support", Summary: "the case could not be checked", Reference: theTest, Expected: "an answer", Actual: unsupported.Error()}
	}
	if d, disagrees := errors.AsType[*trial.Disagreement](outcome); disagrees {
		return append(failures, d), nil
	}
	return failures, outcome
}

// ErrNothingToCheck is the error of [Session.Replay] on a case that expects nothing of the implementation.
var ErrNothingToCheck = errors.New("has nothing to check")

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
