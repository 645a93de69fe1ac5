package difftest

import (
	"errors"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func TestMain(m *testing.M) {
	adaptertest.ServeIfAsked(Serve)
	os.Exit(m.Run())
}

// runOn is Run with other targets than the real ones.
func runOn(t *testing.T, options Options, others ...*trial.Target) (*Result, error) {
	t.Helper()
	for _, target := range others {
		target.Standalone = true // the model then starts only if a check asks it
	}
	return runTargets(t.Context(), options, others)
}

// casesOfRun returns how often a run meets each case of a generated target and of an exhaustive one.
func casesOfRun(t *testing.T, options Options) map[string]int {
	t.Helper()
	var lock sync.Mutex
	met := map[string]int{}
	note := func(_ *trial.Trial, c gen.Case) error {
		lock.Lock()
		defer lock.Unlock()
		met[Describe(c)]++
		return nil
	}
	options.Cases = 101
	_, err := runOn(t, options, &trial.Target{Name: "a", Generate: gen.Evaluate(), Weight: 3, Check: note},
		&trial.Target{Name: "b", Enumerate: gen.Boundary, Count: func() int { return 17 }, Check: note})
	if err != nil {
		t.Fatal(err)
	}
	return met
}

func TestASeedGivesTheSameCasesWhateverTheJobs(t *testing.T) {
	one := casesOfRun(t, Options{Seed: 5})
	if len(one) != 76+17 {
		t.Errorf("got %d different cases, want 76 generated and all 17 of the list", len(one))
	}
	if !maps.Equal(one, casesOfRun(t, Options{Seed: 5, Jobs: 4})) {
		t.Error("four jobs check other cases than one")
	}
	if maps.Equal(one, casesOfRun(t, Options{Seed: 6})) {
		t.Error("two seeds give the same cases")
	}
}

func TestShardsShareNoCaseAndMakeUpTheWholeRun(t *testing.T) {
	for _, shards := range []int{2, 3, 4, 7} {
		union := map[string]int{}
		for shard := 1; shard <= shards; shard++ {
			for c, n := range casesOfRun(t, Options{Seed: 5, Shard: shard, Shards: shards, Jobs: shard}) {
				union[c] += n
			}
		}
		if !maps.Equal(union, casesOfRun(t, Options{Seed: 5})) {
			t.Errorf("%d shards do not check each case of the whole run once", shards)
		}
	}
}

func TestARunThatChecksNothingFails(t *testing.T) {
	always := func(name string, outcome error) *trial.Target {
		return &trial.Target{Name: name, Generate: gen.Extensions(), Check: func(*trial.Trial, gen.Case) error { return outcome }}
	}
	for want, test := range map[string]struct {
		outcome error
		named   []string
	}{
		"2500 discarded":         {trial.ErrDiscarded, nil},
		"250 were not supported": {&impl.Unsupported{What: "it"}, []string{"good", "other"}},
		"the solver is gone":     {errors.New("the solver is gone"), nil},
	} {
		result, err := runOn(t, Options{Cases: 500, Targets: test.named}, always("good", nil), always("other", test.outcome))
		if err == nil || !strings.Contains(err.Error(), want) || result.Stopped == "" {
			t.Errorf("got %v, want an error that says %q", err, want)
		}
	}
}

func TestAnImplementationThatSupportsNothingFailsAndSoon(t *testing.T) {
	result, err := Run(t.Context(), Options{Setup: patient(adaptertest.Impl(adaptertest.SupportsNone)), Targets: []string{"law-order"}, Time: time.Hour})
	if err == nil || result.Cases != 0 || result.Unsupported < casesToGiveUp {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestAPanicInTheHarnessIsNotBlamedOnAPeer(t *testing.T) {
	panics := &trial.Target{Name: "a", Generate: gen.Extensions(), Check: func(*trial.Trial, gen.Case) error { panic("ours") }}
	if result, err := runOn(t, Options{Setup: patient(adaptertest.Impl()), Cases: 5}, panics); !errors.Is(err, trial.ErrHarness) || len(result.Findings) > 0 {
		t.Errorf("got %+v, %v", result, err)
	}
	if result, err := runOn(t, Options{Cases: 1}, panics); err != nil || !slices.Equal(causesOf(result.Findings), []string{impl.Crashes}) {
		t.Errorf("with the engine: got %+v, %v", result, err)
	}
}

func TestTheExampleAdapterAgreesOnWhatItSupports(t *testing.T) {
	adapter := filepath.Join(t.TempDir(), "adapter")
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", adapter, "../examples/adapter").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	result, err := Run(t.Context(), Options{Setup: patient("exec:'" + adapter + "'"), Targets: []string{"authorize", "authorize-json"}, Seed: 1, Cases: 300})
	if err != nil || result.Disagreements > 0 || result.Cases < 10 || result.Allowed == 0 || result.Cases+result.Unsupported != 300 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestRustAgreesWithTheModel(t *testing.T) {
	result, err := Run(t.Context(), Options{Setup: patient(impl.CedarRust), Seed: 1, Cases: 150, Targets: []string{"authorize", "authorize-json", "evaluate", "validate"}})
	if err != nil || result.Disagreements > 0 || result.Cases != 150 {
		t.Errorf("got %+v, %v", result, err)
	}
}

// patient keeps a busy machine from looking like a hang.
func patient(implementation string) Setup {
	return Setup{Implementation: implementation, Timeout: time.Minute}
}
