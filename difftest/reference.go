package difftest

import (
	"context"
	"errors"
	"fmt"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/gen"
)

// parsingReference is an implementation whose parsers another is held to. What it does wrong is not the other's fault.
type parsingReference struct {
	impl.Implementation
}

func (r parsingReference) Parse(ctx context.Context, c gen.Case) (impl.Answer, error) {
	answer, err := r.Implementation.Parse(impl.Unhurried(ctx), c)
	switch bad, misbehaved := errors.AsType[*impl.Misbehaviour](err); {
	case !misbehaved:
		return answer, err
	case bad.Kind == impl.Crashes:
		return answer, &impl.Unsupported{What: "a document on which the reference crashes"}
	default:
		return answer, fmt.Errorf("the reference, %s, %s: %s", r.Version(), bad.Kind, bad.Detail)
	}
}
