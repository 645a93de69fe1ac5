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

// Unmask makes old a wrong acceptance that the baseline avoids only by luck: it refuses the case for another reason, which is
// a fault that has been mended. The smallest such case is one step from one that both accept wrongly, by the same rule, and
// one step from a good one that only the baseline refuses.
func Unmask(ctx context.Context, s *trial.Session, outcome trial.Outcome) (trial.Outcome, error) {
	isAcceptance := func(f trial.Failure) bool { return f.Kind == trial.AcceptsBad || f.Kind == trial.ValidatesInvalid }
	if s.Setup.Baseline == "" || len(outcome.New) == 0 || slices.ContainsFunc(outcome.New, func(f trial.Failure) bool { return !isAcceptance(f) }) {
		return outcome, nil
	}
	for _, f := range distinct(outcome.New) {
		if masked, err := isMasked(ctx, s, f); !masked || err != nil {
			return outcome, err
		}
	}
	outcome.New, outcome.Old = nil, slices.Concat(outcome.Old, outcome.New)
	return outcome, nil
}

func isMasked(ctx context.Context, s *trial.Session, f trial.Failure) (_ bool, fatal error) {
	shows, deadline := showsFaultOf(f), time.Now().Add(minimizeLimit)
	stop := func() bool { return fatal != nil || time.Now().After(deadline) }
	note := func(outcome trial.Outcome, err error) trial.Outcome {
		if err != nil && !trial.IsUnchecked(err) && !errors.Is(err, trial.ErrHarness) {
			fatal = err
		}
		return outcome
	}
	var nextToOld, nextToMended bool
	smallest := shrink.Case(f.Case, f.Target.Fixed, func(c gen.Case) bool {
		outcome := note(s.Variant(ctx, f.Target, c))
		isSmaller := slices.ContainsFunc(outcome.New, shows)
		nextToOld = !isSmaller && (nextToOld || slices.ContainsFunc(outcome.Old, shows))
		return isSmaller
	}, stop)
	if !nextToOld {
		return false, fatal
	}
	isRefusal := func(f trial.Failure) bool { return f.Kind == trial.RefusesGood || f.Kind == trial.RejectsValid }
	shrink.Case(smallest, f.Target.Fixed, func(c gen.Case) bool {
		nextToMended = slices.ContainsFunc(note(s.Judge(ctx, f.Target, c, trial.Mode{})).Mended, isRefusal)
		return false
	}, func() bool { return stop() || nextToMended })
	return nextToMended, fatal
}
