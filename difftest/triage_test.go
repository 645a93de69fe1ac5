package difftest

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func causesOf(findings []Finding) []string {
	return slices.Sorted(slices.Values(each.Of(findings, func(f Finding) string { return f.Cause })))
}

func titlesOf(findings []Finding) []string {
	return slices.Sorted(slices.Values(each.Of(findings, func(f Finding) string { return f.Title })))
}

func requireCountsAddUp(t *testing.T, result *Result) {
	t.Helper()
	listed, mended := 0, 0
	for _, f := range slices.Concat(result.Findings, result.UncoveredFindings) {
		listed += f.Count
	}
	for _, h := range result.OldFindings {
		listed += h.Count
	}
	for _, h := range result.MendedFindings {
		mended += h.Count
	}
	if listed != result.Disagreements || result.New+result.Old != listed || mended != result.Mended {
		t.Errorf("the counts do not add up: %+v", result)
	}
}

func firstsOf(findings []Finding) []Finding {
	return each.Of(Group(findings), func(group []Finding) Finding { return group[0] })
}

func knownOf(lines ...string) Known {
	return ParseKnown(&source.File{Text: strings.Join(lines, "\r\n")})
}

func mustParse(text string) *ast.Expr {
	e, err := syntax.ParseExpr(&source.File{Text: text})
	if err != nil {
		panic(err)
	}
	return e
}

func targetNamed(t *testing.T, name string) *trial.Target {
	t.Helper()
	target, err := Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return target.inner
}

