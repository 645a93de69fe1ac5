package difftest

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

// evaluating returns a target with some cases, each of which has these expressions.
func evaluating(t *testing.T, cases int, exprs ...string) *trial.Target {
	t.Helper()
	c := gen.Case{Requests: gen.Evaluate().Example(1).Requests[:1], Exprs: each.Of(exprs, mustParse)}
	return &trial.Target{Name: "planted", Check: targetNamed(t, "evaluate").Check, Count: func() int { return cases }, Enumerate: func(int) gen.Case { return c }}
}

func against(subject, baseline []adaptertest.Fault) Options {
	return Options{Setup: patient(adaptertest.Impl(subject...)), Baseline: adaptertest.Impl(baseline...), Seed: 1}
}

func TestAWrongAnswerIsOldOnlyIfTheBaselineGivesThatVeryAnswer(t *testing.T) {
	type faults = []adaptertest.Fault
	const less, plus, greater, crashes = adaptertest.LessIsLessEq, adaptertest.PlusIsMinus, adaptertest.LessIsGreater, adaptertest.Crashes
	for name, test := range map[string]struct {
		subject, baseline  faults
		exprs              []string
		fresh, old, mended int
		kept, title        string
	}{
		"unchanged":             {subject: faults{less}, baseline: faults{less}, exprs: []string{"1 < 1"}, old: 1},
		"a crash in both":       {subject: faults{crashes}, baseline: faults{crashes}, exprs: []string{`"a" like "*"`}, old: 1},
		"a crash that is gone":  {baseline: faults{crashes}, exprs: []string{`"a" like "*"`}, mended: 1, title: "Crashes"},
		"mended":                {baseline: faults{less}, exprs: []string{"true && 1 < 1"}, mended: 1, title: "`<`"},
		"beside an old fault":   {subject: faults{less, plus}, baseline: faults{less}, exprs: []string{"1 < 1", "1 + 1"}, fresh: 1, kept: "+", title: "`+`"},
		"within an old fault":   {subject: faults{less, plus}, baseline: faults{less}, exprs: []string{"{a: 1 < 1, b: 2 + 1}"}, fresh: 1, kept: "+", title: "`+`"},
		"with the same cause":   {subject: faults{greater}, baseline: faults{less}, exprs: []string{"1 < 1", "1 < 2"}, fresh: 1, kept: "<", title: "`<`"},
		"support that is lost":  {subject: faults{adaptertest.CannotEvaluate}, exprs: []string{"1"}, fresh: 1, title: "No longer supports"},
		"a lack that it admits": {subject: faults{adaptertest.LacksEvaluate}, exprs: []string{"1"}, fresh: 1, title: "No longer supports"},
	} {
		options := against(test.subject, test.baseline)
		options.Out = t.TempDir()
		target := evaluating(t, 1, test.exprs...)
		result, err := runOn(t, options, target, evaluating(t, 1, "true"))
		if test.title == "No longer supports" {
			test.fresh++ // the second target's case too
		}
		if err != nil || result.New != test.fresh || result.Old != test.old || result.Mended != test.mended || result.HasNewFindings() != (test.fresh > 0) {
			t.Errorf("%s: got %+v, %v", name, result, err)
			continue
		}
		requireCountsAddUp(t, result)
		titles := append(titlesOf(result.Findings), each.Of(result.MendedFindings, func(h Headline) string { return h.Title })...)
		if test.title != "" && !strings.HasPrefix(titles[0], test.title) {
			t.Errorf("%s: the titles are %q", name, titles)
		}
		if test.kept != "" {
			stored, err := corpus.Read(filepath.Join(options.Out, result.Findings[0].Case), "")
			if err != nil {
				t.Fatal(err)
			}
			if left := stored.Finding.Input.Exprs; len(left) != 1 || left[0].Op.String() != test.kept {
				t.Errorf("%s: minimizing left %q", name, each.Of(left, syntax.PrintExpr))
			}
		}
	}
}

