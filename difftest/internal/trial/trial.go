package trial

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/gen"
)

// ErrDiscarded says that a case does not meet the premise of a target's claim. A run counts it apart, and draws another.
var ErrDiscarded = errors.New("the case does not meet the target's premise")

// ErrHarness is a panic in this process that the implementation, which runs in another, cannot have caused.
var ErrHarness = errors.New("the harness has a bug")

// Trial is one check of one case.
type Trial struct {
	*Session

	ctx    context.Context
	counts tally.Counts
}

// Context is for each question that the check asks.
func (t *Trial) Context() context.Context { return t.ctx }

// TestsEngine reports whether the subject is the engine in this process, of which a check may ask more than the protocol can.
func (t *Trial) TestsEngine() bool { return t.Setup.Implementation == impl.Engine }

// Counting reports whether the case is one of a run's. It is not while minimizing or replaying.
func (t *Trial) Counting() bool { return t.counts != nil }

// Count adds to a figure that the run prints for the target.
func (t *Trial) Count(name string, n int) { t.counts.Add(name, n) }

// Guard runs code of the engine's, so that a hang in it is a finding.
func (t *Trial) Guard(run func() error) error { return impl.Guard(t.ctx, t.Setup.Timeout, run) }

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
	expected, err = ask(model)
	return expected, actual, err
}

// Try runs a target's check on a case. It makes a disagreement of a panic of the engine's, or of a misbehaving implementation.
func (s *Session) Try(ctx context.Context, target *Target, c gen.Case, counts tally.Counts) (err error) {
	defer func() {
		if cause := recover(); cause != nil && s.Setup.Implementation != impl.Engine {
			err = fmt.Errorf("%w: %v\n%s", ErrHarness, cause, debug.Stack())
		} else if cause != nil {
			err = &impl.Misbehaviour{Kind: impl.Crashes, Detail: fmt.Sprintf("panic: %v\n%s", cause, debug.Stack())}
		}
		if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved {
			err = &Disagreement{Kind: bad.Kind, Summary: "the implementation " + bad.Kind, Reference: "the claim", Expected: "an answer", Actual: bad.Detail}
		}
	}()
	return target.Check(&Trial{s, ctx, counts}, c)
}
