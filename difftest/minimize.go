package difftest

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// A case is minimized for at most this long.
const minimizeLimit = 5 * time.Minute

// failure is a case on which a target's check fails.
type failure struct {
	target *trial.Target
	input  gen.Case
	*trial.Disagreement
	oddity string // of spelling, if it fails with that and not without
}

// with returns the failure of the same target on another input.
func (f failure) with(c gen.Case, d *trial.Disagreement) failure {
	f.input, f.Disagreement = c, d
	return f
}

// disagreementOn checks a variant of a case. One that cannot be checked shows no disagreement.
func (s *Session) disagreementOn(ctx context.Context, target *trial.Target, c gen.Case) (*trial.Disagreement, error) {
	err := s.inner.Try(ctx, target, c, nil)
	if d, disagrees := errors.AsType[*trial.Disagreement](err); disagrees {
		return d, nil
	}
	if _, unsupported := errors.AsType[*impl.Unsupported](err); unsupported || errors.Is(err, trial.ErrDiscarded) || errors.Is(err, trial.ErrHarness) {
		return nil, nil
	}
	return nil, err
}

// hurriedFor spares the whole timeout at each step of minimizing a hang.
func hurriedFor(ctx context.Context, found failure) context.Context {
	if found.Kind == impl.Hangs {
		return impl.Hurried(ctx)
	}
	return ctx
}

// minimize returns the smallest case that it finds with the same kind of disagreement. With an error,
// it still returns the smallest so far.
func (s *Session) minimize(ctx context.Context, found failure) (smallest failure, fatal error) {
	same := func(ctx context.Context, c gen.Case) bool {
		var d *trial.Disagreement
		if d, fatal = s.disagreementOn(ctx, found.target, c); d == nil || d.Kind != found.Kind || d.Clue != found.Clue {
			return false
		}
		smallest = found.with(c, d)
		return true
	}
	smallest = found
	deadline := time.Now().Add(minimizeLimit)
	stop := func() bool { return fatal != nil || time.Now().After(deadline) }
	shrink.Case(found.input, found.target.Fixed, func(c gen.Case) bool {
		for variant := range variants(found.target, c) {
			if stop() || same(hurriedFor(ctx, found), variant) {
				return !stop()
			}
		}
		return false
	}, stop)
	if found.target.TextSpellsTrees && fatal == nil { // the last spelling was chosen at random
		plain, odd := shrink.Spellings(smallest.input)
		_ = same(ctx, plain) || slices.ContainsFunc(odd, func(s shrink.Spelling) bool { return fatal == nil && same(ctx, s.Case) })
	}
	if found.Kind == impl.Hangs && (fatal != nil || !same(ctx, smallest.input)) { // it was only slow
		return found, fatal
	}
	return smallest, fatal
}

// A smaller case is given up after this many spellings that do not fail.
const spellingsTried = 60

// variants yields the cases to try for one that the minimizer has changed.
func variants(t *trial.Target, c gen.Case) iter.Seq[gen.Case] {
	return func(yield func(gen.Case) bool) {
		if !t.TextSpellsTrees || c.Raw == nil {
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

// ErrAgrees is the error of [Session.Minimize] on a case that shows no disagreement.
var ErrAgrees = errors.New("there is no disagreement to keep")

// Minimize returns the smallest case that it finds on which the implementation disagrees as it does on the stored one.
// A plain test is held to the model, not to the answers written in it, which would not fit a smaller case.
func (s *Session) Minimize(ctx context.Context, stored *corpus.Case) (*corpus.Case, error) {
	if s.inner.Setup.Implementation == impl.Lean {
		return nil, errModelAsSubject
	}
	attempts, err := s.attemptsAt(stored)
	if err != nil {
		return nil, err
	}
	unchecked := fmt.Errorf("%s %w with %s", stored.Path, ErrNothingToCheck, s.inner.Setup.Implementation)
	for _, attempt := range attempts {
		err := s.inner.Try(ctx, attempt.target, attempt.input, nil)
		_, unsupported := errors.AsType[*impl.Unsupported](err)
		switch attempt.Disagreement, _ = errors.AsType[*trial.Disagreement](err); {
		case attempt.Disagreement != nil:
			smallest, err := s.diagnose(ctx, attempt)
			if err == nil {
				smallest, err = s.minimize(ctx, smallest)
			}
			if err != nil {
				return nil, err
			}
			return s.storable(ctx, smallest, "")
		case err == nil:
			unchecked = nil
		case unsupported && unchecked != nil:
			unchecked = err
		case !unsupported && !errors.Is(err, trial.ErrDiscarded):
			return nil, err
		}
	}
	if unchecked != nil {
		return nil, unchecked
	}
	return nil, fmt.Errorf("%s agrees with the Lean model on %s, so %w", s.inner.Setup.Implementation, stored.Path, ErrAgrees)
}

// attemptsAt lists the ways in which a stored case may fail: by the target that found it, then as a test.
func (s *Session) attemptsAt(stored *corpus.Case) (attempts []failure, err error) {
	add := func(name string, c gen.Case) {
		if target, lookupErr := targets.Lookup(name); lookupErr != nil {
			err = fmt.Errorf("%s: %w", stored.Path, lookupErr)
		} else if target.Suits(s.inner.Setup.Implementation) {
			attempts = append(attempts, failure{target: target, input: c})
		}
	}
	if stored.Finding != nil {
		add(stored.Finding.Target, input.OfFinding(stored.Finding))
	}
	test := input.OfTest(stored.Test)
	if len(test.Requests) > 0 {
		add("authorize", test)
		if slices.ContainsFunc(stored.Test.Requests, func(r corpus.Request) bool { return r.Unchecked }) {
			add("authorize", shrink.WithoutSchema(test)) // with it, both sides would refuse the request
		}
		add("authorize-json", test)
	}
	if test.Schema != nil {
		add("validate", test)
	}
	return attempts, err
}

var errModelAsSubject = errors.New("the Lean model is the reference, so holding it to itself would check nothing: choose another --impl")
