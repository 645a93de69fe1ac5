package difftest

import (
	"context"
	"errors"
	"fmt"
	"runtime/pprof"
	"slices"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

func (r *runner) work(ctx context.Context, session *Session, checkpoints <-chan time.Time) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", trial.ErrHarness, cause)
		}
	}()
	for !r.ending.Load() && ctx.Err() == nil {
		select {
		case <-checkpoints:
			if err := r.checkpoint(); err != nil {
				return err
			}
		default:
		}
		step := int(r.nextStep.Add(1) - 1)
		if r.Cases > 0 && step >= r.Cases {
			break
		}
		if which, index := r.schedule.At(step); index%r.Shards == r.Shard-1 {
			if err := r.checkOne(ctx, session, which, index, 0); err != nil {
				return err
			}
		}
	}
	return nil
}

// commandFor returns the command whose last case is this one.
func (r *runner) commandFor(target *trial.Target, index int) string {
	if r.command != "" {
		return r.command
	}
	if target.IsMutation(index) {
		return fmt.Sprintf("heartwood diff --coverage --seed %d # with the same sources and targets", r.Seed)
	}
	command := fmt.Sprintf("heartwood diff --target %s --seed %d --cases %d", target.Name, r.Seed, index+1)
	if r.Application != nil {
		command += " # with the same application"
	}
	return command
}

// commandForLent returns a command that meets again a case of one target's on which another has failed.
func (r *runner) commandForLent(owner, other *trial.Target, index int) string {
	rounds := index/max(owner.Weight, 1) + 1
	both := trial.Target{Name: owner.Name + "," + other.Name}
	return r.commandFor(&both, rounds*trial.NewSchedule([]*trial.Target{owner, other}).Round()-1)
}

// A discarded case is replaced, so that a run checks as many as it was asked to. This is the most draws for one place.
const maxDraws = 10

func (r *runner) checkOne(ctx context.Context, session *Session, which, index, draw int) error {
	target := r.targets[which]
	// An overflow of the stack cannot be recovered from. Go's report of it shows this label.
	pprof.SetGoroutineLabels(pprof.WithLabels(ctx, pprof.Labels("case", r.commandFor(target, index))))
	c, exists := target.CaseAt(r.Seed^trial.Mix(uint64(draw)), index) // trial.Mix(0) is 0
	if !exists {
		r.noteExhausted(which)
		return nil
	}
	counts := tally.Counts{}
	mode, asking := trial.InRun(counts), session.inner
	mode.CountOperators = tally.InSample(index)
	if r.ledger.ExpectsHang(c) {
		asking = asking.Hurried()
	}
	outcome, err := asking.Examine(ctx, target, c, mode)
	if err == nil && len(outcome.New)+len(outcome.Old) == 0 {
		var lent trial.Outcome
		lent, err = asking.Lend(ctx, target, index, c, r.targets, mode)
		outcome.New, outcome.Old = lent.New, lent.Old
	}
	if err == nil {
		outcome, err = triage.Settle(ctx, session.inner, outcome)
	}
	if err == nil && r.mayBeMasked() {
		outcome, err = triage.Unmask(ctx, session.inner, outcome)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err == nil || trial.IsUnchecked(err) {
		checked := r.record(which, counts, outcome, err)
		if errors.Is(err, trial.ErrDiscarded) && target.Generate != nil && draw+1 < maxDraws {
			return r.checkOne(ctx, session, which, index, draw+1)
		}
		origin := triage.Origin{Command: r.commandFor(target, index), After: checked}
		if lent := slices.Concat(outcome.New, outcome.Uncovered); len(lent) > 0 && lent[0].Target != target {
			origin.Command = r.commandForLent(target, lent[0].Target, index)
		}
		err = r.triage(ctx, session.inner, outcome, origin)
	}
	if err != nil {
		return fmt.Errorf("case %d of %s, seed %d: %w", index, target.Name, r.Seed, err)
	}
	return nil
}

func (r *runner) triage(ctx context.Context, session *trial.Session, outcome trial.Outcome, origin triage.Origin) error {
	switch {
	case len(outcome.New) > 0:
		if r.StopAtFirst && r.Known.list.IsEmpty() {
			r.ending.Store(true) // now, so that the other workers leave the processor to the minimizer
		}
		return r.ledger.Enter(ctx, session, outcome.New, origin)
	case len(outcome.Uncovered) > 0:
		return r.uncovered.Enter(ctx, session, outcome.Uncovered, origin)
	case len(outcome.Old) > 0:
		r.history.AddOld(outcome.Old)
	case len(outcome.Mended) > 0:
		return r.history.AddMended(ctx, session, outcome.Mended)
	}
	return nil
}

func (r *runner) noteFinding(f triage.Finding) error {
	if r.StopAtFirst && !f.Known {
		r.ending.Store(true)
	}
	return r.checkpoint()
}
