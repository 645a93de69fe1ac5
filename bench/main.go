// Command bench repeats the evaluation of the Cedar paper with Heartwood's engine, Rust Cedar, cedar-go, OPA and OpenFGA,
// and measures the engine against its goals. docs/performance.md gives the method.
//
// It prints Markdown tables, and last one line of JSON with the ratios of medians at 50 entities a type.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/measure"
)

// bench is one run.
type bench struct {
	apps     []*app.App
	useCases string // the folder of the example applications, or ""
	stages   []stage
	rounds   int // how often a measurement of the goals is repeated
	seed     uint64
	out      io.Writer
	progress io.Writer

	rows  []row
	goals []goal
}

type part struct {
	name string
	run  func(*bench) error
}

var parts = []part{
	{"requests", (*bench).requests},
	{"uuids", (*bench).uuids},
	{"applications", (*bench).applications},
	{"crate", (*bench).crate},
	{"changes", (*bench).changes},
	{"links", (*bench).links},
	{"ancestors", (*bench).ancestors},
	{"loading", (*bench).loading},
	{"scaling", (*bench).scaling},
	{"goroutines", (*bench).goroutines},
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() error {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	models := flag.String("models", "", "the `folder` of the paper's models")
	useCases := flag.String("applications", "", "the `folder` of Cedar's example applications (default: use-cases beside the models, if it is there)")
	quick := flag.Bool("quick", false, "fewer sizes and stores: a few minutes")
	only := flag.String("only", strings.Join(names, ","), "the `parts` to run")
	plot := flag.String("plot", "", "draw the times of requests in this SVG `file`")
	largest := flag.Int("largest", 5000, "time requests on stores of up to `N` entities a type")
	seed := flag.Uint64("seed", 1, "of the stores and the requests")
	flag.Parse()
	chosen := strings.Split(*only, ",")
	for _, name := range chosen {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no part %q: the parts are %s", name, strings.Join(names, ", "))
		}
	}
	switch {
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q", flag.Arg(0))
	case *models == "":
		return errors.New("name the folder of the models with -models: docs/performance.md says where to get them")
	case *largest < headlineSize:
		return fmt.Errorf("-largest must be at least %d, where the ratios are taken", headlineSize)
	case *plot != "" && !slices.Contains(chosen, "requests"):
		return errors.New("-plot needs the part requests")
	}
	apps, err := app.ReadAll(*models)
	if err != nil {
		return err
	}
	b := &bench{apps: apps, useCases: cmp.Or(*useCases, besideModels(*models)), stages: fullStages, rounds: 7, seed: *seed, out: os.Stdout, progress: os.Stderr}
	if *quick {
		b.stages, b.rounds = quickStages, 3
	}
	b.stages = slices.DeleteFunc(b.stages, func(s stage) bool { return s.size > *largest })
	if err := b.run(chosen); err != nil || *plot == "" {
		return err
	}
	return b.plot(*plot)
}

func besideModels(models string) string {
	folder := filepath.Join(models, "..", "use-cases")
	if _, err := os.Stat(folder); err != nil {
		return ""
	}
	return folder
}

func (b *bench) run(chosen []string) error {
	fmt.Fprintf(b.out, "%s %s/%s, %d processors, seed %d. Reading the clock costs %.0f ns, which is taken off each request's time.\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), b.seed, measure.ClockCost())
	for _, p := range parts {
		if !slices.Contains(chosen, p.name) {
			continue
		}
		fmt.Fprintf(b.progress, "measuring %s\n", p.name)
		if err := p.run(b); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	b.printGoals()
	if !slices.Contains(chosen, "requests") {
		return nil
	}
	return b.printSpeedups()
}

// random returns the stream of that number, which is the same whichever parts are run.
func (b *bench) random(stream int) *rand.Rand { return rand.New(rand.NewPCG(b.seed, uint64(stream))) }
