package trial

import "slices"

// Schedule says which case a run checks at each step. It depends on the targets alone, not on jobs or timing.
//
// A run is a sequence of rounds, in each of which every target has as many cases as its weight. Shard k of n takes every
// n-th case of each target, so shards share no case and their union is the whole run.
//
// The first rounds lack the targets that start late, so that a fault which is soon found does not wait for their tools.
type Schedule struct {
	early, round []turn
}

const earlyRounds = 10

type turn struct {
	target int // index among the run's targets
	nth    int // among the target's turns in a round
	weight int
	late   bool
}

// NewSchedule returns the schedule of a run of these targets, but for any that it is to leave out.
func NewSchedule(targets []*Target, leftOut ...*Target) Schedule {
	var s Schedule
	for nth, added := 0, true; added; nth++ {
		added = false
		for i, target := range targets {
			if weight := max(target.Weight, 1); nth < weight && !slices.Contains(leftOut, target) {
				s.round, added = append(s.round, turn{i, nth, weight, target.StartsLate || target.NeedsNode}), true
			}
		}
	}
	s.early = slices.DeleteFunc(slices.Clone(s.round), func(t turn) bool { return t.late })
	return s
}

// Round returns the number of steps in a round.
func (s Schedule) Round() int { return len(s.round) }

// At returns the target of a step, and the index of the case among that target's.
func (s Schedule) At(step int) (target, index int) {
	if step < earlyRounds*len(s.early) {
		t := s.early[step%len(s.early)]
		return t.target, step/len(s.early)*t.weight + t.nth
	}
	step -= earlyRounds * len(s.early)
	t, round := s.round[step%len(s.round)], step/len(s.round)
	if !t.late {
		round += earlyRounds
	}
	return t.target, round*t.weight + t.nth
}
