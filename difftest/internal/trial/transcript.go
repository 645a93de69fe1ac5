package trial

import (
	"context"
	"errors"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// exchange is a question and what came of it.
type exchange struct {
	question impl.Question
	answer   string // see [said]
	err      error
}

// said puts an answer, a lack of support and a misbehaviour in one form, so that they can be compared.
func said(answer impl.Answer, err error) string {
	if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved {
		return bad.Kind
	} else if errors.Is(err, errors.ErrUnsupported) {
		return "unsupported"
	}
	return answer.Canonical()
}

// recorder keeps a transcript of what one check asks an implementation.
type recorder struct {
	impl.Answerer

	transcript []exchange
}

func (r *recorder) Answer(ctx context.Context, q impl.Question, pace impl.Pace) (impl.Answer, error) {
	answer, err := r.Answerer.Answer(ctx, q, pace)
	r.transcript = append(r.transcript, exchange{q, said(answer, err), err})
	return answer, err
}
