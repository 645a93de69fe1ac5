package difftest

import (
	"cmp"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
)

// Result is what a run did and found. It is also the form in which a run is stored.
type Result struct {
	Format         int    `json:"format"`
	Seed           uint64 `json:"seed"`
	Shard          int    `json:"shard"`
	Shards         int    `json:"shards"`
	Implementation string `json:"implementation"`
	Version        string `json:"version"`
	// Stopped is why the run ended before its time, if it did.
	Stopped string `json:"stopped,omitzero"`

	Cases         int     `json:"cases"` // that were checked: not the unsupported or the discarded
	Disagreements int     `json:"disagreements"`
	Unsupported   int     `json:"unsupported"`
	Seconds       float64 `json:"seconds"`    // after start-up
	OracleBusy    float64 `json:"oracleBusy"` // the share of that time in which the model was working

	Requests int `json:"requests"` // allowed and denied
	Allowed  int `json:"allowed"`
	Denied   int `json:"denied"`
	Erroring int `json:"erroring"`

	Targets  []TargetResult `json:"targets"`
	Findings []Finding      `json:"findings"`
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
	Counts map[string]int `json:"counts"`
}

// Finding is the disagreements that have one cause.
type Finding struct {
	Cause string `json:"cause"`
	Count int    `json:"count"`
	Known bool   `json:"known"`
	// Case is the folder of the first one's minimized case, relative to the run's folder, with slashes.
	Case   string `json:"case"`
	Target string `json:"target"` // that met the first one
	// After is how many cases of the run had been checked by then, that one included.
	After int `json:"after"`
}

// HasNewFindings reports whether the run met a cause that is not known.
func (r *Result) HasNewFindings() bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return !f.Known })
}

// Merge adds up the figures of runs, such as the shards of one. Their findings stay with them, since each is in its own folder.
func Merge(results ...*Result) *Result {
	merged := &Result{Format: resultFormat}
	for _, r := range results {
		merged.Seconds += r.Seconds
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

// Group gathers the findings that look like one fault. The first of each group has the fewest features, and each other
// has those and more, or the same message about another type. New findings come before known ones, and never share a group with them.
func Group(findings []Finding) [][]Finding {
	findings = slices.Clone(findings)
	rank := func(f Finding) int {
		if f.Known {
			return 1
		}
		return 0
	}
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(rank(a)-rank(b), len(parseCause(a.Cause).features)-len(parseCause(b.Cause).features), b.Count-a.Count, cmp.Compare(a.Cause, b.Cause))
	})
	var groups [][]Finding
	for _, f := range findings {
		at := slices.IndexFunc(groups, func(group []Finding) bool {
			first, other := parseCause(group[0].Cause), parseCause(f.Cause)
			return group[0].Known == f.Known && (first.explains(other) || first.resembles(other))
		})
		if at < 0 {
			groups = append(groups, []Finding{f})
		} else {
			groups[at] = append(groups[at], f)
		}
	}
	return groups
}
