package fuzz

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/gen"
)

// Each of the fuzzer's workers is a process, and keeps one session, with its oracle, for all its inputs.
var session = must(difftest.NewSession(context.Background(), difftest.Setup{Log: os.Stderr}))

func TestMain(m *testing.M) {
	defer session.Close()
	m.Run()
}

var out = flag.String("out", "", "minimize the case of an input that fails, and store it as a run in this `DIR`")

// A seed and about a dozen edits.
const inputSize = 64

// corpusSize is how many inputs a target starts from. A plain go test, which only runs them, has a few.
func corpusSize(target *difftest.Target) int {
	switch {
	case flag.Lookup("test.fuzz").Value.String() == "" && *out == "":
		return 4
	case usesSolver(target):
		return 16
	default:
		return 256
	}
}

func usesSolver(target *difftest.Target) bool { return strings.HasPrefix(target.Name, "symcc-") }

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
		// A disagreement is left for an input to find, since only then can it be stored.
		err := session.CheckBriefly(context.Background(), target, target.Generator().Example(seed))
		if _, disagrees := errors.AsType[*difftest.Disagreement](err); !disagrees {
			judge(f, gen.Case{}, err)
		}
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

func checkInTime(t *testing.T, target *difftest.Target, c gen.Case) {
	if flag.Lookup("test.fuzzworker").Value.String() != "true" || !usesSolver(target) {
		check(t, target, c)
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), workerPatience)
	defer cancel()
	inputs++
	err := session.CheckBriefly(ctx, target, c)
	if _, disagrees := errors.AsType[*difftest.Disagreement](err); disagrees || ctx.Err() == nil {
		judge(t, c, err)
		return
	}
	slowInputs++
	if slowInputs > toleratedSlowInputs && slowInputs*100 > inputs*toleratedSlowPercent {
		t.Fatalf("%d of %d inputs had no answer in %v", slowInputs, inputs, workerPatience)
	}
}

// store leaves a minimized case in the folder -out, if there is one and the target finds a fault.
func store(t *testing.T, name string, c gen.Case) {
	if *out == "" {
		return
	}
	options := difftest.Options{Setup: difftest.Setup{Log: os.Stderr}, Out: *out}
	command := fmt.Sprintf("go test ./fuzz -run '%s' -out DIR", t.Name())
	result, err := difftest.RunCase(t.Context(), options, must(difftest.Lookup(name)), c, command)
	if result != nil {
		for _, finding := range result.Findings {
			t.Errorf("%s\nThe minimized case is in %s", finding.Title, filepath.Join(*out, finding.Case))
		}
	}
	if err != nil {
		t.Logf("the run of %s on this case: %v", name, err)
	}
	if t.Failed() {
		t.FailNow()
	}
}

func check(t *testing.T, target *difftest.Target, c gen.Case) {
	store(t, target.Name, c)
	judge(t, c, session.CheckBriefly(context.Background(), target, c))
}

func judge(t testing.TB, c gen.Case, err error) {
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		t.Logf("%v", err)
	case err != nil:
		t.Fatalf("%v\n%s", err, difftest.Describe(c))
	}
}

func fuzzTarget(f *testing.F, name string) {
	target := warmed(f, name)
	for _, input := range seedInputs(corpusSize(target), inputSize) {
		f.Add(input)
	}
	// Shortening an input would only drop its edits, until most mutations met the seed. A failing case has its own minimizer.
	if err := flag.Set("test.fuzzminimizetime", "1x"); err != nil {
		f.Fatal(err)
	}
	generator := target.Generator()
	f.Fuzz(func(t *testing.T, input []byte) { checkInTime(t, target, gen.FromBytes(t, generator, input)) })
}

func TestEveryTargetIsFuzzed(t *testing.T) {
	source := ""
	for _, file := range must(filepath.Glob("*_test.go")) {
		source += string(must(os.ReadFile(file)))
	}
	for _, target := range difftest.Targets() {
		// The fuzzers test the engine, whose partial evaluation needs a schema, and which renames no id.
		if target.Name != "partial-untyped" && target.Name != "merging" && !strings.Contains(source, `fuzzTarget(f, "`+target.Name+`")`) {
			t.Errorf("there is no fuzz target for %s", target.Name)
		}
	}
}
