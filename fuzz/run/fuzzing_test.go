package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func TestOnlyABugFailsATarget(t *testing.T) {
	const (
		written  = "\n    Failing input written to input\nFAIL\n"
		deadline = "--- FAIL: FuzzA (10.01s)\n    context deadline exceeded\nFAIL\nexit status 1\n"
		lost     = "--- FAIL: FuzzA (147s)\n    fuzzing process hung or terminated unexpectedly: exit status 2" + written
		wrong    = "--- FAIL: FuzzA (1s)\n    session_test.go:57: context deadline exceeded" + written
		pass     = "PASS"
	)
	for name, test := range map[string]struct {
		outputs []string
		want    bool
	}{
		"the end of its time":        {[]string{deadline}, true},
		"a failing input":            {[]string{wrong, "FAIL"}, false},
		"an input that fails once":   {[]string{wrong, pass}, false},
		"a seed to minimize":         {[]string{"failure while testing seed corpus entry: FuzzA/seed#3\nFAIL\n", "FAIL"}, false},
		"a seed that fails":          {[]string{"--- FAIL: FuzzA (1s)\n    session_test.go:57: context deadline exceeded\nFAIL\n"}, false},
		"a slow input":               {[]string{lost, pass, pass}, true},
		"a slow input, then a bug":   {[]string{lost, pass, wrong, "FAIL"}, false},
		"a true hang":                {[]string{lost, "panic: test timed out"}, false},
		"workers that keep on dying": {slices.Repeat([]string{lost, pass}, toleratedLosses+1), false},
	} {
		f := &fuzzer{dir: t.TempDir(), out: io.Discard}
		f.test = func(context.Context, ...string) (string, bool, error) {
			output := test.outputs[0]
			test.outputs = test.outputs[1:]
			return output, output == pass, os.WriteFile(filepath.Join(f.dir, "input"), nil, 0o644)
		}
		if passed, err := f.fuzz(t.Context(), "FuzzA", time.Second); passed != test.want || err != nil || len(test.outputs) > 0 {
			t.Errorf("%s: got %v, %v, with %d runs left", name, passed, err, len(test.outputs))
		}
	}
}
