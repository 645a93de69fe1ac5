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

// A case is minimized for at most this long. Each step that keeps a hang has to wait for it, so a hang gets less.
const (
	minimizeLimit     = 5 * time.Minute
	minimizeHangLimit = 30 * time.Second
)

// hurriedFor spares the whole timeout at each step of minimizing a hang.
func hurriedFor(s *trial.Session, f trial.Failure) *trial.Session {
	if f.Kind == impl.Hangs {
		return s.Hurried()
	}
	return s
}

// minimize returns the smallest case that it finds with the same fault, how often that fails, and what in it is to
// blame. A case that never fails again is returned as it is. With an error, it still returns the smallest so far.
func minimize(ctx context.Context, s *trial.Session, found sign.Evidence, limit time.Duration) (sign.Evidence, error) {
	if found.Kind == impl.Hangs {
		limit = min(limit, minimizeHangLimit)
	}
	m := minimizer{session: s, smallest: found, same: sameFault(found.Failure), deadline: time.Now().Add(limit)}
	if m.measure(ctx); m.rate == 0 {
		found.Unsteady = true
		return found, m.fatal
	}
	m.shrink(ctx)
	if found.Kind == impl.Hangs {
		if m.fatal != nil || !m.keeps(ctx, s, m.smallest.Case) { // it was only slow
			return found, m.fatal
		}
	} else if wasSteady := m.rate == 1; m.fatal == nil {
		// A large case may fail nearly always where a small one does not, and then steps were refused by chance.
		if m.measure(ctx); wasSteady && m.rate < 1 {
			m.shrink(ctx)
			m.measure(ctx)
		}
	}
	if m.rate < 1 {
		m.smallest.FailureRate = m.rate
	}
	for attempt := 0; attempt < m.repeats() && m.fatal == nil && m.smallest.Culprit == nil; attempt++ {
		m.smallest.Culprit, m.fatal = blameExpression(ctx, s, m.smallest.Failure)
	}
	return m.smallest, m.fatal
}

type minimizer struct {
	session  *trial.Session
	same     faultTest
	deadline time.Time

	smallest sign.Evidence
	rate     float64 // at which it fails
	fatal    error
}

func (m *minimizer) measure(ctx context.Context) {
	hasFailedAgain := m.rate > 0
	if m.fatal == nil {
		m.rate, m.fatal = failureRate(ctx, m.session, m.smallest.Failure)
	}
	if m.rate == 0 && hasFailedAgain {
		m.rate = 1.0 / runsIfNot
	}
}

// repeats may miss often, since a step that is refused by chance is offered again in the next pass.
func (m *minimizer) repeats() int { return min(repeatsFor(m.rate, 0.02), runsIfNot) }

func (m *minimizer) stop() bool { return m.fatal != nil || time.Now().After(m.deadline) }

// keeps reports whether a variant shows the fault, and then takes it as the smallest.
func (m *minimizer) keeps(ctx context.Context, s *trial.Session, c gen.Case) bool {
	for range m.repeats() {
		f, fails, err := m.same(ctx, s, c)
		if fails {
			m.smallest.Failure = f
		}
		if m.fatal = err; fails || m.stop() {
			return fails
		}
	}
	return false
}

func (m *minimizer) shrink(ctx context.Context) {
	target, hurried := m.smallest.Target, hurriedFor(m.session, m.smallest.Failure)
	shrink.Case(m.smallest.Case, target.Fixed, func(c gen.Case) bool {
		for variant := range variants(target, c) {
			if m.stop() || m.keeps(ctx, hurried, variant) {
				return !m.stop()
			}
		}
		return false
	}, m.stop)
	if target.TextSpellsTrees { // the last spelling was chosen at random
		plain, unusual := shrink.Spellings(m.smallest.Case)
		for _, spelling := range append([]shrink.Spelling{{Case: plain}}, unusual...) {
			if m.fatal != nil || m.keeps(ctx, m.session, spelling.Case) {
				break
			}
		}
	}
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