func runToEnd(t *testing.T, options Options, target *trial.Target) *Result {
	t.Helper()
	result, err := runTargets(t.Context(), options, []*trial.Target{target})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestManyFailuresReadAsTheirFewFaults(t *testing.T) {
	planted := each.Of([]string{
		`[principal, 7 + 5].contains(12)`, `if duration("1h") < duration("60m") then context else 1`, `{a: "xyz" like "x*z"}.a`, `!(3 * 3 < 9)`,
	}, mustParse)
	target := &trial.Target{Name: "planted", Check: targetNamed(t, "evaluate").Check, Count: func() int { return 48 }, Enumerate: func(i int) gen.Case {
		c := gen.Evaluate().Example(i)
		c.Exprs = []*ast.Expr{mustParse("resource"), planted[i%len(planted)]}
		return c
	}}
	options := Options{
		Setup: patient(adaptertest.Impl(adaptertest.LessIsLessEq, adaptertest.PlusIsMinus, adaptertest.Crashes)),
		Out:   t.TempDir(),
	}
	result := runToEnd(t, options, target)
	want := []string{
		"Crashes on a case with `like`", "`+` on a Long and a Long gives the wrong Long",
		"`<` on a Long and a Long gives the wrong Boolean",
	}
	requireCountsAddUp(t, result)
	if diff := cmp.Diff(want, titlesOf(result.Findings)); diff != "" || result.Disagreements != 48 {
		t.Errorf("%d disagreements in %d cases\n%s", result.Disagreements, result.Cases, diff)
	}
	for _, finding := range firstsOf(result.Findings) {
		stored, err := corpus.Read(filepath.Join(options.Out, finding.Case), "")
		if err != nil {
			t.Fatal(err)
		}
		in := stored.Finding.Input
		if len(in.Exprs) != 1 || len(slices.Collect(in.Exprs[0].All())) > 3 || len(in.Entities) > 0 || stored.Finding.Signature != finding.Signature {
			t.Errorf("%s is not minimal:\n%s", finding.Cause, Describe(input.OfFinding(stored.Finding)))
		}
		if len(in.Requests) > 0 && (stored.Test.Schema == nil || stored.Test.ShouldValidate == nil) {
			t.Errorf("%s has no schema, which other runners need", finding.Cause)
		}
	}
}

func TestAKnownFaultPassesButHidesNoOtherInTheSameCase(t *testing.T) {
	both := gen.Case{Requests: gen.Evaluate().Example(1).Requests, Exprs: each.Of([]string{"1 < 1", "true", "1 + 1", "2 < 2"}, mustParse)}
	target := &trial.Target{Name: "both", Enumerate: func(int) gen.Case { return both }, Count: func() int { return 1 }, Check: targetNamed(t, "evaluate").Check}
	const less, plus = "gives a wrong answer: <", "gives a wrong answer: +"
	const lessSigned, plusSigned = "[gives a wrong answer] `<`(a Long, a Long) is a Boolean, gives a Boolean", "[gives a wrong answer] `+`(a Long, a Long) is a Long, gives a Long"
	for _, known := range [][]string{{less}, {plus}, {"# both", less, "", plus}, {lessSigned}, {plusSigned}, {lessSigned, plusSigned}} {
		result := runToEnd(t, Options{Setup: patient(adaptertest.Impl(adaptertest.LessIsLessEq, adaptertest.PlusIsMinus)), Known: knownOf(known...)}, target)
		if len(result.Findings) != 2 || result.HasNewFindings() != (len(known) == 1) || result.New+result.Old != 1 || result.HasNewFindings() != (result.New == 1) {
			t.Errorf("knowing %q: got %+v", known, result.Findings)
		}
	}
}

func TestAFaultInSpellingIsOneFindingWhateverTheParserSays(t *testing.T) {
	result := runToEnd(t, Options{Setup: patient(adaptertest.Impl(adaptertest.CommentsRunOn)), Seed: 1, Cases: 200}, targetNamed(t, "conformance"))
	const cause = "refuses good input (schema with a comment that a carriage return ends)"
	if !slices.Equal(causesOf(result.Findings), []string{cause}) || result.Disagreements < 3 {
		t.Errorf("got %+v", result.Findings)
	}
}

func TestTheRunGoesOnAfterMisbehaviour(t *testing.T) {
	target := &trial.Target{Name: "planted", Check: targetNamed(t, "evaluate").Check, Count: func() int { return 25 }, Enumerate: func(i int) gen.Case {
		c := gen.Case{Requests: gen.Evaluate().Example(i).Requests, Exprs: []*ast.Expr{mustParse("principal")}}
		if i%8 == 0 {
			c.Exprs[0] = mustParse(`"a" like "*"`)
		}
		return c
	}}
	for fault, want := range map[adaptertest.Fault]string{
		adaptertest.Hangs: "hangs: like", adaptertest.PrintsNonsense: "prints nonsense: like", adaptertest.CrashesWithAge: "crashes (not every time)",
	} {
		setup := Setup{Implementation: adaptertest.Impl(fault), Timeout: 4 * time.Second}
		result := runToEnd(t, Options{Setup: setup}, target)
		// On a busy machine a hang's case may be left larger.
		found := slices.ContainsFunc(result.Findings, func(f Finding) bool { return knownOf(want + " ...").Has(f.Cause) })
		if !found || result.Cases != 25 || result.Disagreements == 25 {
			t.Errorf("%s: %d of %d cases disagree, with %+v", fault, result.Disagreements, result.Cases, result.Findings)
		}
	}
}

func TestGroupsAndTheLinesThatCoverThem(t *testing.T) {
	want := [][]string{
		{"refuses (expected Decimal but got Record)", "refuses (expected Duration but got Record)"},
		{"refuses (missing field)"},
		{"wrong"},
		{"wrong: <", "wrong: < datetime"},
		{"wrong: schema"},
		{"wrong: in schema"},
		{"crashes: <"},
	}
	findings := each.Of(slices.Concat(want...), func(cause string) Finding { return Finding{Cause: cause} })
	slices.Reverse(findings)
	groups := Group(append(findings, Finding{Cause: "wrong: < duration", Known: true}))
	if diff := cmp.Diff(append(want, []string{"wrong: < duration"}), each.Of(groups, causesOf)); diff != "" {
		t.Fatal(diff)
	}
	for i, group := range groups[:len(want)] {
		known := knownOf(KnownLines(group))
		for _, f := range findings {
			if known.Has(f.Cause) != slices.Contains(want[i], f.Cause) {
				t.Errorf("%q is wrong about %q", KnownLines(group), f.Cause)
			}
		}
	}
}

func TestAKnownListMayHaveAnyLineEnds(t *testing.T) {
	for _, end := range []string{"\n", "\r\n", "\r"} {
		known := ParseKnown(&source.File{Text: strings.Join([]string{"# a title", "[crashes] `like`", "", "[hangs] `in`"}, end)})
		if !known.Has("[crashes] `like`") || !known.Has("[hangs] `in`") || known.Causes() != 0 {
			t.Errorf("with %q, the list is %+v", end, known)
		}
	}
}
