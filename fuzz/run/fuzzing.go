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
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/internal/child"
)

const (
	// An input that takes longer than this when it runs alone has hung.
	hangLimit = 2 * time.Minute
	// A target whose workers are lost more often than this, for no input's fault, has failed.
	toleratedLosses = 5
)

var (
	failingInput = regexp.MustCompile(`Failing input written to (\S+)`)
	workerLost   = regexp.MustCompile(`fuzzing process hung or terminated unexpectedly`)
	// Go may report the end of -fuzztime as a failure that says only this: golang/go#75804.
	bareDeadline = regexp.MustCompile(`--- FAIL: \w+ \([\d.]+s\)\n\s+context deadline exceeded\nFAIL\n`)
)

// fuzzer runs the targets of one package.
type fuzzer struct {
	dir string
	out io.Writer
	// goTest runs go test on the package. It returns an error only if that could not be done.
	goTest func(ctx context.Context, args ...string) (output string, passed bool, err error)
}

func newFuzzer(dir string, out io.Writer) *fuzzer {
	return &fuzzer{dir, out, func(ctx context.Context, args ...string) (string, bool, error) {
		var output strings.Builder
		cmd := child.Command(ctx, "go", append(append([]string{"test"}, args...), dir)...)
		both := io.MultiWriter(out, &output)
		cmd.Stdout, cmd.Stderr = both, both
		err := cmd.Run()
		if _, exited := errors.AsType[*exec.ExitError](err); exited && ctx.Err() == nil {
			return output.String(), false, nil
		}
		return output.String(), err == nil, errors.Join(ctx.Err(), err)
	}}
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
		output, passed, err := f.goTest(ctx, "-run", "^$", "-fuzz", "^"+name+"$", "-fuzztime", left.String(), "-fuzzminimizetime", "20x")
		input := failingInput.FindStringSubmatch(output)
		switch {
		case passed || err != nil:
			return passed, err
		case input == nil && bareDeadline.MatchString(output):
			fmt.Fprintln(f.out, "That is only the end of its time: no input has failed.")
			return true, nil
		case input == nil || !workerLost.MatchString(output):
			return false, nil
		}
		fmt.Fprintln(f.out, "Running that input alone, to see whether it is at fault.")
		_, passed, err = f.goTest(ctx, "-count=1", "-timeout", hangLimit.String(), "-run", "^"+name+"$/^"+filepath.Base(input[1])+"$")
		if !passed {
			return false, err
		}
		fmt.Fprintln(f.out, "It passes, so it was only slow.")
		if err := os.Remove(filepath.Join(f.dir, input[1])); err != nil {
			return false, err
		}
	}
	fmt.Fprintf(f.out, "%s has lost a worker %d times, with no input to blame.\n", name, toleratedLosses+1)
	return false, nil
}
