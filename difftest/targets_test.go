package difftest

import (
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
)

func agreeingRun(t *testing.T, cases int, targets ...string) *Result {
	t.Helper()
	result, err := Run(t.Context(), Options{Targets: targets, Seed: 1, Cases: cases, Out: t.TempDir(), Setup: Setup{Timeout: 6 * DefaultTimeout}})
	if err != nil {
		t.Fatal(err)
	}
	for _, finding := range result.Findings {
		t.Errorf("%s: %s; see `heartwood diff --target %[1]s --seed 1`", finding.Target, finding.Cause)
	}
	return result
}

// One run stands for all the default targets, since starting Lean costs more than a target's cases.
func TestDefaultTargetsAgree(t *testing.T) {
	if _, err := sessionOn(t, impl.CedarRust).inner.Subject(); err != nil { // this installs Node, which a default run does not
		t.Fatal(err)
	}
	for _, target := range agreeingRun(t, 3000).Targets {
		if target.Name == "partial-untyped" || target.Name == "merging" { // the engine does not offer these
			continue
		}
		if target.Unsupported > 0 || target.Cases <= target.Discarded {
			t.Errorf("%s checked %d cases, discarded %d and could not check %d", target.Name, target.Cases, target.Discarded, target.Unsupported)
		}
	}
}

func TestTargetsThatNeedTheSolverAgree(t *testing.T) {
	const casesEach = 40
	var names []string
	for _, target := range Targets() {
		if target.inner.NeedsSolver {
			names = append(names, target.Name)
		}
	}
	for _, target := range agreeingRun(t, casesEach*len(names), names...).Targets {
		if target.Cases <= target.Discarded+target.Unsupported {
			t.Errorf("%s checked %d cases, discarded %d and could not check %d", target.Name, target.Cases, target.Discarded, target.Unsupported)
		}
	}
}

func TestEvaluationTargetsReachEverything(t *testing.T) {
	for _, target := range agreeingRun(t, 3000, "authorize", "evaluate").Targets {
		requireReach(t, target)
		if target.Name == "authorize" {
			requireShares(t, target.Counts)
		}
	}
}

func requireReach(t *testing.T, target TargetResult) {
	t.Helper()
	for _, operator := range tally.Operators() {
		if target.Counts[tally.OperatorPrefix+operator] == 0 {
			t.Errorf("%s never applied %s", target.Name, operator)
		}
	}
	for _, kind := range []string{"type", "overflow", "extension", "arity", "missing-entity", "missing-attribute", "missing-tag"} {
		if target.Counts[tally.ErrorPrefix+kind] == 0 {
			t.Errorf("%s never met an error of the kind %s", target.Name, kind)
		}
	}
}

func requireShares(t *testing.T, counts map[string]int) {
	t.Helper()
	requests := counts[tally.Allowed] + counts[tally.Denied]
	for _, share := range []struct {
		name               string
		whole, least, most int
	}{{tally.Allowed, requests, 25, 75}, {tally.Erroring, requests, 2, 30}, {tally.BareConditions, counts[tally.Conditions], 0, 5}} {
		if part := counts[share.name]; share.whole == 0 || 100*part < share.least*share.whole || 100*part > share.most*share.whole {
			t.Errorf("%s: %d of %d, want %d to %d%%", share.name, part, share.whole, share.least, share.most)
		}
	}
}
