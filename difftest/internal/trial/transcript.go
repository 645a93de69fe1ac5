package trial

import (
	"context"
	"errors"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/gen"
)

// question is something that a check has asked, in a form that can be put to another implementation.
type question func(context.Context, impl.Implementation) (impl.Answer, error)

// exchange is a question and what came of it.
type exchange struct {
	ask    question
	answer string // see [said]
	err    error
}

// said puts an answer, a lack of support and a misbehaviour in one form, so that they can be compared.
func said(answer impl.Answer, err error) string {
	if bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); misbehaved {
		return bad.Kind
	} else if errors.Is(err, errors.ErrUnsupported) {
		return "unsupported"
	}
	return Canonical(answer)
}

// recorder is an implementation that keeps a transcript of what one check asks it.
type recorder struct {
	impl.Implementation

	transcript []exchange
}

func (r *recorder) record(ctx context.Context, ask question) (impl.Answer, error) {
	answer, err := ask(ctx, r.Implementation)
	r.transcript = append(r.transcript, exchange{ask, said(answer, err), err})
	return answer, err
}

func (r *recorder) Authorize(ctx context.Context, c gen.Case, form impl.Form) (impl.Answer, error) {
	return r.record(ctx, func(ctx context.Context, i impl.Implementation) (impl.Answer, error) {
		return i.Authorize(ctx, linkedFor(i, c), form)
	})
}

func (r *recorder) Evaluate(ctx context.Context, c gen.Case) (impl.Answer, error) {
	return r.record(ctx, func(ctx context.Context, i impl.Implementation) (impl.Answer, error) { return i.Evaluate(ctx, c) })
}

func (r *recorder) Validate(ctx context.Context, c gen.Case) (impl.Answer, error) {
	return r.record(ctx, func(ctx context.Context, i impl.Implementation) (impl.Answer, error) {
		return i.Validate(ctx, linkedFor(i, c))
	})
}

func (r *recorder) Parse(ctx context.Context, c gen.Case) (impl.Answer, error) {
	return r.record(ctx, func(ctx context.Context, i impl.Implementation) (impl.Answer, error) { return i.Parse(ctx, c) })
}
