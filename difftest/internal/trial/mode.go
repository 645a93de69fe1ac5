package trial

import "github.com/heartwood-authz/heartwood/difftest/internal/tally"

// Mode says how a case is checked. The zero Mode, which minimizing and replaying use, asks everything and counts nothing.
type Mode struct {
	// Brief lets a costly check ask a few of its questions. Mishaps, such as time-outs, then count towards the run's limits.
	Brief bool
	// Counts, if not nil, takes the figures that a run prints.
	Counts tally.Counts
	// CountOperators adds those that are costly to take.
	CountOperators bool
}

// InRun returns the mode of a run's cases.
func InRun(counts tally.Counts) Mode { return Mode{Brief: true, Counts: counts} }
