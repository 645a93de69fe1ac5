package symcc

import (
	"context"
	"time"
)

// An input with everyday values is a courtesy, so the solver gets only this long to find one.
const everydayTime = 3 * time.Second

// plain returns a solution of the same goal that is easy to read: small, and with everyday values where those will do.
func (s *session) plain(ctx context.Context, found *solution) *solution {
	e := found.environment
	e.mutex.Lock()
	defer e.mutex.Unlock()
	found.shrink()
	if found.IsEveryday() {
		return found
	}
	ctx, cancel := context.WithTimeoutCause(ctx, everydayTime, ErrNoAnswer)
	defer cancel()
	best, bounds := found, e.Everyday(found.formula)
	kept := e.True
	// keep takes all of the bounds that it can, and halves the list to find those that it cannot.
	var keep func(from, to int)
	keep = func(from, to int) {
		more := e.And(kept, e.And(bounds[from:to]...))
		better, err := s.findWhere(ctx, e, found.goal, more)
		switch {
		case better != nil:
			best, kept = better, more
		case err == nil && to-from > 1:
			keep(from, (from+to)/2)
			keep((from+to)/2, to)
		}
	}
	if len(bounds) > 0 {
		keep(0, len(bounds))
	}
	if best != found {
		best.shrink()
	}
	return best
}

func (found *solution) shrink() {
	found.Shrink(func() bool {
		if found.goal.judge != nil {
			return found.goal.judge(found.World)
		}
		seen, err := found.environment.observe(found.World, nil)
		return err == nil && found.goal.isMet(seen)
	})
}
