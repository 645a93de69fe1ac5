package difftest

import (
	"maps"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/engine/ast"
)

// A run that is killed leaves a result that is at most this old.
const checkpointInterval = 30 * time.Second

// checkpoint stores the run so far as one that has not ended, which is what is left if it is killed.
func (r *runner) checkpoint() error {
	r.saving.Lock()
	defer r.saving.Unlock()
	return r.save(r.snapshot("it was killed, or is still going"))
}

func (r *runner) snapshot(stopped string) *Result {
	r.lock.Lock()
	defer r.lock.Unlock()
	result := r.result
	result.Stopped, result.Findings = stopped, append([]Finding{}, publishedFindings(r.ledger.Findings())...)
	result.OldFindings, result.MendedFindings = r.history.Headlines()
	result.OldFindings = triage.ApartFrom(internalFindings(result.Findings), result.OldFindings)
	result.UncoveredFindings = publishedFindings(r.uncovered.Findings())
	result.Targets = each.Of(result.Targets, func(t TargetResult) TargetResult {
		t.Counts = maps.Clone(t.Counts)
		return t
	})
	if r.Application != nil {
		result.NeverSatisfied = takeNeverSatisfied(result.Targets, r.Application.Policies)
		if len(r.Application.Policies.Policies) > 0 {
			result.Decisions = new(r.decisions)
		}
	}
	if !r.started.IsZero() {
		result.Seconds = time.Since(r.started).Seconds()
	}
	result.total()
	result.Untested = r.untested(result.Targets)
	result.countNewAndOld()
	return &result
}

func (r *runner) save(result *Result) error {
	if r.Out == "" || !r.KeepResult && len(result.Findings)+len(result.UncoveredFindings) == 0 {
		return nil
	}
	return result.Write(r.Out)
}

// takeNeverSatisfied returns the policies and links that no target has counted as satisfied, and removes those counts.
func takeNeverSatisfied(targets []TargetResult, policies ast.PolicySet) (ids []string) {
	linked, _ := policies.Linked() // the run has begun, so they link
	for _, policy := range linked {
		times := 0
		for _, t := range targets {
			times += t.Counts[tally.SatisfiedPrefix+policy.ID]
			delete(t.Counts, tally.SatisfiedPrefix+policy.ID)
		}
		if times == 0 {
			ids = append(ids, policy.ID)
		}
	}
	return ids
}
