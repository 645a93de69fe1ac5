package difftest

import (
	"context"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
)

// diagnose narrows a failure down with a few checks, before its cause is named. With an error, it returns what it has.
func (s *Session) diagnose(ctx context.Context, found failure) (failure, error) {
	if found.Kind == impl.Hangs { // each check would take the whole timeout
		return found, nil
	}
	found, err := s.retarget(ctx, found)
	if err != nil {
		return found, err
	}
	return s.blameSpelling(ctx, found)
}

// retarget hands a case whose target trusts its generator, and so lets little be minimized, to one that asks the model instead.
func (s *Session) retarget(ctx context.Context, found failure) (failure, error) {
	if found.target.Fixed&shrink.Policies == 0 || found.target.EngineOnly || found.input.Schema == nil {
		return found, nil
	}
	for _, name := range []string{"validate", "conformance"} {
		target, err := targets.Lookup(name)
		if err != nil {
			return found, err
		}
		if d, err := s.disagreementOn(ctx, target, found.input); err != nil {
			return found, err
		} else if d != nil {
			return failure{target: target, input: found.input, Disagreement: d}, nil
		}
	}
	return found, nil
}

// blameSpelling finds the oddity of a case's text on which it fails, or else spells the text plainly.
func (s *Session) blameSpelling(ctx context.Context, found failure) (failure, error) {
	plain, spellings := shrink.Spellings(found.input)
	if len(spellings) == 0 {
		return found, nil
	}
	whenPlain, err := s.disagreementOn(ctx, found.target, plain)
	if err != nil {
		return found, err
	} else if whenPlain != nil { // if this is another fault, other cases will show the oddity's
		return found.with(plain, whenPlain), nil
	}
	for _, spelling := range spellings {
		if d, err := s.disagreementOn(ctx, found.target, spelling.Case); err != nil {
			return found, err
		} else if d != nil {
			found.oddity = spelling.Oddity
			return found.with(spelling.Case, d), nil
		}
	}
	return found, nil
}
