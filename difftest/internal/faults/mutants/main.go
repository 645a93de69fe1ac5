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
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/faults"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
)

var (
	seed        = flag.Uint64("seed", 0, "the seed of the sample and of the cases (default: a fresh one)")
	count       = flag.Int("n", 100, "how many mutants to try")
	cases       = flag.Int("cases", 20_000, "how many cases a mutant of the engine may take")
	solverCases = flag.Int("solver-cases", 1000, "how many cases a mutant of symcc may take")
	jobs        = flag.Int("jobs", min(runtime.NumCPU(), 4), "how many mutants are tried at once")
	sortShare   = flag.Int("sort", 5, "survivors are sorted by why they survive on one case of this many; 0 leaves them unsorted")
	from        = flag.String("from", "", "a file of faults in the catalogue's format, to hunt in place of a sample")
	only        = flag.String("only", "", "a file of an earlier run's output: try only the mutants that survived it")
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
	root, err := filepath.Abs(".")
	if err != nil {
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
	among, err := earlierSurvivors(*only)
	if err != nil {
		return err
	}
	mutants, of, err := chooseMutants(ctx, root, patterns, among)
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
	campaign := &faults.Campaign{Root: root, Seed: *seed, Lender: &oracle.Lender{Oracle: model}}
	defer campaign.Close()
	if err := campaign.Prepare(ctx, mutants); err != nil {
		return err
	}
	score := scores{byKind: map[faults.Kind]int{}, byTarget: map[string]int{}}
	for _, solver := range []bool{false, true} {
		own := slices.DeleteFunc(slices.Clone(mutants), func(f faults.Fault) bool { return f.NeedsSolver() != solver })
		if err := score.add(ctx, campaign, own, solver); err != nil {
			return err
		}
	}
	score.print(len(mutants))
	return nil
}

func chooseMutants(ctx context.Context, root string, patterns, among []string) (mutants []faults.Fault, of int, err error) {
	if *from == "" {
		return faults.SampleMutants(ctx, root, patterns, *seed, *count, among)
	}
	mutants, err = faults.ReadCatalogue(*from)
	of = len(mutants)
	return slices.DeleteFunc(mutants, func(f faults.Fault) bool { return among != nil && !slices.Contains(among, f.Summary) }), of, err
}

const survivedPrefix = "survived: "

// earlierSurvivors returns the summaries in a run's output, or nil if there is no path.
func earlierSurvivors(path string) (summaries []string, err error) {
	if path == "" {
		return nil, nil
	}
	output, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(string(output)) {
		summary, survived := strings.CutPrefix(strings.TrimSpace(line), survivedPrefix)
		if survived {
			summary, _, _ = strings.Cut(summary, "\t")
			summaries = append(summaries, summary)
		}
	}
	if len(summaries) == 0 {
		return nil, fmt.Errorf("%s has no line that starts with %q", path, survivedPrefix)
	}
	return summaries, nil
}
