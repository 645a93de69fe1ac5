// Package measure times engines on the same requests, once they have been seen to agree.
package measure

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
)

// Samples is a list of measurements.
type Samples []float64

// Quantile returns the sample below which a share of them lie.
func (s Samples) Quantile(share float64) float64 {
	if len(s) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(s))
	return sorted[min(int(share*float64(len(s))), len(s)-1)]
}

// Median returns the middle sample.
func (s Samples) Median() float64 { return s.Quantile(0.5) }

// Many clocks step by this many nanoseconds.
const clockStep = 10

// clockEach fills times with the nanoseconds that each request took, the clock's own cost included.
func clockEach(decide contestant.Decide, times Samples) error {
	start := time.Now()
	before := time.Since(start)
	for i := range times {
		if _, err := decide(i); err != nil {
			return err
		}
		after := time.Since(start)
		times[i], before = float64(after-before), after
	}
	// Spreading the readings evenly over a step lets a median fall between two steps.
	for i := range times {
		_, fraction := math.Modf(float64(i) * math.Phi)
		times[i] += (fraction - 0.5) * clockStep
	}
	return nil
}

// ClockCost returns the median nanoseconds that are read for a request that does nothing.
var ClockCost = sync.OnceValue(func() float64 {
	medians, times := make(Samples, 50), make(Samples, 2000)
	for i := range medians {
		_ = clockEach(func(int) (bool, error) { return false, nil }, times) // it cannot fail
		medians[i] = times.Median()
	}
	return medians.Quantile(0) // too low a cost counts against the fastest engine, not for it
})
