package trial

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
)

// A baseline may crash or hang on a question that the subject answers, since that may be the very fault that was mended.
// Past this it is broken, and the run fails.
var toleratedBreakdowns = tally.Tolerance{Count: 10, Percent: 10}

// Baseline is the accepted build, which says whether a wrong answer is old.
type Baseline struct {
	impl.Answerer

	subject             impl.Answerer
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
		return &Baseline{Answerer: opened, subject: subject}, nil
	})
}

// Close leaves the process to the session, which holds it too.
func (*Baseline) Close() error { return nil }

// Answer lets a baseline from before templates answer for a subject that has them.
func (b *Baseline) Answer(ctx context.Context, q impl.Question, pace impl.Pace) (impl.Answer, error) {
	if b.Lacks(protocol.Templates) && !b.subject.Lacks(protocol.Templates) {
		q = q.Linked()
	}
	return b.Answerer.Answer(ctx, q, pace)
}

// HasAnswered reports whether the baseline has given any answer but that it lacks support.
func (b *Baseline) HasAnswered() bool { return b.answers.Load() > 0 }

// repeat puts the subject's questions to the baseline, and returns what came of each. An error ends the run.
func (b *Baseline) repeat(ctx context.Context, transcript []exchange, pace impl.Pace, mode Mode) ([]exchange, error) {
	repeated := make([]exchange, len(transcript))
	for i, theirs := range transcript {
		answer, err := b.Answer(ctx, theirs.question, pace)
		repeated[i] = exchange{theirs.question, said(answer, err), err}
		switch bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); {
		case err == nil:
			b.answers.Add(1)
		case misbehaved && repeated[i].answer != theirs.answer:
			if err := b.explainBreakdown(ctx, theirs.question, bad, pace, mode); err != nil {
				return nil, err
			}
		case !misbehaved && !errors.Is(err, errors.ErrUnsupported):
			return nil, fmt.Errorf("the baseline: %w", err)
		}
	}
	return repeated, nil
}

// explainBreakdown returns an error unless the question is why the baseline has crashed or hung.
func (b *Baseline) explainBreakdown(ctx context.Context, q impl.Question, first *impl.Misbehaviour, pace impl.Pace, mode Mode) error {
	_, err := b.Answer(ctx, q, impl.Patient)
	_, again := errors.AsType[*impl.Misbehaviour](err)
	switch {
	case err != nil && !again && !errors.Is(err, errors.ErrUnsupported):
		return fmt.Errorf("the baseline: %w", err)
	case !again && first.Kind == impl.Hangs && pace == impl.Hurried:
		return nil
	case !again:
		return fmt.Errorf("the baseline, %s, %s, and then answers the same question, so it cannot say what is old: %s", b.Version(), first.Kind, first.Detail)
	case !mode.Brief: // the minimizer seeks such questions out
		return nil
	}
	breakdowns := b.breakdowns.Add(1)
	if asked := breakdowns + b.answers.Load(); toleratedBreakdowns.Exceeded(breakdowns, asked) {
		return fmt.Errorf("the baseline, %s, gave no answer to %d of %d questions. At the last it %s: %s", b.Version(), breakdowns, asked, first.Kind, first.Detail)
	}
	return nil
}
