package trial

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// A baseline may crash or hang on a question that the subject answers, since that may be the very fault that was mended.
// Past both of these it is broken, and the run fails.
const (
	toleratedBreakdowns       = 10
	toleratedBreakdownPercent = 10
)

// Baseline is the accepted build, which says whether a wrong answer is old.
type Baseline struct {
	impl.Implementation

	subject             impl.Implementation
	answers, breakdowns atomic.Int64
}

// Baseline returns the session's baseline, which it must have.
func (s *Session) Baseline() (*Baseline, error) {
	return Shared(s, fmt.Sprint("baseline ", s.swapped), func(context.Context) (*Baseline, error) {
		subject, err := s.Subject()
		if err != nil {
			return nil, err
		}
		opened, err := s.open(s.Setup.Baseline, !s.swapped)
		if err != nil {
			return nil, fmt.Errorf("the baseline: %w", err)
		}
		return &Baseline{Implementation: opened, subject: subject}, nil
	})
}

// Close leaves the process to the session, which holds it too.
func (*Baseline) Close() error { return nil }

// HasAnswered reports whether the baseline has given any answer but that it lacks support.
func (b *Baseline) HasAnswered() bool { return b.answers.Load() > 0 }

// repeat puts the subject's questions to the baseline, and returns what came of each. An error ends the run.
func (b *Baseline) repeat(ctx context.Context, transcript []exchange) ([]exchange, error) {
	repeated := make([]exchange, len(transcript))
	for i, theirs := range transcript {
		answer, err := theirs.ask(ctx, b)
		repeated[i] = exchange{theirs.ask, said(answer, err), err}
		switch bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); {
		case err == nil:
			b.answers.Add(1)
		case misbehaved && repeated[i].answer != theirs.answer:
			if err := b.explainBreakdown(ctx, theirs.ask, bad); err != nil {
				return nil, err
			}
		case !misbehaved && !errors.Is(err, errors.ErrUnsupported):
			return nil, fmt.Errorf("the baseline: %w", err)
		}
	}
	return repeated, nil
}

// explainBreakdown returns an error unless the question is why the baseline has crashed or hung.
func (b *Baseline) explainBreakdown(ctx context.Context, ask question, first *impl.Misbehaviour) error {
	_, err := ask(impl.Unhurried(ctx), b)
	_, again := errors.AsType[*impl.Misbehaviour](err)
	switch {
	case err != nil && !again && !errors.Is(err, errors.ErrUnsupported):
		return fmt.Errorf("the baseline: %w", err)
	case !again && first.Kind == impl.Hangs && impl.IsHurried(ctx):
		return nil
	case !again:
		return fmt.Errorf("the baseline, %s, %s, and then answers the same question, so it cannot say what is old: %s", b.Version(), first.Kind, first.Detail)
	case !isCounted(ctx): // the minimizer seeks such questions out
		return nil
	}
	breakdowns := b.breakdowns.Add(1)
	if asked := breakdowns + b.answers.Load(); breakdowns > toleratedBreakdowns && breakdowns*100 > asked*toleratedBreakdownPercent {
		return fmt.Errorf("the baseline, %s, gave no answer to %d of %d questions. At the last it %s: %s", b.Version(), breakdowns, asked, first.Kind, first.Detail)
	}
	return nil
}

type countedKey struct{}

func isCounted(ctx context.Context) bool { return ctx.Value(countedKey{}) != nil }
