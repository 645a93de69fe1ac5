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
	var checks []func(*trial, gen.Case) error
	if test.ShouldValidate != nil {
		checks = append(checks, func(t *trial, c gen.Case) error { return replayValidation(t, c, *test.ShouldValidate) })
	}
	for i, request := range test.Requests {
		checks = append(checks, func(t *trial, c gen.Case) error { return replayRequest(t, c, i+1, request) })
	}
	if len(checks)+len(failures) == 0 && !confirmed {
		return nil, fmt.Errorf("%s %w with %s", stored.Path, ErrNothingToCheck, s.setup.Implementation)
	}
	for _, check := range checks {
		err := s.try(ctx, &Target{check: check}, input.OfTest(test), nil)
		// A finding's test only restates it for other runners, and may ask for more than the finding does.
		if _, unsupported := errors.AsType[*impl.Unsupported](err); unsupported && confirmed {
			continue
		}
		if failures, err = withFailure(failures, err); err != nil {
			return nil, err
		}
	}
	return failures, nil
}

// replayFinding reports whether it could make the check of the target that found the case.
func (s *Session) replayFinding(ctx context.Context, stored *corpus.Case) (failures []*Disagreement, checked bool, err error) {
	if stored.Finding == nil {
		return nil, false, nil
	}
	if stored.Unreadable != nil {
		failures = append(failures, &Disagreement{
			Kind: refusesGood, Summary: "the engine cannot read the case's files", Reference: theTest,
			Expected: "accepted", Actual: stored.Unreadable.Error(),
		})
	}
	target, err := Lookup(stored.Finding.Target)
	if err != nil {
		return nil, false, fmt.Errorf("%s: %w", stored.Path, err)
	}
	if !target.suits(s.setup.Implementation) || s.setup.Implementation == impl.Lean {
		return failures, false, nil
	}
	outcome := s.try(ctx, target, input.OfFinding(stored.Finding), nil)
	if errors.Is(outcome, errDiscarded) {
		return failures, false, nil
	}
	failures, err = withFailure(failures, summarized("target "+target.Name, outcome))
	return failures, true, err
}

// withFailure adds a check's outcome to the failures, unless it is a pass or must end the replay.
func withFailure(failures []*Disagreement, outcome error) ([]*Disagreement, error) {
	if unsupported, ok := errors.AsType[*impl.Unsupported](outcome); ok {
		outcome = &Disagreement{Kind: "lacks support", Summary: "the case could not be checked", Reference: theTest, Expected: "an answer", Actual: unsupported.Error()}
	}
	if d, disagrees := errors.AsType[*Disagreement](outcome); disagrees {
		return append(failures, d), nil
	}
	return failures, outcome
}

// ErrNothingToCheck is the error of [Session.Replay] on a case that expects nothing of the implementation.
var ErrNothingToCheck = errors.New("has nothing to check")

const theTest = "the test"

func replayValidation(t *trial, c gen.Case, shouldValidate bool) error {
	subject, err := t.subject()
	if err != nil {
		return err
	}
	actual, err := subject.Validate(t.ctx, c)
	if err != nil {
		return err
	}
	return summarized("shouldValidate", sameAnswer(theTest, impl.Answer{Valid: shouldValidate}, actual, describeValidity))
}

func replayRequest(t *trial, c gen.Case, number int, request corpus.Request) error {
	subject, err := t.subject()
	if err != nil {
		return err
	}
	c.Requests = []ast.Request{request.Request}
	actual, err := subject.Authorize(t.ctx, c, impl.Form{UncheckedRequests: request.Unchecked})
	if err != nil {
		return err
	}
	what := fmt.Sprintf("request %d (%s)", number, cmp.Or(request.Description, input.Request(request.Request)))
	return summarized(what, sameAnswer(theTest, impl.Answer{Responses: []impl.Response{expectedResponse(request)}}, actual, describeResponses))
}

func expectedResponse(request corpus.Request) impl.Response {
	return impl.Response{
		Allowed: request.Allowed, Determining: request.Determining,
		Errors: each.Of(request.Erroring, func(id string) impl.PolicyError { return impl.PolicyError{ID: id} }),
	}
}

// summarized says in a disagreement's summary what it is about.
func summarized(what string, err error) error {
	if d, disagrees := errors.AsType[*Disagreement](err); disagrees {
		d.Summary = what + ": " + d.Summary
	}
	return err
}
