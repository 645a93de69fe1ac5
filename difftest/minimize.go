package difftest

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/gen"
)

// A case is minimized for at most this many times the timeout, which matters where each failure is a hang.
const minimizeFactor = 18

// failure is a case on which a target's check fails.
type failure struct {
	target *Target
	input  gen.Case
	*Disagreement
}

// minimize returns the smallest case that it finds with the same kind of disagreement. With an error,
// it still returns the smallest so far.
func (s *Session) minimize(ctx context.Context, found failure) (failure, error) {
	var fatal error
	deadline := time.Now().Add(minimizeFactor * s.setup.Timeout)
	stop := func() bool { return fatal != nil || time.Now().After(deadline) }
	shrink.Case(found.input, found.target.fixed, func(c gen.Case) bool {
		err := s.try(ctx, found.target, c, nil)
		if d, disagrees := errors.AsType[*Disagreement](err); disagrees {
			same := d.Kind == found.Kind && d.Clue == found.Clue
			if same {
				found.input, found.Disagreement = c, d
			}
			return same
		}
		if _, unsupported := errors.AsType[*impl.Unsupported](err); !unsupported && !errors.Is(err, errDiscarded) {
			fatal = err
		}
		return false
	}, stop)
	return found, fatal
}

// ErrAgrees is the error of [Session.Minimize] on a case that shows no disagreement.
var ErrAgrees = errors.New("there is no disagreement to keep")

// Minimize returns the smallest case that it finds on which the implementation disagrees as it does on the stored one.
// A plain test is held to the model, not to the answers written in it, which would not fit a smaller case.
func (s *Session) Minimize(ctx context.Context, stored *corpus.Case) (*corpus.Case, error) {
	if s.setup.Implementation == impl.Lean {
		return nil, errModelAsSubject
	}
	names, input := []string{"authorize", "authorize-json", "validate"}, inputOfTest(stored.Test)
	if stored.Finding != nil {
		names, input = []string{stored.Finding.Target}, InputOf(stored.Finding)
	}
	for _, name := range names {
		target, err := Lookup(name)
		if err != nil {
			return nil, err
		}
		if !target.suits(s.setup.Implementation) {
			return nil, fmt.Errorf("the target %s tests the engine alone", name)
		}
		err = s.Check(ctx, target, input)
		if d, disagrees := errors.AsType[*Disagreement](err); disagrees {
			smallest, err := s.minimize(ctx, failure{target, input, d})
			if err != nil {
				return nil, err
			}
			return s.storable(ctx, smallest, "")
		}
		if _, unsupported := errors.AsType[*impl.Unsupported](err); err != nil && (!unsupported || name == names[0]) {
			return nil, err
		}
	}
	return nil, fmt.Errorf("%s agrees with its reference on %s, so %w", s.setup.Implementation, stored.Path, ErrAgrees)
}

var errModelAsSubject = errors.New("the Lean model is the reference, so holding it to itself would check nothing: choose another --impl")
