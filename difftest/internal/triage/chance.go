package triage

import (
	"context"
	"math"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

// A fault may show only by chance, as through the order of a Go map. So a failure is run again to measure how often it shows.
const (
	runsIfSteady = 16  // this many failures in a row count as every time
	runsIfNot    = 200 // after a pass
	measureLimit = 3 * time.Second
	// An order that needs one slot of a small Go map shows once in eight, and a case may come to that as it shrinks.
	minRepeats = 32
	maxRepeats = 2_000
)

// failureRate returns the share of runs in which a case shows its fault again. It is 1 for a steady one.
func failureRate(ctx context.Context, s *trial.Session, f trial.Failure) (rate float64, err error) {
	same, deadline := sameFault(f), time.Now().Add(measureLimit)
	failed, runs := 0, 0
	for runs < runsIfSteady || failed < runs && runs < runsIfNot {
		_, fails, err := same(ctx, hurriedFor(s, f), f.Case)
		if err != nil {
			return 1, err
		}
		if runs++; fails {
			failed++
		}
		isLate := time.Now().After(deadline) && (failed == runs || runs >= runsIfSteady)
		if isLate || failed == runs && runs >= steadyAfter(f.Kind) {
			break
		}
	}
	return float64(failed) / float64(runs), nil
}

// steadyAfter asks for fewer failures in a row where each costs a wait or a new process.
func steadyAfter(kind string) int {
	switch kind {
	case impl.Hangs:
		return 1
	case impl.Crashes, impl.Nonsense:
		return 3
	}
	return runsIfSteady
}

// repeatsFor returns how many runs it takes to miss a fault of that rate with no more than the given chance.
func repeatsFor(rate, missChance float64) int {
	if rate <= 0 || rate >= 1 {
		return 1
	}
	return min(max(int(math.Ceil(math.Log(missChance)/math.Log(1-rate))), minRepeats), maxRepeats)
}
