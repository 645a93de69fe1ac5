package trial

import (
	"context"
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/gen"
)

// Culprit is the one question of a failed check that the subject answers wrongly, and what it says.
type Culprit struct {
	Question impl.Question
	Answer   impl.Answer  // the zero Answer if it crashes or hangs
	Right    *impl.Answer // see [Disagreement]
}

// FindCulprit lets the subject answer one question of a check at a time, and the engine the others, until the check
// fails in a way that matters. It returns nil if the check does not fail so.
func (s *Session) FindCulprit(ctx context.Context, target *Target, c gen.Case, engine impl.Answerer, matters func(*Disagreement) bool) (*Culprit, error) {
	subject, err := s.Subject()
	if err != nil {
		return nil, err
	}
	c = s.Fit(target, c)
	var right *impl.Answer
	fails := func(asked *recorder) (bool, error) {
		wrong, err := s.try(ctx, target, c, Mode{}, asked)
		if IsUnchecked(err) {
			err = nil
		}
		at := slices.IndexFunc(wrong, matters)
		if at >= 0 {
			right = wrong[at].Right
		}
		return at >= 0, err
	}
	whole := &recorder{Answerer: subject}
	if failed, err := fails(whole); !failed {
		return nil, err
	}
	for _, suspect := range whole.transcript {
		mixed := &oneOfSubjects{Answerer: subject, engine: engine, suspect: suspect.question}
		if failed, err := fails(&recorder{Answerer: mixed}); err != nil {
			return nil, err
		} else if failed && mixed.wasAsked {
			return &Culprit{suspect.question, mixed.answer, right}, nil
		}
	}
	return nil, errors.New("no one answer of the implementation's is to blame")
}

type oneOfSubjects struct {
	impl.Answerer

	engine   impl.Answerer
	suspect  impl.Question
	wasAsked bool
	answer   impl.Answer
}

func (o *oneOfSubjects) Answer(ctx context.Context, q impl.Question, pace impl.Pace) (_ impl.Answer, err error) {
	if q.Line() == o.suspect.Line() {
		o.answer, err = o.Answerer.Answer(ctx, q, pace)
		o.wasAsked = true
		return o.answer, err
	}
	answer, err := o.engine.Answer(ctx, q, pace)
	if errors.Is(err, errors.ErrUnsupported) && !o.wasAsked { // the check must get as far as the suspect
		return o.Answerer.Answer(ctx, q, pace)
	}
	return answer, err
}
