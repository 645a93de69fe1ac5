package trial

import "slices"

// Schedule says which case a run checks at each step. It depends on the targets alone, not on jobs or timing.
//
// A run is a sequence of rounds, in each of which every target has as many cases as its weight. Shard k of n takes every
// n-th case of each target, so shards share no case and their union is the whole run.
type Schedule struct {
	round []turn
}

type turn struct {
	target int // index among the run's targets
	nth    int // among the target's turns in a round
	weight int
}

// NewSchedule returns the schedule of a run of these targets, but for any that it is to leave out.
func NewSchedule(targets []*Target, leftOut ...*Target) Schedule {
	var s Schedule
	for nth, added := 0, true; added; nth++ {
		added = false
		for i, target := range targets {
			if weight := max(target.Weight, 1); nth < weight && !slices.Contains(leftOut, target) {
				s.round, added = append(s.round, turn{i, nth, weight}), true
			}
		}
	}
	return s
}

// Round returns the number of steps in a round.
func (s Schedule) Round() int { return len(s.round) }

// At returns the target of a step, and the index of the case among that target's.
func (s Schedule) At(step int) (target, index int) {
	t := s.round[step%len(s.round)]
	return t.target, step/len(s.round)*t.weight + t.nth
}
