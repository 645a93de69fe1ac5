package fuzz

import (
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/gen"
)

// Each of the fuzzer's workers is a process, and keeps one session, with its oracle, for all its inputs.
var session = must(difftest.NewSession(context.Background(), difftest.Setup{Log: os.Stderr}))

func TestMain(m *testing.M) {
	defer session.Close()
	m.Run()
}

// inputSize is more bytes than a generator draws from.
const inputSize = 1024

// seedInputs returns the same random inputs each time.
func seedInputs(count, size int) [][]byte {
	source := rand.NewChaCha8([32]byte{})
	inputs := make([][]byte, count)
	for i := range inputs {
		inputs[i] = make([]byte, size)
		_, _ = source.Read(inputs[i])
	}
	return inputs
}

// warmed returns a target once what it needs is running, which can take longer than the fuzzer allows for an input.
func warmed(f *testing.F, name string) *difftest.Target {
	target, err := difftest.Lookup(name)
	if err != nil {
		f.Fatal(err)
	}
	for seed := range 3 {
		check(f, target, target.Generator().Example(seed))
	}
	return target
}

// Go ends a worker that spends ten seconds on one input, and the solver may need longer with nothing wrong. So a worker
// sets such an input aside before that, unless there are too many. Code that hangs does not heed this, and still fails.
const (
	workerPatience       = 7 * time.Second
	toleratedSlowInputs  = 10
	toleratedSlowPercent = 10
)

var inputs, slowInputs int

func checkInTime(t rapid.TB, target *difftest.Target, c gen.Case) {
	if flag.Lookup("test.fuzzworker").Value.String() != "true" || !strings.HasPrefix(target.Name, "symcc-") {
		check(t, target, c)
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), workerPatience)
	defer cancel()
	inputs++
	err := session.Check(ctx, target, c)
	if _, disagrees := errors.AsType[*difftest.Disagreement](err); disagrees || ctx.Err() == nil {
		judge(t, c, err)
		return
	}
	slowInputs++
	if slowInputs > toleratedSlowInputs && slowInputs*100 > inputs*toleratedSlowPercent {
		t.Fatalf("%d of %d inputs had no answer in %v", slowInputs, inputs, workerPatience)
	}
}

func check(t rapid.TB, target *difftest.Target, c gen.Case) {
	judge(t, c, session.Check(context.Background(), target, c))
}

func judge(t rapid.TB, c gen.Case, err error) {
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		t.Logf("%v", err)
	case err != nil:
		t.Fatalf("%v\n%s", err, difftest.Describe(c))
	}
}

func fuzzTarget(f *testing.F, name string) {
	target := warmed(f, name)
	for _, input := range seedInputs(4, inputSize) {
		f.Add(input)
	}
	generator := rapid.Map(target.Generator(), func(c gen.Case) func() gen.Case { return func() gen.Case { return c } }) // or rapid would print each case
	property := rapid.MakeFuzz(func(t *rapid.T) { checkInTime(t, target, generator.Draw(t, "case")()) })
	f.Fuzz(func(t *testing.T, input []byte) {
		// Rapid skips an input that runs out, where zeros give the plainest choices.
		property(t, slices.Concat(input, make([]byte, inputSize)))
	})
}

func TestEveryTargetIsFuzzed(t *testing.T) {
	source := ""
	for _, file := range must(filepath.Glob("*_test.go")) {
		source += string(must(os.ReadFile(file)))
	}
	for _, target := range difftest.Targets() {
		if !strings.Contains(source, `fuzzTarget(f, "`+target.Name+`")`) {
			t.Errorf("there is no fuzz target for %s", target.Name)
		}
	}
}
