package main

import (
	"fmt"
	"runtime"
	"time"

	"github.com/heartwood-authz/heartwood/bench/internal/measure"
	"github.com/heartwood-authz/heartwood/bench/internal/usecase"
)

// applications times Cedar's example applications, in each way that their entities may come.
func (b *bench) applications() error {
	if b.useCases == "" {
		fmt.Fprintln(b.out, "\nThe part applications is left out: name their folder with -applications.")
		return nil
	}
	all, err := usecase.ReadAll(b.useCases)
	if err != nil {
		return err
	}
	t := b.table("Applications: the mean for a request, with getting its entities", "application", "entities", "heartwood", "cedar-go", "times as fast")
	for _, a := range all {
		ways, err := a.Ways()
		if err != nil {
			return err
		}
		for _, way := range ways {
			var ours, theirs, ratios measure.Samples
			for turn := range 3 * b.rounds {
				ours, theirs = append(ours, meanTime(way.Heartwood, len(a.Allowed))), append(theirs, meanTime(way.CedarGo, len(a.Allowed)))
				ratios = append(ratios, theirs[turn]/ours[turn])
			}
			t.add(a.Name, way.Name, duration(ours.Median()), duration(theirs.Median()), number(ratios.Median()))
			b.atLeast(way.Goal, ratios.Median(), "times as fast as cedar-go, %s, %s", a.Name, way.Name)
		}
	}
	t.print()
	return nil
}

// meanTime goes round the requests for long enough to pay for collecting their garbage, and returns the nanoseconds for one.
func meanTime(decide usecase.Decide, requests int) float64 {
	const turn, roundsUnclocked = 30 * time.Millisecond, 16
	runtime.GC()
	start, decided := time.Now(), 0
	for ; time.Since(start) < turn; decided += roundsUnclocked * requests {
		for range roundsUnclocked {
			for position := range requests {
				_, _ = decide(position) // Ways has checked the answers
			}
		}
	}
	return float64(time.Since(start)) / float64(decided)
}
