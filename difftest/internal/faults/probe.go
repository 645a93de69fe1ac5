package faults

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/internal/callwatch"
)

// Steps are those of a run from From up to, but not including, To.
type Steps struct {
	From, To int
	Patient  bool // each time limit is several times longer
}

const (
	stepFile    = "step"
	timeoutFile = "timeout" // a probe leaves it if it failed only by taking too long
	patience    = 4
	maxBytes    = 3 << 30
	// A check's questions have time limits of their own, but not all that it does with the engine has, nor has a generator.
	stepLimit, solverStepLimit = 15 * time.Second, 40 * time.Second
	// A mutant that garbles the talk with the solver makes each case wait for the time-out. A run would fail once that is
	// ten cases and 1%. A probe is too short for that, so it waits less, and wants fewer cases but a larger share.
	solverTimeout = 2 * time.Second
)

var toleratedTimeouts = tally.Tolerance{Count: 2, Percent: 10}

// probe checks the order's steps one at a time, and fails at the first wrong answer, with no minimizing.
// It notes each step before it takes it, since a mutant may end the process.
func (o Order) probe(ctx context.Context) error {
	go exitIfMemoryFills()
	chosen, err := targets.Choose(o.Targets, impl.Engine)
	if err != nil {
		return err
	}
	progress, err := os.Create(filepath.Join(o.Out, stepFile))
	if err != nil {
		return err
	}
	setup := trial.Setup{Implementation: impl.Engine, Timeout: difftest.DefaultTimeout, Log: io.Discard, Memory: o.Memory}
	if chosen[0].NeedsSolver {
		setup.Timeout = solverTimeout
	}
	limit := map[bool]time.Duration{false: stepLimit, true: solverStepLimit}[chosen[0].NeedsSolver]
	if o.Probe.Patient || o.Watched != nil {
		setup.Timeout, limit = patience*setup.Timeout, patience*limit
	}
	timedOut := func(err error) error {
		return errors.Join(err, os.WriteFile(filepath.Join(o.Out, timeoutFile), nil, 0o644))
	}
	var sums trace
	session, counts := trial.NewSession(ctx, setup), tally.Counts{}
	defer session.Close()
	schedule := trial.NewSchedule(chosen)
	watchdog := time.AfterFunc(limit, func() { log.Fatal(timedOut(errors.New("the case hangs"))) })
	defer watchdog.Stop()
	for step := o.Probe.From; step < o.Probe.To; step++ {
		which, index := schedule.At(step)
		target := chosen[which]
		if _, err := progress.WriteAt(fmt.Appendf(nil, "%d %-40s", step, target.Name), 0); err != nil {
			return err
		}
		watchdog.Reset(limit)
		if o.Watched != nil && step%stepsPerSum == 0 {
			sums = append(sums, callwatch.Take())
		}
		c, exists := target.CaseAt(o.Seed, index)
		if !exists {
			continue
		}
		outcome, err := session.Judge(ctx, target, c, trial.InRun(counts))
		if err == nil && len(outcome.New) == 0 {
			outcome, err = session.Lend(ctx, target, index, c, chosen, trial.InRun(counts))
		}
		if o.Watched != nil { // survivors that are planted together may fail a case
			continue
		} else if len(outcome.New) > 0 && outcome.New[0].Kind == impl.Hangs {
			return timedOut(outcome.New[0].Disagreement)
		} else if len(outcome.New) > 0 {
			return outcome.New[0].Disagreement
		} else if err != nil && !trial.IsUnchecked(err) {
			return err
		}
		timeouts, taken := counts[trial.TimeOuts], step+1-o.Probe.From
		if toleratedTimeouts.Exceeded(int64(timeouts), int64(taken)) {
			return timedOut(fmt.Errorf("the solver gave no answer in %d of %d cases", timeouts, taken))
		}
	}
	data, err := json.Marshal(append(sums, callwatch.Take()))
	return errors.Join(err, os.WriteFile(filepath.Join(o.Out, sumsFile), data, 0o644))
}

func exitIfMemoryFills() {
	debug.SetMaxStack(128 << 20)
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	for range time.Tick(100 * time.Millisecond) {
		metrics.Read(heap)
		if heap[0].Value.Uint64() > maxBytes {
			log.Fatal("the fault fills the memory")
		}
	}
}

// Notice is where a probe failed.
type Notice struct {
	Step   int
	Target string // "" if the program did not even start
	Why    error
	// TimedOut says that it only took too long, which a busy machine can cause.
	TimedOut bool
}

// Reason is the first line of what the probe said.
func (n Notice) Reason() string {
	lines := strings.Split(strings.TrimSpace(n.Why.Error()), "\n")
	return fmt.Sprintf("%.100s", lines[min(1, len(lines)-1)]) // the first has the exit status
}

// lastStep reads how far a probe got.
func lastStep(out string, steps Steps) (step int, target string) {
	noted, _ := os.ReadFile(filepath.Join(out, stepFile)) // with no file, it got nowhere
	number, target, _ := strings.Cut(strings.TrimSpace(string(noted)), " ")
	step, _ = strconv.Atoi(number)
	return max(step, steps.From), target
}
