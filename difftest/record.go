package difftest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

func (r *runner) noteExhausted(which int) {
	r.lock.Lock()
	defer r.lock.Unlock()
	r.exhausted[which] = true
	if len(r.exhausted) == len(r.targets) {
		r.ending.Store(true)
	}
}

// record counts a case, and returns how many have been checked. Unchecked is why it has no outcome, if it has none.
func (r *runner) record(which int, counts tally.Counts, outcome trial.Outcome, unchecked error) int {
	r.lock.Lock()
	defer r.lock.Unlock()
	result := &r.result.Targets[which]
	switch unsupported, isUnsupported := errors.AsType[*impl.Unsupported](unchecked); {
	case isUnsupported:
		result.Unsupported++
		result.Counts[tally.UnsupportedPrefix+cmp.Or(trial.Gist(unsupported.What), "something")]++
		r.unchecked++
		if r.checked == 0 && r.unchecked >= casesToGiveUp*r.schedule.Round() {
			r.ending.Store(true)
		}
		return r.checked
	case unchecked != nil:
		result.Discarded++
		tally.Counts(result.Counts).Merge(counts)
		return r.checked
	case len(outcome.New) > 0:
		result.Disagreements++
		r.failed++
	case len(outcome.Uncovered) > 0:
		result.Disagreements++
		r.result.Uncovered++
	case len(outcome.Old) > 0:
		result.Disagreements++
	case len(outcome.Mended) > 0:
		r.result.Mended++
	}
	r.decisions.add(outcome)
	result.Cases++
	r.checked++
	tally.Counts(result.Counts).Merge(counts)
	if r.Progress != nil {
		r.Progress(r.checked, r.failed)
	}
	return r.checked
}

// A target that has checked none of this many cases is not merely unlucky.
const casesToGiveUp = 100

// checkedSomething keeps a run from passing when it checked nothing, or a target did that was asked for by name,
// or one whose generator never meets its premise.
func (r *runner) checkedSomething(result *Result) error {
	if result.Cases == 0 {
		return fmt.Errorf("no case was checked (%d were not supported)", result.Unsupported)
	}
	if r.Baseline != "" && !slices.ContainsFunc(r.sessions, baselineHasAnswered) {
		return fmt.Errorf("the baseline, %s, answered no case, so it cannot say what is old", result.BaselineVersion)
	}
	for _, t := range result.Targets {
		if t.Cases == 0 && (slices.Contains(r.Targets, t.Name) || t.Discarded >= casesToGiveUp && t.Unsupported == 0) && !result.HasNewFindings() {
			return fmt.Errorf("no case of the target %s was checked (%d were not supported, %d discarded)", t.Name, t.Unsupported, t.Discarded)
		}
	}
	return nil
}

func baselineHasAnswered(s *Session) bool {
	baseline, err := s.inner.Baseline()
	return err == nil && baseline.HasAnswered()
}

// mayBeMasked saves a search for each failure of a run that has failed already, and has met no sign of a fix.
func (r *runner) mayBeMasked() bool {
	r.lock.Lock()
	defer r.lock.Unlock()
	return r.failed == 0 || r.result.Mended > 0
}
