// Mutants changes engine/ and symcc/ mechanically, one place at a time, and counts the changes that the targets notice.
// Start it in the module's folder. Its arguments are package patterns to use in place of those two.
//
// Survivors are a measure, not a failure: it exits 1 only if the measure could not be taken.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/heartwood-authz/heartwood/difftest/internal/faults"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
)

var (
	seed        = flag.Uint64("seed", 0, "the seed of the sample and of the cases (default: a fresh one)")
	count       = flag.Int("n", 100, "how many mutants to try")
	cases       = flag.Int("cases", 5000, "how many cases a mutant of the engine may take")
	solverCases = flag.Int("solver-cases", 200, "how many cases a mutant of symcc may take")
	jobs        = flag.Int("jobs", min(runtime.NumCPU(), 4), "how many mutants are tried at once")
	out         = flag.String("out", "heartwood-out/mutants", "a folder for the runs")
)

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	root, rootErr := filepath.Abs(".")
	folder, folderErr := filepath.Abs(*out)
	if err := errors.Join(rootErr, folderErr); err != nil {
		return err
	} else if min(*count, *cases, *solverCases, *jobs) < 1 {
		return errors.New("-n, -cases, -solver-cases and -jobs must be at least 1")
	}
	for *seed == 0 {
		*seed = uint64(rand.Uint32())
	}
	patterns := flag.Args()
	if len(patterns) == 0 {
		patterns = []string{"./engine/...", "./symcc/..."}
	}
	mutants, of, err := faults.SampleMutants(ctx, root, patterns, *seed, *count)
	if err != nil {
		return err
	} else if len(mutants) == 0 {
		return errors.New("those packages have no mutant")
	}
	fmt.Printf("%d mutants that compile, drawn from %d mutations with seed %d\n", len(mutants), of, *seed)
	model, err := oracle.Start(ctx, os.Stderr)
	if err != nil {
		return err
	}
	defer func() { _ = model.Close() }() // a failure of Lean's has already failed a trial
	campaign := &faults.Campaign{Root: root, Out: folder, Seed: *seed, Lender: &oracle.Lender{Oracle: model}}
	defer campaign.Close()
	if err := campaign.Prepare(ctx, mutants); err != nil {
		return err
	}
	if err := campaign.CheckUnchanged(ctx, mutants, *cases, *solverCases); err != nil {
		return err
	}
	survivors, err := survivorsOf(ctx, campaign, mutants)
	if err != nil {
		return err
	}
	for _, survivor := range survivors {
		fmt.Println("survived:", survivor)
	}
	fmt.Printf("%d of %d mutants found\n", len(mutants)-len(survivors), len(mutants))
	return nil
}

func survivorsOf(ctx context.Context, campaign *faults.Campaign, mutants []faults.Fault) ([]string, error) {
	survivors := make([]string, len(mutants))
	trials, ctx := errgroup.WithContext(ctx)
	trials.SetLimit(*jobs)
	for i, mutant := range mutants {
		trials.Go(func() error {
			how, err := campaign.Detect(ctx, mutant, *cases, *solverCases)
			if err != nil {
				return err
			} else if how == "" {
				survivors[i], how = mutant.Summary, "not found"
			}
			fmt.Fprintf(os.Stderr, "%-13s %s\n", how, mutant.Summary)
			return nil
		})
	}
	err := trials.Wait()
	slices.Sort(survivors)
	return slices.DeleteFunc(survivors, func(summary string) bool { return summary == "" }), err
}
