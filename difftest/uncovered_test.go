package difftest

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func caseOf(t *testing.T, out string, f Finding) *corpus.Case {
	t.Helper()
	stored, err := corpus.Read(filepath.Join(out, f.Case), "")
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

// In each, the baseline refuses `like`, and the subject has mended that.
func TestAFaultBehindAMendedRefusalIsSettledByASmallerCase(t *testing.T) {
	type faults = []adaptertest.Fault
	const plus, refuses, stricter = adaptertest.PlusIsMinus, adaptertest.RefusesLike, adaptertest.LikeIsStricter
	const behind = `if "a" like "*" then 1 + 1 else 0`
	allowing := &trial.Target{Name: "planted", Check: targetNamed(t, "authorize").Check, Count: func() int { return 1 }, Enumerate: func(int) gen.Case {
		policy := &ast.Policy{ID: "policy0", Conditions: []ast.Condition{{Unless: true, Body: mustParse(`"a" like "*"`)}}}
		return gen.Case{Requests: gen.Evaluate().Example(1).Requests[:1], Policies: ast.PolicySet{Policies: []*ast.Policy{policy}}}
	}}
	for name, test := range map[string]struct {
		subject, baseline     faults
		target                *trial.Target
		fresh, old, uncovered int
		baselineSays          string
	}{
		"an old fault":               {faults{plus}, faults{plus, refuses}, evaluating(t, 1, behind), 0, 1, 0, ""},
		"a new fault":                {faults{plus}, faults{refuses}, evaluating(t, 1, behind), 1, 0, 0, "1"},
		"a fault in what was mended": {faults{stricter}, faults{refuses}, evaluating(t, 1, behind), 0, 1, 1, "no such operator"},
		"a wrong allow there":        {faults{stricter}, faults{refuses}, allowing, 1, 0, 0, "no such operator"},
		"a new fault beside an old": {
			faults{plus, adaptertest.LessIsLessEq}, faults{plus, refuses}, evaluating(t, 1, behind, "1 < 1"), 1, 0, 0, "false",
		},
	} {
		options := against(test.subject, test.baseline)
		options.Out = t.TempDir()
		result, err := runOn(t, options, test.target, evaluating(t, 1, "true"))
		if err != nil || result.New != test.fresh || result.Old != test.old || result.Uncovered != test.uncovered || result.HasNewFindings() != (test.fresh > 0) {
			t.Errorf("%s: got %+v, %v", name, result, err)
			continue
		}
		requireCountsAddUp(t, result)
		for _, f := range slices.Concat(result.Findings, result.UncoveredFindings) {
			stored := caseOf(t, options.Out, f).Finding
			says := stored.BaselineAnswer
			if name == "a new fault" && says == stored.Expected {
				continue
			}
			if !strings.Contains(says, test.baselineSays) || stored.Uncovered != (test.uncovered > 0) {
				t.Errorf("%s: got %+v", name, stored)
			}
		}
	}
}

func TestNoTitleIsBothNewAndOld(t *testing.T) {
	target := evaluating(t, 2, "1 + 1", "1 < 1")
	c := target.Enumerate(0)
	target.Enumerate = func(i int) gen.Case { return gen.Case{Requests: c.Requests, Exprs: c.Exprs[i : i+1]} }
	result := runToEnd(t, against([]adaptertest.Fault{adaptertest.PlusIsMinus, adaptertest.LessIsLessEq}, []adaptertest.Fault{adaptertest.PlusIsMinus}), target)
	result.Findings[0].Title = result.OldFindings[0].Title
	if old := triage.ApartFrom(internalFindings(result.Findings), result.OldFindings); len(old) != 1 || old[0].Title == result.Findings[0].Title {
		t.Errorf("got %+v", old)
	}
}

func TestAFaultByChanceIsMinimizedAndReplayed(t *testing.T) {
	rarely := adaptertest.Impl(adaptertest.LessRarely)
	options := Options{Setup: patient(rarely), Out: t.TempDir(), StopAtFirst: true}
	target := evaluating(t, 200, "principal", `{a: [1, 2].contains(2) && 3 < 3, b: "x"}`)
	target.Name = "evaluate"
	result := runToEnd(t, options, target)
	f := result.Findings[slices.IndexFunc(result.Findings, func(f Finding) bool { return f.FailureRate > 0 })]
	stored := caseOf(t, options.Out, f)
	if exprs := stored.Finding.Input.Exprs; len(exprs) != 1 || len(slices.Collect(exprs[0].All())) != 3 || f.FailureRate > 0.3 ||
		f.Title != "`<` on a Long and a Long gives the wrong Boolean, though not every time" {
		t.Errorf("got %+v\n%s", f, DescribeStored(stored))
	}
	if !knownOf("[gives a wrong answer] not every time").list.Covers(internalFindings([]Finding{f})[0]) {
		t.Error("a released list no longer covers it")
	}
	session := sessionOn(t, rarely)
	for range 10 {
		if failures, err := session.Replay(t.Context(), stored); err != nil || len(failures) == 0 {
			t.Fatalf("a replay passed: %v", err)
		}
	}
}
