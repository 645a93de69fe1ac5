package faults

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
)

// Most mutants fall to the first cases, and most of the rest to none. So each gets a few cases alone, and then the survivors
// are planted many at a time, and the groups are dealt anew for each stretch of cases, in case one mutant hides another.
// A mutant counts as found only when it fails a case alone, and the unchanged source passes that case.
const (
	largestGroup = 25
	// A probe that takes longer than this over one stretch has hung.
	probeLimit = 10 * time.Minute
)

// Budget says how many cases a mutant may take.
type Budget struct {
	Cases   int
	Alone   int // the first so many
	Stretch int // the most between two deals
}

// Hunt looks for each of some mutants.
type Hunt struct {
	Budget
	Jobs int
	// Probe plants mutants together, and returns the first of the steps that fails, or nil.
	Probe func(ctx context.Context, planted []Fault, steps Steps) (*Notice, error)
	Found func(Fault, Notice) // is called for one at a time

	lock      sync.Mutex
	survivors []Fault
}

// Run returns the mutants that no case of the budget shows.
func (h *Hunt) Run(ctx context.Context, mutants []Fault) ([]Fault, error) {
	h.survivors = slices.Clone(mutants)
	for from := 0; from < h.Cases && len(h.survivors) > 0; {
		steps := Steps{From: from, To: min(from+h.Stretch, max(2*from, h.Alone), h.Cases)}
		groups := deal(h.survivors, uint64(from), 2)
		if from == 0 {
			groups = each.Of(mutants, func(f Fault) []Fault { return []Fault{f} })
			if err := h.control(ctx, steps); err != nil {
				return nil, err
			}
		}
		screens, screensCtx := errgroup.WithContext(ctx)
		screens.SetLimit(h.Jobs)
		for _, group := range groups {
			screens.Go(func() error { return h.screen(screensCtx, group, steps) })
		}
		if err := screens.Wait(); err != nil {
			return nil, err
		}
		from = steps.To
	}
	return h.survivors, nil
}

// deal shuffles mutants into groups, so many at least. No group has two of one function, since only one would take effect.
func deal(mutants []Fault, seed uint64, least int) [][]Fault {
	groups := make([][]Fault, max(least, (len(mutants)+largestGroup-1)/largestGroup))
	for _, i := range rand.New(rand.NewPCG(seed, 0)).Perm(len(mutants)) {
		slices.SortStableFunc(groups, func(a, b []Fault) int { return len(a) - len(b) })
		clashes := func(other Fault) bool { return other.function == mutants[i].function }
		at := slices.IndexFunc(groups, func(group []Fault) bool { return !slices.ContainsFunc(group, clashes) })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], mutants[i])
	}
	return slices.DeleteFunc(groups, func(group []Fault) bool { return len(group) == 0 })
}

// probe tries again, with more patience, what has failed only by taking too long.
func (h *Hunt) probe(ctx context.Context, planted []Fault, steps Steps) (*Notice, error) {
	notice, err := h.Probe(ctx, planted, steps)
	if notice == nil || !notice.TimedOut || len(planted) > 1 {
		return notice, err
	}
	steps.Patient = true
	return h.Probe(ctx, planted, steps)
}

// screen finds those of a group that fail one of the steps.
func (h *Hunt) screen(ctx context.Context, group []Fault, steps Steps) error {
	if len(group) == 0 {
		return nil
	}
	notice, err := h.probe(ctx, group, steps)
	if notice == nil || err != nil {
		return err
	}
	if len(group) == 1 {
		return h.confirm(ctx, group[0], *notice, Steps{From: steps.From, To: notice.Step + 1})
	}
	innocent, err := h.blame(ctx, group, Steps{From: notice.Step, To: notice.Step + 1})
	if err != nil {
		return err
	}
	if len(innocent) < len(group) {
		return h.screen(ctx, innocent, Steps{From: notice.Step, To: steps.To})
	}
	// It takes two of them, or what earlier cases left behind.
	half := len(group) / 2
	return errors.Join(h.screen(ctx, group[:half], steps), h.screen(ctx, group[half:], steps))
}

// blame finds those of a failed group that fail the step alone, and returns the others.
func (h *Hunt) blame(ctx context.Context, group []Fault, step Steps) (innocent []Fault, err error) {
	for half := range slices.Chunk(group, (len(group)+1)/2) {
		notice, err := h.probe(ctx, half, step)
		if notice != nil && len(half) == 1 {
			half, err = nil, h.confirm(ctx, half[0], *notice, step)
		} else if notice != nil {
			half, err = h.blame(ctx, half, step)
		}
		if err != nil {
			return nil, err
		}
		innocent = append(innocent, half...)
	}
	return innocent, nil
}

// confirm counts a mutant as found, if the unchanged source passes the steps that it failed.
func (h *Hunt) confirm(ctx context.Context, mutant Fault, notice Notice, steps Steps) error {
	if steps.To > h.Alone { // the first ones have been tried for all
		if err := h.control(ctx, steps); err != nil {
			return err
		}
	}
	h.lock.Lock()
	defer h.lock.Unlock()
	h.survivors = slices.DeleteFunc(h.survivors, func(f Fault) bool { return f.Name == mutant.Name })
	h.Found(mutant, notice)
	return nil
}

func (h *Hunt) control(ctx context.Context, steps Steps) error {
	notice, err := h.probe(ctx, nil, steps)
	if notice != nil {
		return fmt.Errorf("with no mutant, step %d of the run (%s) fails: %w", notice.Step, notice.Target, notice.Why)
	}
	return err
}

// Prober returns a [Hunt]'s Probe, for mutants that all need the solver, or all do not. They must share a build, or be only one.
func (c *Campaign) Prober(solver, tiny bool) func(context.Context, []Fault, Steps) (*Notice, error) {
	return func(ctx context.Context, planted []Fault, steps Steps) (*Notice, error) {
		if at := slices.IndexFunc(planted, func(f Fault) bool { return !c.SharesABuild(f) }); at >= 0 && len(planted) > 1 {
			return nil, fmt.Errorf("%s is not in the build", planted[at].Summary)
		}
		program, err := c.program(ctx, tiny, planted...)
		if err != nil {
			return nil, err
		}
		out, err := os.MkdirTemp(c.scratch, "")
		if err != nil {
			return nil, err
		}
		defer func() { _ = os.RemoveAll(out) }()
		limited, cancel := context.WithTimeout(ctx, probeLimit)
		defer cancel()
		order := Order{Faults: namesOf(planted), Targets: c.targets(solver), Seed: c.Seed, Out: out, Probe: &steps, Memory: c.scratch}
		_, err = execute(limited, program, order, c.Lender)
		if err == nil || ctx.Err() != nil || errors.Is(err, errLean) {
			return nil, errors.Join(ctx.Err(), err)
		}
		step, target := lastStep(out, steps)
		_, noTimeout := os.Stat(filepath.Join(out, timeoutFile))
		return &Notice{step, target, err, noTimeout == nil}, nil
	}
}
