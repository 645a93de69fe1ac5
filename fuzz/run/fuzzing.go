package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/internal/child"
)

const (
	// An input that takes longer than this when it runs alone, and is minimized, has hung.
	hangLimit = 10 * time.Minute
	// A target whose workers are lost more often than this, for no input's fault, has failed.
	toleratedLosses = 5
)

var (
	failingInput = regexp.MustCompile(`(?:Failing input written to|failure while testing seed corpus entry:) (\S+)`)
	workerLost   = regexp.MustCompile(`fuzzing process hung or terminated unexpectedly`)
	// Go may report the end of -fuzztime as a failure that says only this: golang/go#75804.
	bareDeadline = regexp.MustCompile(`--- FAIL: \w+ \([\d.]+s\)\n\s+context deadline exceeded\nFAIL\n`)
)

// fuzzer runs the targets of one package.
type fuzzer struct {
	dir      string
	findings string // the folder for minimized cases
	out      io.Writer
	// test runs the package's tests. It returns an error only if that could not be done.
	test func(ctx context.Context, args ...string) (output string, passed bool, err error)
}

// newFuzzer builds the tests of a package into a folder.
//
// go test -fuzz would count the branches of every package, so that most inputs that it kept would be new only to the
// generators or the harness. This build counts those of the code under test alone.
func newFuzzer(ctx context.Context, dir, scratch, findings string, out io.Writer) (*fuzzer, error) {
	program := filepath.Join(scratch, programName)
	build := child.Command(ctx, "go", "test", "-c", "-o", program, "-gcflags=./engine/...=-d=libfuzzer", "-gcflags=./symcc/...=-d=libfuzzer", dir)
	if _, err := child.Output(build); err != nil {
		return nil, err
	}
	cache, err := child.Output(child.Command(ctx, "go", "env", "GOCACHE"))
	if err != nil {
		return nil, err
	}
	keptInputs := "-test.fuzzcachedir=" + filepath.Join(strings.TrimSpace(cache), "fuzz", "heartwood")
	return &fuzzer{dir, findings, out, func(ctx context.Context, args ...string) (string, bool, error) {
		var output strings.Builder
		cmd := child.Command(ctx, program, append(args, keptInputs)...)
		both := io.MultiWriter(out, &output)
		cmd.Dir, cmd.Stdout, cmd.Stderr = dir, both, both
		err := cmd.Run()
		if _, exited := errors.AsType[*exec.ExitError](err); exited && ctx.Err() == nil {
			return output.String(), false, nil
		}
		return output.String(), err == nil, errors.Join(ctx.Err(), err)
	}}, nil
}

// alone runs one input with time to spare. If its case fails, that is minimized and stored.
func (f *fuzzer) alone(ctx context.Context, name, input string) (passed bool, err error) {
	fmt.Fprintln(f.out, "Running that input alone, to minimize and store its case.")
	_, passed, err = f.test(ctx, "-test.timeout", hangLimit.String(), "-test.run", "^"+name+"$/^"+filepath.Base(input)+"$", "-out", f.findings)
	return passed, err
}

// fuzz runs a target for a time, and reports whether it passed.
//
// Go ends a worker that spends ten seconds on one input, which a busy machine can bring about. So such an input is run
// again alone, with time to spare: it fails there if it truly hangs or crashes, and else the fuzzing goes on.
func (f *fuzzer) fuzz(ctx context.Context, name string, duration time.Duration) (passed bool, err error) {
	end := time.Now().Add(duration)
	for range toleratedLosses + 1 {
		left := max(time.Until(end), leastTime).Round(time.Second)
		// By default the fuzzer may spend a minute on shortening each input that reaches new code.
		output, passed, err := f.test(ctx, "-test.run", "^$", "-test.fuzz", "^"+name+"$", "-test.fuzztime", left.String(), "-test.fuzzminimizetime", "20x",
			"-test.parallel", strconv.Itoa(*jobs))
		input := failingInput.FindStringSubmatch(output)
		switch {
		case passed || err != nil:
			return passed, err
		case input == nil && bareDeadline.MatchString(output):
			fmt.Fprintln(f.out, "That is only the end of its time: no input has failed.")
			return true, nil
		case input == nil:
			return false, nil
		}
		passed, err = f.alone(ctx, name, input[1])
		if !passed || !workerLost.MatchString(output) {
			return false, err
		}
		fmt.Fprintln(f.out, "It passes, so it was only slow.")
		if err := os.Remove(filepath.Join(f.dir, input[1])); err != nil && !errors.Is(err, os.ErrNotExist) { // a seed has no file
			return false, err
		}
	}
	fmt.Fprintf(f.out, "%s has lost a worker %d times, with no input to blame.\n", name, toleratedLosses+1)
	return false, nil
}
