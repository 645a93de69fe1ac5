package measure

import (
	"fmt"
	"runtime"
	"time"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
)

// Result gathers one contestant's measurements over several heats.
type Result struct {
	Name        string
	Times       Samples // nanoseconds for each request, less the clock's cost
	Unclocked   Samples // for each heat, the mean nanoseconds of a pass with no clock inside; only if that is short
	Allocations Samples // for each heat, the mean for a request, timed or not
	Allowed     int
	Loads       Samples // nanoseconds
	Kept        Samples // bytes
}

// Runner is a loaded engine in a heat.
type Runner struct {
	Engine contestant.Engine
	Result *Result
	Limit  int // if not 0, it answers only this many of the requests
}

func (r Runner) share(requests []app.Request) []app.Request {
	if r.Limit > 0 {
		return requests[:min(r.Limit, len(requests))]
	}
	return requests
}

const (
	warmUpTime     = 10 * time.Millisecond
	unclockedLimit = 100 * time.Millisecond
)

// Heat checks that the runners agree on each request, and then times each. The first runner must have no limit.
// They warm up on other requests, since a processor learns the branches of those that it has just seen.
func Heat(runners []Runner, requests, warmUp []app.Request) error {
	if err := agree(runners, requests); err != nil {
		return err
	}
	for _, r := range runners {
		if err := r.time(r.share(requests), warmUp); err != nil {
			return fmt.Errorf("%s: %w", r.Result.Name, err)
		}
	}
	return nil
}

func agree(runners []Runner, requests []app.Request) error {
	want := make([]bool, len(requests))
	for n, r := range runners {
		decide := r.Engine.Hold(requests)
		for i, request := range r.share(requests) {
			allowed, err := decide(i)
			switch {
			case err != nil:
				return fmt.Errorf("%s, on %v: %w", r.Result.Name, request, err)
			case n > 0 && allowed != want[i]:
				return fmt.Errorf("%s and %s disagree on %v: the first allows it: %t", runners[0].Result.Name, r.Result.Name, request, want[i])
			case allowed:
				want[i] = true
				r.Result.Allowed++
			}
		}
	}
	return nil
}

func (r Runner) time(requests, warmUp []app.Request) error {
	cost, times, warm := ClockCost(), make(Samples, len(requests)), r.Engine.Hold(warmUp)
	runtime.GC() // nobody pays for another's garbage
	decide := r.Engine.Hold(requests)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before) // it stops the world, which would undo a warm-up
	untimed := 0
	for start := time.Now(); time.Since(start) < warmUpTime; untimed++ {
		if _, err := warm(untimed % len(warmUp)); err != nil {
			return err
		}
	}
	start := time.Now()
	if err := clockEach(decide, times); err != nil {
		return err
	}
	if time.Since(start) < unclockedLimit {
		start = time.Now()
		for i := range requests {
			_, _ = decide(i) // each has just been answered
		}
		r.Result.Unclocked = append(r.Result.Unclocked, float64(time.Since(start))/float64(len(requests)))
		untimed += len(requests)
	}
	runtime.ReadMemStats(&after)
	r.Result.Allocations = append(r.Result.Allocations, float64(after.Mallocs-before.Mallocs)/float64(untimed+len(requests)))
	for _, t := range times {
		r.Result.Times = append(r.Result.Times, t-cost)
	}
	return nil
}
