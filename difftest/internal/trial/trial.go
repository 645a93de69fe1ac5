package trial

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/gen"
)

// ErrDiscarded says that a case does not meet the premise of a target's claim. A run counts it apart, and draws another.
var ErrDiscarded = errors.New("the case does not meet the target's premise")

// ErrHarness is a panic in this process that the implementation, which runs in another, cannot have caused.
var ErrHarness = errors.New("the harness has a bug")

// Trial is one check of one case.
type Trial struct {
	*Session

	ctx   context.Context
	mode  Mode
	asked *recorder // nil unless there is a baseline
}

// Subject returns the implementation to put the check's questions to. It is the baseline when the check is run on that.
func (t *Trial) Subject() (impl.Implementation, error) {
	if t.asked != nil {
		return impl.Implementation{Answerer: t.asked, Pace: t.pace}, nil
	}
	return t.Session.Subject()
}

// Context is for each question that the check asks.
func (t *Trial) Context() context.Context { return t.ctx }

// TestsEngine reports whether the subject is the engine in this process, of which a check may ask more than the protocol can.
func (t *Trial) TestsEngine() bool {
	if t.asked != nil {
		if _, isBaseline := t.asked.Answerer.(*Baseline); isBaseline {
			return false
		}
	}
	return t.Setup.Implementation == impl.Engine
}

// Brief reports whether a costly check may ask only a few of its questions, as in a run.
func (t *Trial) Brief() bool { return t.mode.Brief }

// Counting reports whether [Trial.Count] keeps anything.
func (t *Trial) Counting() bool { return t.mode.Counts != nil }

// CountingOperators reports whether the counts that are costly to take are wanted too.
func (t *Trial) CountingOperators() bool { return t.mode.CountOperators }

// CountConditions counts a case's conditions.
func (t *Trial) CountConditions(c gen.Case) { t.mode.Counts.AddConditions(c) }

// Count adds to a figure that the run prints for the target.
func (t *Trial) Count(name string, n int) { t.mode.Counts.Add(name, n) }

// Guard runs code of the engine's, so that a hang in it is a finding.
func (t *Trial) Guard(run func() error) error { return impl.Guard(t.ctx, t.Setup.Timeout, run) }

// Within runs a check that heeds its context, and makes a hang of one that outlasts the limit.
func (t *Trial) Within(limit time.Duration, check func(*Trial) error) error {
	limited := *t
	ctx, cancel := context.WithTimeout(t.ctx, limit)
	defer cancel()
	limited.ctx = ctx
	err := check(&limited)
	if ctx.Err() != nil && t.ctx.Err() == nil {
		return &impl.Misbehaviour{Kind: impl.Hangs, Detail: fmt.Sprintf("no end after %v", limit)}
	}
	return err
}

// AskBoth puts one question to the model and to the implementation.
func (t *Trial) AskBoth(ask func(impl.Implementation) (impl.Answer, error)) (expected, actual impl.Answer, err error) {
	subject, err := t.Subject()
	if err != nil {
		return expected, actual, err
	}
	if actual, err = ask(subject); err != nil {
		return expected, actual, err
	}
	model, err := t.Model()
	if err != nil {
		return expected, actual, err
	}
	expected, err = ask(model.Implementation)
	return expected, actual, err
}

// Try runs a target's check on a case, with no baseline, and returns its wrong answers.
// If there are none, the error may be an [*impl.Unsupported] or [ErrDiscarded]. Any other error ends the run.
func (s *Session) Try(ctx context.Context, target *Target, c gen.Case) ([]*Disagreement, error) {
	return s.try(ctx, target, s.Fit(target, c), Mode{}, nil)
}

// try puts the check's questions to the recorder, if there is one.
func (s *Session) try(ctx context.Context, target *Target, c gen.Case, mode Mode, asked *recorder) (wrong []*Disagreement, unchecked error) {
	outcome := (&Trial{s, ctx, mode, asked}).check(target, c)
	for _, err := range unjoined(outcome) {
		if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved {
			wrong = append(wrong, misbehaviour(bad, asked))
		} else if d, disagrees := errors.AsType[*Disagreement](err); disagrees {
			wrong = append(wrong, d)
		} else if IsUnchecked(err) {
			unchecked = err
		} else {
			return nil, outcome
		}
	}
	if len(wrong) > 0 {
		return wrong, nil
	}
	return nil, unchecked
}

// check makes a crash of a panic of the engine's.
func (t *Trial) check(target *Target, c gen.Case) (err error) {
	defer func() {
		if cause := recover(); cause != nil && !t.TestsEngine() {
			err = fmt.Errorf("%w: %v\n%s", ErrHarness, cause, debug.Stack())
		} else if cause != nil {
			err = &impl.Misbehaviour{Kind: impl.Crashes, Detail: fmt.Sprintf("panic: %v\n%s", cause, debug.Stack())}
		}
	}()
	return target.Check(t, c)
}

func misbehaviour(bad *impl.Misbehaviour, asked *recorder) *Disagreement {
	d := &Disagreement{Kind: bad.Kind, Summary: "the implementation " + bad.Kind, Reference: "the claim", Expected: "an answer", Actual: bad.Detail}
	if asked == nil {
		return d
	}
	// Only what happened in answer to a question can be put to a baseline.
	if at := slices.IndexFunc(asked.transcript, func(e exchange) bool { return errors.Is(e.err, bad) }); at >= 0 {
		d.Question, d.Answer = fmt.Sprint("question ", at), bad.Kind
	}
	return d
}
