package difftest

import (
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
)

// One seeded run of the default targets stands for them all, since starting Lean costs more than the cases.
func TestDefaultTargetsAgreeAndReachEverything(t *testing.T) {
	result, err := Run(t.Context(), Options{Seed: 1, Cases: 3000, Out: t.TempDir(), Setup: Setup{Timeout: 6 * DefaultTimeout}})
	if err != nil {
		t.Fatal(err)
	}
	for _, finding := range result.Findings {
		t.Errorf("%s: %s; see `heartwood diff --seed 1 --cases 3000`", finding.Target, finding.Cause)
	}
	for _, target := range result.Targets {
		if target.Unsupported > 0 || target.Cases <= target.Discarded {
			t.Errorf("%s checked %d cases, discarded %d and could not check %d", target.Name, target.Cases, target.Discarded, target.Unsupported)
		}
		if target.Name == "authorize" || target.Name == "evaluate" {
			requireReach(t, target)
		}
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
