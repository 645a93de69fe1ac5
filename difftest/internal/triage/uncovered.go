package triage

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// settleLimit bounds the search for one failure.
const settleLimit = 20 * time.Second

// Settle decides the wrong answers to which the baseline gives another wrong answer, as when a fix lets a store load and
// an old fault lies behind that. It looks for a smaller case on which the baseline is right, so that the fault is new, or
// wrong in the same way, so that it is old. With neither, the failure is uncovered, unless it is a wrong allow.
func Settle(ctx context.Context, s *trial.Session, outcome trial.Outcome) (trial.Outcome, error) {
	if slices.ContainsFunc(outcome.New, isPlainlyNew) {
		return outcome, nil
	}
	changed := distinct(outcome.New)
	outcome.New = nil
	for _, f := range changed {
		search := search{session: s, smallest: f, deadline: time.Now().Add(settleLimit)}
		switch search.run(ctx); {
		case search.fatal != nil:
			return outcome, search.fatal
		case !search.smallest.Changed || search.smallest.WrongAllow && !search.nextToOld:
			outcome.New = append(outcome.New, search.smallest)
			return outcome, nil
		case search.nextToOld:
			outcome.Old = append(outcome.Old, f)
		default:
			outcome.Uncovered = append(outcome.Uncovered, search.smallest)
		}
	}
	return outcome, nil
}

func isPlainlyNew(f trial.Failure) bool { return !f.Changed }

// search shrinks a case while the two stay wrong in different ways. It never steps to a case that is old, since the step
// may have dropped a new fault that lay beside the old one.
type search struct {
	session  *trial.Session
	deadline time.Time

	smallest  trial.Failure
	nextToOld bool // one step from the smallest, the baseline gives the same wrong answer
	fatal     error
}

func (s *search) run(ctx context.Context) {
	target, shows := s.smallest.Target, showsFaultOf(s.smallest)
	session := hurriedFor(s.session, s.smallest)
	stop := func() bool { return s.fatal != nil || !s.smallest.Changed || time.Now().After(s.deadline) }
	keeps := func(c gen.Case) bool {
		outcome, err := session.Variant(ctx, target, c)
		if err != nil && !errors.Is(err, trial.ErrHarness) {
			s.fatal = err
		}
		if at := slices.IndexFunc(outcome.New, func(f trial.Failure) bool { return isPlainlyNew(f) && f.Kind == s.smallest.Kind }); at >= 0 {
			s.smallest = outcome.New[at]
			return true
		}
		if at := slices.IndexFunc(outcome.New, shows); at >= 0 {
			s.smallest, s.nextToOld = outcome.New[at], false
			return true
		}
		s.nextToOld = s.nextToOld || slices.ContainsFunc(outcome.Old, shows)
		return false
	}
	for _, plain := range shrink.Plainer(s.smallest.Case) {
		if stop() || !keeps(plain) {
			break
		}
	}
	shrink.Case(s.smallest.Case, target.Fixed, func(c gen.Case) bool {
		for variant := range variants(target, c) {
			if stop() || keeps(variant) {
				return !stop()
			}
		}
		return false
	}, stop)
	if time.Now().After(s.deadline) { // what is left may still hold a new fault
		s.nextToOld = false
	}
}
