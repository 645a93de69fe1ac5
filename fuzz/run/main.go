// Run fuzzes every native fuzz target in turn, since go test takes one at a time. Start it in the module's folder.
//
// It exits 5 if a target fails, and 1 if they cannot be run.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/internal/child"
)

const (
	fuzzPackage = "./fuzz"
	programName = "fuzz.test"
	leastTime   = 5 * time.Second // a worker takes about this long to start Lean
)

var (
	total = flag.Duration("time", 10*time.Minute, "how long to fuzz, shared among the targets")
	only  = flag.String("only", "", "a regular expression that chooses among the targets")
	out   = flag.String("out", "heartwood-out/fuzz", "the folder for the minimized case of each failing input")
	jobs  = flag.Int("jobs", runtime.GOMAXPROCS(0), "how many workers fuzz at once")
)

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	failed, err := fuzzAll(ctx)
	stop()
	switch {
	case err != nil:
		fmt.Fprintln(os.Stderr, "error:", err)
		os.Exit(1)
	case failed:
		os.Exit(5)
	}
}

func fuzzAll(ctx context.Context) (anyFailed bool, err error) {
	findings, err := filepath.Abs(*out)
	if err != nil {
		return false, err
	}
	scratch, err := os.MkdirTemp("", "heartwood-fuzz-")
	if err != nil {
		return false, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	fuzzer, err := newFuzzer(ctx, fuzzPackage, scratch, findings, os.Stdout)
	if err != nil {
		return false, err
	}
	listing, err := child.Output(child.Command(ctx, filepath.Join(scratch, programName), "-test.list", "^Fuzz.*(?:"+*only+")"))
	if err != nil {
		return false, err
	}
	var names, failed []string
	for line := range strings.Lines(listing) {
		if strings.HasPrefix(line, "Fuzz") {
			names = append(names, strings.TrimSpace(line))
		}
	}
	if len(names) == 0 {
		return false, fmt.Errorf("no fuzz target matches %q", *only)
	}
	each := max(*total/time.Duration(len(names)), leastTime).Round(time.Second)
	for i, name := range names {
		fmt.Printf("== %s, for %v (%d of %d)\n", name, each, i+1, len(names))
		if passed, err := fuzzer.fuzz(ctx, name, each); err != nil {
			return false, err
		} else if !passed {
			failed = append(failed, name)
		}
	}
	fmt.Printf("%d of %d fuzz targets passed\n", len(names)-len(failed), len(names))
	if len(failed) > 0 {
		fmt.Println("failed:", strings.Join(failed, ", "))
	}
	return len(failed) > 0, nil
}
