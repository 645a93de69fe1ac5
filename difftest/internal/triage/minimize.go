package triage

import (
	"context"
	"iter"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// A case is minimized for at most this long.
const minimizeLimit = 5 * time.Minute

// hurriedFor spares the whole timeout at each step of minimizing a hang.
func hurriedFor(s *trial.Session, f trial.Failure) *trial.Session {
	if f.Kind == impl.Hangs {
		return s.Hurried()
	}
	return s
}

// minimize returns the smallest case that it finds with the same fault, and what in it is to blame. With an error,
// it still returns the smallest so far.
func minimize(ctx context.Context, s *trial.Session, found sign.Evidence, limit time.Duration) (smallest sign.Evidence, fatal error) {
	smallest = found
	same := sameFault(found.Failure)
	keeps := func(s *trial.Session, c gen.Case) bool {
		f, fails, err := same(ctx, s, c)
		if fails {
			smallest.Failure = f
		}
		fatal = err
		return fails
	}
	deadline := time.Now().Add(limit)
	stop := func() bool { return fatal != nil || time.Now().After(deadline) }
	shrink.Case(found.Case, found.Target.Fixed, func(c gen.Case) bool {
		for variant := range variants(found.Target, c) {
			if stop() || keeps(hurriedFor(s, found.Failure), variant) {
				return !stop()
			}
		}
		return false
	}, stop)
	if found.Target.TextSpellsTrees { // the last spelling was chosen at random
		plain, odd := shrink.Spellings(smallest.Case)
		for _, spelling := range append([]shrink.Spelling{{Case: plain}}, odd...) {
			if fatal != nil || keeps(s, spelling.Case) {
				break
			}
		}
	}
	if found.Kind == impl.Hangs && (fatal != nil || !keeps(s, smallest.Case)) { // it was only slow
		return found, fatal
	}
	if fatal == nil {
		smallest.Culprit, fatal = blameExpression(ctx, s, smallest.Failure)
	}
	return smallest, fatal
}

// A smaller case is given up after this many spellings that do not fail.
const spellingsTried = 60

// variants yields the cases to try for one that the minimizer has changed.
func variants(target *trial.Target, c gen.Case) iter.Seq[gen.Case] {
	return func(yield func(gen.Case) bool) {
		if !target.TextSpellsTrees || c.Raw == nil {
			yield(c)
			return
		}
		for seed := range uint64(spellingsTried) {
			if !yield(gen.Respell(c, seed)) {
				return
			}
		}
	}
}
