package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
	"github.com/heartwood-authz/heartwood/bench/internal/measure"
)

// The size at which the ratios are taken: the paper's largest.
const headlineSize = 50

// OpenFGA's memory store takes quadratic time to fill: minutes at the next size.
const largestForOpenFGA = 500

// stage is the work at one size.
type stage struct {
	size, stores, requests int
	scanned                int // how many of the requests the scanners answer; with 0 they stay out
}

var (
	fullStages = []stage{
		{5, 10, 500, 500}, {10, 10, 500, 500}, {20, 10, 500, 500}, {30, 10, 500, 500}, {40, 10, 500, 500}, {50, 10, 500, 500},
		{500, 2, 2000, 100}, {5000, 1, 5000, 25},
	}
	quickStages = []stage{{5, 4, 500, 500}, {50, 6, 500, 500}, {500, 1, 2000, 50}, {5000, 1, 2000, 0}}
)

// scans reports whether a contestant reads all its tuples or policies for each request, which is slow in a large world.
func scans(c contestant.Contestant) bool {
	return c.Name == contestant.OpenFGA.Name || c.Name == contestant.Unsliced.Name || c.Name == contestant.CedarGoLinked.Name
}

var peers = []contestant.Contestant{contestant.CedarGo, contestant.OPA, contestant.OpenFGA}

// row is one contestant's result on one application at one size.
type row struct {
	app  string
	size int
	*measure.Result
}

// requests is the paper's evaluation: each contestant on each application, at each size.
func (b *bench) requests() error {
	for _, a := range b.apps {
		for _, s := range b.stages {
			fmt.Fprintf(b.progress, "  %s, %d entities a type\n", a.Name, s.size)
			if err := b.stage(a, s); err != nil {
				return fmt.Errorf("%s at %d entities a type: %w", a.Name, s.size, err)
			}
		}
		b.printRequests(a)
	}
	for _, a := range b.apps {
		b.peerGoals(a)
	}
	for _, a := range b.apps {
		if a.Templates != nil {
			for _, size := range []int{headlineSize, 10 * headlineSize} {
				if ratio := b.speedup(a, size, contestant.Sliced, contestant.Unsliced); !math.IsNaN(ratio) {
					b.atLeast(20, ratio, "times as fast with slicing, %s at %d", a.Name, size)
				}
			}
		}
	}
	return b.allocations()
}

// uuids repeats the stage at the headline size with ids that are too long for the engine's fast hash.
func (b *bench) uuids() error {
	headline := b.stages[slices.IndexFunc(b.stages, func(s stage) bool { return s.size == headlineSize })]
	for _, a := range b.apps {
		a = a.WithUUIDs()
		if err := b.stage(a, headline); err != nil {
			return fmt.Errorf("%s: %w", a.Name, err)
		}
		b.printRequests(a)
		b.peerGoals(a)
	}
	return nil
}

// peersOn returns the peers that have a model of the application.
func peersOn(a *app.App) []contestant.Contestant {
	if a.RegoClosure == nil {
		return peers
	}
	return append(slices.Clip(peers), contestant.OPAClosure)
}

func (b *bench) peerGoals(a *app.App) {
	for _, peer := range peersOn(a) {
		target := 100.0
		if peer.Name == contestant.CedarGo.Name {
			target = 10
		}
		b.atLeast(target, b.speedup(a, headlineSize, contestant.Heartwood, peer), "times as fast as %s, %s", peer.Name, a.Name)
	}
}

func (b *bench) stage(a *app.App, s stage) error {
	field := append([]contestant.Contestant{contestant.Heartwood}, peersOn(a)...)
	if a.Templates != nil {
		field = append(field, contestant.Sliced, contestant.Unsliced, contestant.CedarGoLinked)
	}
	field = slices.DeleteFunc(field, func(c contestant.Contestant) bool {
		return scans(c) && s.scanned == 0 || c.Name == contestant.OpenFGA.Name && s.size > largestForOpenFGA
	})
	runners := make([]measure.Runner, len(field))
	for i, c := range field {
		runners[i].Result = &measure.Result{Name: c.Name}
		if scans(c) {
			runners[i].Limit = s.scanned
		}
		b.rows = append(b.rows, row{a.Name, s.size, runners[i].Result})
	}
	random := b.random(s.size)
	for range s.stores {
		if err := heat(field, runners, a.Generate(random, s.size), random, s.requests); err != nil {
			return err
		}
	}
	return nil
}

// The requests to warm up on.
const warmUpRequests = 5000

// heat loads one world into each contestant, and times them on it.
func heat(field []contestant.Contestant, runners []measure.Runner, w *app.World, random *rand.Rand, requests int) error {
	for i, c := range field {
		load, err := c.Prepare(w)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		engine, cost, err := measure.Load(load)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name, err)
		}
		defer func() {
			engine.Close()
			runners[i].Engine = nil // or the next load would be credited with freeing it
		}()
		result := runners[i].Result
		runners[i].Engine, result.Loads, result.Kept = engine, append(result.Loads, float64(cost.Time)), append(result.Kept, cost.Kept)
	}
	return measure.Heat(runners, w.Requests(random, requests), w.Requests(random, warmUpRequests))
}

// loaded gives a contestant a world, untimed.
func loaded(c contestant.Contestant, w *app.World) (contestant.Engine, error) {
	load, err := c.Prepare(w)
	if err != nil {
		return nil, err
	}
	return load()
}

// allocations counts on one processor, where no other goroutine adds to the count.
func (b *bench) allocations() error {
	most := 0.0
	for _, a := range b.apps {
		random := b.random(0)
		w := a.Generate(random, headlineSize)
		for _, c := range []contestant.Contestant{contestant.Heartwood, contestant.Sliced} {
			if c.Name == contestant.Sliced.Name && a.Templates == nil {
				continue
			}
			engine, err := loaded(c, w)
			if err != nil {
				return err
			}
			requests := w.Requests(random, 1000)
			decide := engine.Hold(requests)
			most = max(most, testing.AllocsPerRun(5, func() {
				for i := range requests {
					_, _ = decide(i) // the heats have checked the answers
				}
			}))
		}
	}
	b.atMost(0, most, "allocations in 1,000 requests, on the worst model")
	return nil
}

// speedup is the ratio of two contestants' medians, or NaN at a size that was not run.
func (b *bench) speedup(a *app.App, size int, fast, slow contestant.Contestant) float64 {
	medians := map[string]float64{}
	for _, r := range b.rows {
		if r.app == a.Name && r.size == size {
			medians[r.Name] = r.Times.Median()
		}
	}
	return medians[slow.Name] / medians[fast.Name]
}
