// Run plants each seeded fault in turn and prints how soon the harness finds it. Start it in the module's folder.
//
// Its arguments are the names of faults or areas; none stands for all. It exits 5 if a fault survives, and 1 if
// one cannot be tried or the harness finds something with no fault planted.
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

	"golang.org/x/sync/errgroup"

	"github.com/heartwood-authz/heartwood/difftest/internal/faults"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
)

var (
	seed    = flag.Uint64("seed", 0, "the seed of the cases (default: a fresh one)")
	cases   = flag.Int("cases", 50_000, "how many cases a fault may take")
	solver  = flag.Int("solver-cases", 5000, "how many at most, if they need the solver")
	jobs    = flag.Int("jobs", min(runtime.NumCPU(), 4), "how many faults are tried at once")
	out     = flag.String("out", "heartwood-out/faults", "the folder for the minimized cases")
	targets = flag.String("targets", "", "targets to run in place of the ordinary ones, with commas between")
	from    = flag.String("from", "", "a file of faults to use in place of the catalogue")
	plant   = flag.Bool("overlay", false, "run nothing, but print the path of a file for go's -overlay flag that plants the one fault")

	errSurvivors = errors.New("a fault survived")
)

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	summary, err := run(ctx)
	stop()
	status := 0
	if errors.Is(err, errSurvivors) {
		status = 5
	} else if err != nil {
		fmt.Fprintln(os.Stderr, "error:", err)
		status = 1
	}
	if summary != "" {
		fmt.Println(summary)
	}
	os.Exit(status)
}

func run(ctx context.Context) (summary string, err error) {
	if min(*cases, *solver, *jobs) < 1 {
		return "", errors.New("-cases, -solver-cases and -jobs must be at least 1")
	}
	chosen, err := choose(flag.Args())
	if err != nil {
		return "", err
	}
	if *plant {
		return overlayOf(chosen)
	}
	campaign, err := newCampaign(ctx)
	if err != nil {
		return "", err
	}
	defer func() { _ = campaign.Lender.Oracle.Close() }() // a failure of Lean's has already failed a trial
	defer campaign.Close()
	fmt.Fprintln(os.Stderr, "Building the harness with the faults in it")
	if err := campaign.Prepare(ctx, chosen); err != nil {
		return "", err
	}
	fmt.Printf("%d faults, seed %d, up to %d cases each\n%s\n", len(chosen), campaign.Seed, campaign.Cases, faults.Heading)
	outcomes := make([]faults.Outcome, len(chosen))
	var trials errgroup.Group
	trials.SetLimit(*jobs)
	for i, fault := range chosen {
		trials.Go(func() error {
			if outcomes[i] = campaign.Try(ctx, fault); ctx.Err() == nil {
				fmt.Println(outcomes[i].Row())
			}
			return outcomes[i].Err
		})
	}
	if err = trials.Wait(); ctx.Err() != nil {
		return "", errors.New("interrupted")
	}
	if controlErr := campaign.Control(ctx, outcomes); controlErr != nil {
		return "", errors.Join(err, controlErr)
	}
	summary, found := faults.Summary(outcomes)
	if err == nil && found < len(outcomes) {
		err = errSurvivors
	}
	return summary, err
}

func choose(names []string) ([]faults.Fault, error) {
	all, err := faults.Catalogue()
	if *from != "" {
		all, err = faults.ReadCatalogue(*from)
	}
	if err != nil || len(names) == 0 {
		return all, err
	}
	for _, name := range names {
		if !slices.ContainsFunc(all, func(f faults.Fault) bool { return f.Name == name || f.Area == name }) {
			return nil, fmt.Errorf("there is no fault or area %q", name)
		}
	}
	return slices.DeleteFunc(all, func(f faults.Fault) bool { return !slices.Contains(names, f.Name) && !slices.Contains(names, f.Area) }), nil
}

func overlayOf(chosen []faults.Fault) (string, error) {
	if len(chosen) != 1 {
		return "", errors.New("-overlay takes the name of one fault")
	}
	root, rootErr := filepath.Abs(".")
	folder, folderErr := filepath.Abs(filepath.Join(*out, chosen[0].Name))
	files, applyErr := chosen[0].Apply(root)
	if err := errors.Join(rootErr, folderErr, applyErr, os.MkdirAll(folder, 0o755)); err != nil {
		return "", err
	}
	return faults.WriteOverlay(root, folder, files)
}

func newCampaign(ctx context.Context) (*faults.Campaign, error) {
	root, rootErr := filepath.Abs(".")
	folder, folderErr := filepath.Abs(*out)
	if err := errors.Join(rootErr, folderErr); err != nil {
		return nil, err
	}
	for *seed == 0 {
		*seed = uint64(rand.Uint32())
	}
	model, err := oracle.Start(ctx, os.Stderr)
	if err != nil {
		return nil, err
	}
	names := strings.FieldsFunc(*targets, func(r rune) bool { return r == ',' })
	return &faults.Campaign{Root: root, Out: folder, Seed: *seed, Cases: *cases, SolverCases: *solver, Targets: names, Lender: &oracle.Lender{Oracle: model}}, nil
}
