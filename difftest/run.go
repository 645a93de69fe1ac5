package difftest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// Options says what a run does.
type Options struct {
	Setup
	// Baseline, if not "", names an accepted build as Implementation does. A wrong answer that it gives too is old, and does not fail the run.
	Baseline string
	// Targets are names. None stands for all that suit the implementation and need no solver; "all" adds the solver's.
	Targets []string
	// Application, if not nil, has a user's own Schema and SchemaText, and perhaps Policies and Entities. The cases are
	// then drawn for it, as by [gen.NewApplication], and only the targets that can take them run.
	Application *gen.Case
	Seed        uint64
	// The run ends at whichever of these comes first; zero is no limit. Cases counts those of all targets and all shards.
	Cases int
	Time  time.Duration
	// StopAtFirst ends the run at its first finding that is not known.
	StopAtFirst bool
	// Shard counts from 1. Both are zero for a whole run.
	Shard, Shards int
	Jobs          int // how many copies of the model and the implementation work at once; 1 if zero
	// Out is the folder in which cases are stored, and with them the result. Nothing is stored if it is "".
	Out string
	// KeepResult stores the result even if there is no finding.
	KeepResult bool
	Known      Known
	// History, if not "", is a file that `report --history` keeps. Its cases are replayed before any is drawn.
	History string
	// Coverage builds the implementation so that it measures what the run reaches of its code.
	Coverage bool
	// Progress, if not nil, is called from time to time with the counts so far. They leave out what is old by the baseline.
	Progress func(cases, disagreements int)

	command string // what meets a case again that no seed gives
}

// While the model works on one case, this many workers of its job prepare others, so that it seldom waits.
const workersPerJob = 12

// Run generates cases and checks them. It minimizes and stores the first new disagreement of each signature.
//
// An error means that the run is incomplete, or checked nothing. Unless it could not start, there is a result all the same.
func Run(ctx context.Context, options Options) (*Result, error) {
	chosen, err := targets.Choose(options.Targets, options.implementation())
	if err == nil && options.Application != nil {
		chosen, err = applicationTargets(ctx, options)
	}
	if err != nil {
		return nil, err
	}
	return runTargets(ctx, options, chosen)
}

// RunCase is a run of one case that was met elsewhere, as by a fuzzer. A finding names the command as the way to meet it again.
// Of the options, Targets, Application, Cases and the shards play no part.
func RunCase(ctx context.Context, options Options, target *Target, c gen.Case, command string) (*Result, error) {
	only := *target.inner
	only.Generate, only.Enumerate, only.Count = nil, func(int) gen.Case { return c }, func() int { return 1 }
	options.Targets, options.Application, options.Cases, options.Shard, options.Shards, options.command = nil, nil, 1, 0, 0, command
	return runTargets(ctx, options, []*trial.Target{&only})
}

func runTargets(ctx context.Context, options Options, chosen []*trial.Target) (*Result, error) {
	r, err := newRunner(ctx, options, chosen)
	if err != nil {
		return nil, err
	}
	defer r.close()
	if err := r.prepareCoverage(); err != nil {
		return nil, err
	}
	remembered, err := r.rememberedCases()
	if err != nil {
		return nil, err
	}
	// First of all, so that a folder that cannot be written fails now, and an earlier result there cannot pass for this one.
	if err := r.checkpoint(); err != nil {
		return nil, err
	}
	if err := r.startUp(ctx); err != nil {
		return nil, errors.Join(err, r.save(r.snapshot(err.Error())))
	}
	if err := r.steer(ctx); err != nil {
		return nil, errors.Join(err, r.save(r.snapshot(err.Error())))
	}
	busyBefore := r.oracleBusy()
	err = r.checkCases(ctx, remembered)
	if ctx.Err() != nil {
		err = errInterrupted
	}
	result := r.snapshot("")
	result.OracleBusy = (r.oracleBusy() - busyBefore).Seconds() / result.Seconds / float64(len(r.sessions))
	if err == nil {
		err = r.checkedSomething(result)
	}
	if err == nil && r.Coverage {
		result.Coverage, err = r.readCoverage(ctx)
	}
	if err != nil {
		result.Stopped = err.Error()
	} else if r.StopAtFirst && result.HasNewFindings() {
		result.Stopped = "it was told to stop at its first finding"
	}
	return result, errors.Join(err, r.save(result))
}

var errInterrupted = errors.New("the run was interrupted")

func (r *runner) checkCases(ctx context.Context, remembered []*corpus.Finding) error {
	r.started = time.Now()
	if err := r.replayRemembered(ctx, remembered); err != nil {
		return err
	}
	if r.Time > 0 {
		defer time.AfterFunc(r.Time, func() { r.ending.Store(true) }).Stop()
	}
	checkpoints := time.NewTicker(checkpointInterval)
	defer checkpoints.Stop()
	workers, workCtx := errgroup.WithContext(ctx)
	for _, session := range r.sessions {
		for range workersPerJob {
			workers.Go(func() error { return r.work(workCtx, session, checkpoints.C) })
		}
	}
	return workers.Wait()
}