func TestAnUnchangedBuildThatAnswersByChanceIsGreen(t *testing.T) {
	chance := []adaptertest.Fault{adaptertest.LessByChance}
	result, err := runOn(t, against(chance, chance), evaluating(t, 30, "1 < 1"))
	if err != nil || result.HasNewFindings() || result.Old == 0 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestABaselineThatCannotSayWhatIsOldFailsTheRun(t *testing.T) {
	for fault, want := range map[adaptertest.Fault]string{
		adaptertest.NeverGreets: "does not answer the greeting", adaptertest.NeverAnswers: "answers no case", adaptertest.SupportsNone: "answered no case",
		adaptertest.CrashesWithAge: "and then answers the same question", adaptertest.Crashes: "gave no answer to",
	} {
		options := against(nil, []adaptertest.Fault{fault})
		if fault == adaptertest.NeverGreets || fault == adaptertest.NeverAnswers {
			options.Implementation, options.Timeout = impl.Engine, 2*time.Second
		}
		_, err := runOn(t, options, evaluating(t, 40, `"a" like "*"`))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "baseline") {
			t.Errorf("%s: got %v, want an error that says %q", fault, err, want)
		}
	}
}

func TestABaselineExcusesNothingThatItWasNotAsked(t *testing.T) {
	wrong := &trial.Target{Name: "own", Generate: gen.Extensions(), Check: func(t *trial.Trial, c gen.Case) error {
		subject, _ := t.Subject()
		_, _ = subject.Evaluate(t.Context(), c)
		return &trial.Disagreement{Kind: "gives a policy a wrong type"}
	}}
	if result, err := runOn(t, Options{Baseline: impl.Engine, Cases: 1}, wrong); err != nil || result.New != 1 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestWhatAnImplementationLacksIsWorkedAround(t *testing.T) {
	for lack, target := range map[adaptertest.Fault]string{adaptertest.LacksTemplates: "slicing", adaptertest.LacksSchemas: "authorize", adaptertest.LacksEvaluate: "evaluate"} {
		result := runToEnd(t, Options{Setup: patient(adaptertest.Impl(lack)), Seed: 1, Cases: 20}, targetNamed(t, target))
		if result.Cases != 20 || result.Disagreements > 0 || result.Allowed == 0 {
			t.Errorf("lacking %s: got %+v", lack, result)
		}
	}
	result := runToEnd(t, Options{Setup: patient(adaptertest.Impl(adaptertest.LacksEvaluate, adaptertest.PlusIsMinus))}, evaluating(t, 1, "1 + 1"))
	if !result.HasNewFindings() {
		t.Error("a wrong sum goes unseen where expressions cannot be evaluated")
	}
}

func TestAFaultShowsBehindARefusedSpelling(t *testing.T) {
	target := evaluating(t, 1, "1 + 1")
	c := target.Enumerate(0)
	c.SchemaText = "// a comment\rentity\nUnused;"
	c.Schema, _ = engine.ParseSchema("", []byte(c.SchemaText))
	c.Requests[0].Context = nil
	target.Enumerate = func(int) gen.Case { return c }
	old := []adaptertest.Fault{adaptertest.CommentsRunOn}
	if result := runToEnd(t, against(old, old), target); result.Old != 1 {
		t.Fatalf("got %+v", result)
	}
	result := runToEnd(t, against(append(old, adaptertest.PlusIsMinus), old), target)
	if !slices.Equal(titlesOf(result.Findings), []string{"`+` on a Long and a Long gives the wrong Long"}) {
		t.Errorf("got %+v", result)
	}
}

func TestCedarGoIsGreenAgainstItself(t *testing.T) {
	result, err := Run(t.Context(), Options{Setup: patient(impl.CedarGo), Baseline: impl.CedarGo, Seed: 1, Cases: 600})
	if err != nil || result.HasNewFindings() || result.Old == 0 || result.Mended > 0 || result.Unsupported*100 > 600*5 {
		t.Fatalf("got %+v, %v", result, err)
	}
	requireCountsAddUp(t, result)
}
