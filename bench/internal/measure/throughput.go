package measure

import (
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
)

// Throughput returns the requests a second that one goroutine on each engine answer together, over a short time.
func Throughput(requests []app.Request, engines ...contestant.Engine) float64 {
	const window = 40 * time.Millisecond
	deciders, counts := make([]contestant.Decide, len(engines)), make([]int, len(engines))
	for n, engine := range engines {
		deciders[n] = engine.Hold(requests)
	}
	var running sync.WaitGroup
	start := time.Now()
	for n, decide := range deciders {
		running.Go(func() {
			for time.Since(start) < window {
				for i := range requests {
					_, _ = decide(i) // a heat has checked the answers
				}
				counts[n] += len(requests)
			}
		})
	}
	running.Wait()
	took, total := time.Since(start), 0
	for _, count := range counts {
		total += count
	}
	return float64(total) / took.Seconds()
}
