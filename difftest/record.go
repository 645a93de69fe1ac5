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
	if r.exhausted[which] = true; len(r.exhausted) == len(r.targets) {
		r.ending.Store(true)
	}
}

// record counts a check's outcome. It returns how many cases have been checked, and the outcome if more must be done about it.
func (r *runner) record(which int, counts tally.Counts, outcome error) (int, error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	result := &r.result.Targets[which]
	_, disagrees := errors.AsType[*trial.Disagreement](outcome)
	switch unsupported, isUnsupported := errors.AsType[*impl.Unsupported](outcome); {
	case isUnsupported:
		result.Unsupported++
		result.Counts[tally.UnsupportedPrefix+cmp.Or(trial.Gist(unsupported.What), "something")]++
		// Enough of every target's cases to be sure, and no night wasted.
		if r.unchecked++; r.checked == 0 && r.unchecked >= hopeless*len(r.schedule.round) {
			r.ending.Store(true)
		}
		return r.checked, nil
	case errors.Is(outcome, trial.ErrDiscarded):
		result.Discarded++
		tally.Counts(result.Counts).Merge(counts)
		return r.checked, nil
	case disagrees:
		result.Disagreements++
		r.failed++
	case outcome != nil:
		return r.checked, outcome
	}
	result.Cases++
	r.checked++
	tally.Counts(result.Counts).Merge(counts)
	if r.Progress != nil {
		r.Progress(r.checked, r.failed)
	}
	return r.checked, outcome
}

// A target that has checked none of this many cases is not merely unlucky.
const hopeless = 100

// checkedSomething keeps a run from passing when it checked nothing, or a target did that was asked for by name,
// or one whose generator never meets its premise.
func (r *runner) checkedSomething(result *Result) error {
	if result.Cases == 0 {
		return fmt.Errorf("no case was checked (%d were not supported)", result.Unsupported)
	}
	for _, t := range result.Targets {
		if t.Cases == 0 && (slices.Contains(r.Targets, t.Name) || t.Discarded >= hopeless && t.Unsupported == 0) && !result.HasNewFindings() {
			return fmt.Errorf("no case of the target %s was checked (%d were not supported, %d discarded)", t.Name, t.Unsupported, t.Discarded)
		}
	}
	return nil
}

// A document on which the parsers' reference crashes is counted and set aside. Past both of these, the run fails.
const (
	toleratedCrashes      = 10
	toleratedCrashPercent = 1
)

func referenceWorked(targets []TargetResult) error {
	crashes, cases := 0, 0
	for _, t := range targets {
		if n := t.Counts[tally.UnsupportedPrefix+trial.Gist(trial.ReferenceCrashes)]; n > 0 {
			crashes, cases = crashes+n, cases+t.Cases+n
		}
	}
	if crashes > toleratedCrashes && crashes*100 > cases*toleratedCrashPercent {
		return fmt.Errorf("the reference for the parsers crashed on %d of %d cases; `heartwood diff --impl cedar-rust` shows how", crashes, cases)
	}
	return nil
}
