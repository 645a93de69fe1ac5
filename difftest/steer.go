package difftest

import (
	"context"
	"os"
	"slices"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

const (
	scoutedCases = 32 // of each target
	// The targets that reach the change have this many times the share of the others.
	steeredShare = 3
)

// steer tries a few cases of each target. Those that reach a line which has changed since the baseline then get most of
// the run, and a third of their cases are mutations of one that did.
func (r *runner) steer(ctx context.Context) error {
	if !r.Coverage || r.Baseline == "" || r.command != "" || r.Cases > 0 && r.Cases < 2*scoutedCases*len(r.targets) {
		return nil
	}
	deadline := time.Now().Add(max(r.Time/4, 2*time.Minute))
	reached := map[*trial.Target]int{}
	var favoured []*trial.Target
	own, others := 0, 0
	for i, target := range r.targets {
		if slices.Contains(r.notOffered, target) {
			continue
		}
		lines := 0
		if time.Now().Before(deadline) {
			var isChanged bool
			var err error
			if lines, isChanged, err = r.changedLinesReached(ctx, target, 0, scoutedCases); err != nil || !isChanged {
				return err
			}
		}
		if lines == 0 {
			others += max(target.Weight, 1)
			continue
		}
		r.targets[i] = new(*target)
		reached[r.targets[i]], favoured, own = lines, append(favoured, r.targets[i]), own+max(target.Weight, 1)
	}
	for _, target := range favoured {
		target.Weight = max(target.Weight, 1) * max((steeredShare*others+own-1)/own, 1)
		r.result.Steered = append(r.result.Steered, target.Name)
		// Halving keeps the cases that reach more. Where most targets reach the change, no case is special.
		from, to := 0, scoutedCases
		for to-from > 1 && own < others && target.Mutate != nil && time.Now().Before(deadline) {
			lines, _, err := r.changedLinesReached(ctx, target, from, (from+to)/2)
			if err != nil {
				return err
			} else if 2*lines > reached[target] {
				to, reached[target] = (from+to)/2, lines
			} else {
				from = (from + to) / 2
			}
		}
		if to-from == 1 {
			target.Favourite = &from
		}
	}
	r.schedule = trial.NewSchedule(r.targets, r.notOffered...)
	return nil
}

// changedLinesReached puts some of a target's cases to a new process, whose counters are its own.
func (r *runner) changedLinesReached(ctx context.Context, target *trial.Target, from, to int) (lines int, isChanged bool, err error) {
	counters, err := os.MkdirTemp("", "heartwood-coverage-")
	if err != nil {
		return 0, false, err
	}
	defer func() { _ = os.RemoveAll(counters) }() // it is temporary
	session, stop := r.sessions[0].inner.Measuring(counters)
	_, err = session.Subject()
	for index := from; index < to && err == nil; index++ {
		if c, exists := target.CaseAt(r.Seed, index); exists {
			_, _ = session.Judge(ctx, target, c, trial.InRun(nil)) // the run itself meets what is wrong with these cases
		}
	}
	if stop(); err != nil {
		return 0, false, err
	}
	report, err := impl.Coverage(ctx, r.Implementation, r.Baseline, counters)
	if err != nil { // as when no case has got as far as the implementation
		return 0, true, ctx.Err()
	} else if report.Changed == nil {
		return 0, false, nil
	}
	return report.Changed.Lines - len(report.Changed.Unreached), report.Changed.Lines > 0, nil
}