type runner struct {
	Options
	targets    []*trial.Target
	schedule   trial.Schedule
	sessions   []*Session
	nextStep   atomic.Int64
	started    time.Time
	ending     atomic.Bool
	ledger     triage.Ledger
	uncovered  triage.Ledger
	history    triage.History
	saving     sync.Mutex // keeps an older checkpoint from replacing a newer
	notOffered []*trial.Target
	counters   string // the folder for the implementation's coverage, or ""

	lock      sync.Mutex // guards what follows
	result    Result
	decisions Decisions
	checked   int
	failed    int
	unchecked int          // for want of support
	exhausted map[int]bool // the targets that have no more cases, or do not run
}

func newRunner(ctx context.Context, options Options, targets []*trial.Target) (*runner, error) {
	options.Implementation = options.implementation()
	if options.Shard == 0 && options.Shards == 0 {
		options.Shard, options.Shards = 1, 1
	}
	switch {
	case options.Implementation == impl.Lean:
		return nil, errModelAsSubject
	case options.Baseline == impl.Lean:
		return nil, errors.New("the Lean model is never wrong, so as a baseline it would make nothing old: leave --baseline out")
	case options.Baseline != "" && impl.CheckName(options.Baseline) != nil:
		return nil, fmt.Errorf("the baseline: %w", impl.CheckName(options.Baseline))
	case options.Shard < 1 || options.Shard > options.Shards:
		return nil, fmt.Errorf("there is no shard %d of %d: shards count from 1", options.Shard, options.Shards)
	case options.Cases < 0 || options.Time < 0 || options.Jobs < 0:
		return nil, errors.New("cases, time and jobs cannot be negative")
	}
	r := &runner{Options: options, targets: targets, schedule: trial.NewSchedule(targets), exhausted: map[int]bool{}}
	r.result = Result{
		Format: resultFormat, Seed: r.Seed, Shard: r.Shard, Shards: r.Shards, Implementation: r.Implementation, Baseline: r.Baseline,
		Targets: each.Of(targets, func(t *trial.Target) TargetResult { return TargetResult{Name: t.Name, Counts: tally.Counts{}} }),
	}
	r.ledger = triage.Ledger{Known: r.Known.list, Out: r.Out, Stored: r.noteFinding}
	r.uncovered = triage.Ledger{Uncovered: true, Out: r.Out, Stored: func(triage.Finding) error { return r.checkpoint() }}
	for range max(options.Jobs, 1) {
		session, err := NewSession(ctx, options.Setup)
		if err != nil {
			return nil, err
		}
		session.inner.Setup.Baseline = r.Baseline
		r.sessions = append(r.sessions, session)
	}
	return r, nil
}

func (r *runner) close() {
	for _, session := range r.sessions {
		session.Close()
	}
	_ = os.RemoveAll(r.counters) // it is temporary
}

func (r *runner) needsModel() bool {
	return slices.ContainsFunc(r.targets, func(t *trial.Target) bool { return !t.Standalone })
}

// startUp starts all that the run needs, so that the clock counts only testing.
func (r *runner) startUp(ctx context.Context) error {
	subject, err := r.sessions[0].inner.Subject()
	if err != nil {
		return err
	}
	r.result.Version = subject.Version()
	if r.Baseline != "" {
		baseline, err := r.sessions[0].inner.Baseline()
		if err != nil {
			return err
		}
		r.result.BaselineVersion = baseline.Version()
	}
	if err := r.planTargets(ctx); err != nil {
		return err
	}
	if err := r.sessions[0].requireSoundAdapters(ctx); err != nil {
		return err
	}
	start := func(session *Session) error {
		for _, target := range r.targets {
			if target.NeedsNode && len(r.Targets) == 0 { // it is left out, or starts late
				continue
			} else if err := session.inner.Start(target); err != nil {
				return err
			}
		}
		return nil
	}
	var starting errgroup.Group
	starting.Go(func() error {
		// One job builds what is needed, or each would report every step.
		if err := start(r.sessions[0]); err != nil {
			return err
		}
		for _, session := range r.sessions[1:] {
			starting.Go(func() error { return start(session) })
		}
		return nil
	})
	if err := starting.Wait(); ctx.Err() == nil {
		return err
	}
	return errInterrupted
}

func (r *runner) oracleBusy() (busy time.Duration) {
	for _, session := range r.sessions {
		if !r.needsModel() {
			break
		}
		if model, err := session.inner.Model(); err == nil {
			busy += model.Oracle.Busy()
		}
	}
	return busy
}
