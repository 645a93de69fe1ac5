package main

import (
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"time"

	"github.com/heartwood-authz/heartwood/bench/internal/measure"
	"github.com/heartwood-authz/heartwood/bench/internal/rust"
)

// A duel is one job for Rust Cedar, and the same for Heartwood. Both give a digest of their results.
type duel struct {
	name, input string
	times       int     // how many requests or questions the job has
	goal        float64 // times as fast
	job         rust.Job
	ours        func() (digest uint64, err error)
}

// crate compares with Rust Cedar's crate. The two take short turns, and nothing is timed unless they agree.
func (b *bench) crate() error {
	program, err := rust.Start(b.progress)
	if errors.Is(err, exec.ErrNotFound) {
		fmt.Fprintln(b.out, "\nThe part crate is left out: it needs cargo.")
		return nil
	} else if err != nil {
		return err
	}
	defer program.Close()
	t := b.table("Rust Cedar's crate: the mean for one", "job", "input", "heartwood", "rust", "times as fast")
	run := func(d duel) error {
		fmt.Fprintf(b.progress, "  %s, %s\n", d.name, d.input)
		ours, theirs, ratios, err := d.fight(program, 3*b.rounds)
		if err != nil {
			return fmt.Errorf("%s, %s: %w", d.name, d.input, err)
		}
		t.add(d.name, d.input, duration(ours.Median()/float64(d.times)), duration(theirs.Median()/float64(d.times)), number(ratios.Median()))
		b.atLeast(d.goal, ratios.Median(), "times as fast as Rust, %s, %s", d.name, d.input)
		return nil
	}
	for _, duels := range []func(func(duel) error) error{b.modelDuels, b.applicationDuels, b.parsingDuels, b.typedDuels, b.analysisDuels} {
		if err := duels(run); err != nil {
			return err
		}
	}
	t.print()
	return nil
}

func (d duel) fight(program *rust.Program, turns int) (ours, theirs, ratios measure.Samples, _ error) {
	want, ourErr := d.ours()
	got, theirErr := program.Prepare(d.job)
	if err := errors.Join(ourErr, theirErr); err != nil {
		return nil, nil, nil, err
	} else if want != got {
		return nil, nil, nil, errors.New("the two give different results")
	}
	for range turns {
		const turn = 30 * time.Millisecond
		runtime.GC()
		start, done := time.Now(), 0
		for batch := 1; time.Since(start) < turn; batch = min(2*batch, 16) {
			for range batch {
				_, _ = d.ours() // it has been checked
			}
			done += batch
		}
		our := float64(time.Since(start)) / float64(done)
		their, err := program.Time()
		if err != nil {
			return nil, nil, nil, err
		}
		ours, theirs, ratios = append(ours, our), append(theirs, their), append(ratios, their/our)
	}
	return ours, theirs, ratios, nil
}

// digestOf returns the work of deciding each of so many positions.
func digestOf(positions int, decide func(position int) (bool, error)) func() (uint64, error) {
	return func() (digest uint64, _ error) {
		for position := range positions {
			result, err := decide(position)
			if err != nil {
				return 0, err
			}
			digest = rust.Digest(digest, result)
		}
		return digest, nil
	}
}
