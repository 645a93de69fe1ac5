package difftest

import (
	"cmp"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/coverage"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
)

// Result is what a run did and found. It is also the form in which a run is stored.
type Result struct {
	Format         int    `json:"format"`
	Seed           uint64 `json:"seed"`
	Shard          int    `json:"shard"`
	Shards         int    `json:"shards"`
	Implementation string `json:"implementation"`
	Version        string `json:"version"`
	// Baseline and BaselineVersion are the like for the accepted build, if the run had one.
	Baseline        string `json:"baseline,omitzero"`
	BaselineVersion string `json:"baselineVersion,omitzero"`
	// Stopped is why the run ended before its time, if it did.
	Stopped string `json:"stopped,omitzero"`

	Cases         int     `json:"cases"` // that were checked: not the unsupported or the discarded
	Disagreements int     `json:"disagreements"`
	Unsupported   int     `json:"unsupported"`
	Seconds       float64 `json:"seconds"`    // after start-up
	OracleBusy    float64 `json:"oracleBusy"` // the share of that time in which the model was working

	// New and Old are cases, and add up to Disagreements. A case is old if the baseline gives each of its wrong answers
	// too, or if its findings are known. A mended case is one on which only the baseline is wrong.
	New    int `json:"new"`
	Old    int `json:"old"`
	Mended int `json:"mended"`
	// Uncovered counts those of the old on which the baseline is wrong in another way, with no smaller case to say more.
	Uncovered int `json:"uncovered"`

	Requests int `json:"requests"` // allowed and denied
	Allowed  int `json:"allowed"`
	Denied   int `json:"denied"`
	Erroring int `json:"erroring"`

	Targets  []TargetResult `json:"targets"`
	Findings []Finding      `json:"findings"`
	// OldFindings has the cases that the baseline shows to be old. With Findings and UncoveredFindings, its counts add up to Disagreements.
	OldFindings       []Headline `json:"oldFindings,omitzero"`
	MendedFindings    []Headline `json:"mendedFindings,omitzero"`
	UncoveredFindings []Finding  `json:"uncoveredFindings,omitempty"`
	// Replayed says of each case of the run's history that it could check whether that still fails.
	Replayed map[string]bool `json:"replayed,omitempty"`
	// Decisions is nil unless the run was on an application with its policies.
	Decisions *Decisions `json:"decisions,omitzero"`
	// Untested has every target that checked no case.
	Untested []Untested `json:"untested"`
	// Coverage is what the run reached of the implementation, if it was asked to measure that.
	Coverage *Coverage `json:"coverage,omitzero"`
	// Steered has the targets that got most of the run, since they reach lines that have changed since the baseline.
	Steered []string `json:"steered,omitzero"`
	// NeverSatisfied has the ids of an application's policies and links that no request of the run satisfied.
	NeverSatisfied []string `json:"neverSatisfied,omitzero"`
}

// resultFormat is the version of a stored Result.
const resultFormat = 1

// TargetResult is one target's part of a run.
type TargetResult struct {
	Name          string `json:"name"`
	Cases         int    `json:"cases"`
	Disagreements int    `json:"disagreements"`
	Unsupported   int    `json:"unsupported"`
	Discarded     int    `json:"discarded"` // cases that did not meet the premise of its claim
	// Counts has the requests by outcome, each operator's and each kind of error's count, and the target's own figures.
	// Operators are counted in a target's first 500 cases, and in one of 31 after those.
	Counts map[string]int `json:"counts"`
}

// HasNewFindings reports whether the run has a finding that is not known.
func (r *Result) HasNewFindings() bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return !f.Known })
}

// Merge adds up the figures of runs, such as the shards of one. Their Findings stay with them, since each is in its own folder.
func Merge(results ...*Result) *Result {
	merged := &Result{Format: resultFormat}
	for _, r := range results {
		merged.Seconds += r.Seconds
		merged.Coverage = coverage.Merge(merged.Coverage, r.Coverage)
		merged.New, merged.Old, merged.Mended = merged.New+r.New, merged.Old+r.Old, merged.Mended+r.Mended
		merged.Uncovered += r.Uncovered
		merged.OldFindings = triage.WithHeadlines(merged.OldFindings, r.OldFindings...)
		merged.MendedFindings = triage.WithHeadlines(merged.MendedFindings, r.MendedFindings...)
		for _, t := range r.Targets {
			at, found := slices.BinarySearchFunc(merged.Targets, t.Name, func(t TargetResult, name string) int { return cmp.Compare(t.Name, name) })
			if !found {
				merged.Targets = slices.Insert(merged.Targets, at, TargetResult{Name: t.Name, Counts: tally.Counts{}})
			}
			sum := &merged.Targets[at]
			sum.Cases += t.Cases
			sum.Disagreements += t.Disagreements
			sum.Unsupported += t.Unsupported
			sum.Discarded += t.Discarded
			tally.Counts(sum.Counts).Merge(t.Counts)
		}
	}
	merged.total()
	merged.Untested = untestedInAll(results)
	return merged
}

// total fills in what follows from the targets.
func (r *Result) total() {
	r.Cases, r.Disagreements, r.Unsupported, r.Allowed, r.Denied, r.Erroring = 0, 0, 0, 0, 0, 0
	for _, t := range r.Targets {
		r.Cases += t.Cases
		r.Disagreements += t.Disagreements
		r.Unsupported += t.Unsupported
		r.Allowed += t.Counts[tally.Allowed]
		r.Denied += t.Counts[tally.Denied]
		r.Erroring += t.Counts[tally.Erroring]
	}
	r.Requests = r.Allowed + r.Denied
}

func (r *Result) countNewAndOld() {
	r.Old = r.Uncovered
	for _, headline := range r.OldFindings {
		r.Old += headline.Count
	}
	for _, f := range r.Findings {
		if f.Known {
			r.Old += f.Count
		}
	}
	r.Old = min(r.Old, r.Disagreements) // the first results counted a case under each of its findings
	r.New = r.Disagreements - r.Old
}
