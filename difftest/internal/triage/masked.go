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
	shows, deadline := showsFaultOf(f), time.Now().Add(settleLimit)
	isRefusal := func(f trial.Failure) bool { return f.Kind == trial.RefusesGood || f.Kind == trial.RejectsValid }
	var nextToOld, nextToMended bool
	stop := func() bool { return fatal != nil || time.Now().After(deadline) }
	shrink.Case(f.Case, f.Target.Fixed, func(c gen.Case) bool {
		outcome, err := s.Judge(ctx, f.Target, c, trial.Mode{})
		if err != nil && !trial.IsUnchecked(err) && !errors.Is(err, trial.ErrHarness) {
			fatal = err
		}
		isSmaller := slices.ContainsFunc(outcome.New, shows)
		nextToOld = !isSmaller && (nextToOld || slices.ContainsFunc(outcome.Old, shows))
		nextToMended = !isSmaller && (nextToMended || slices.ContainsFunc(outcome.Mended, isRefusal))
		return isSmaller
	}, stop)
	return nextToOld && nextToMended && !stop(), fatal
}
