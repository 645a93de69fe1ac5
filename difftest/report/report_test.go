package report

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// shardFolder stores one of three shards.
func shardFolder(t *testing.T, shard int, stopped string, findings ...difftest.Finding) string {
	t.Helper()
	dir := t.TempDir()
	result := difftest.Result{
		Format: 1, Seed: 7, Shard: shard, Shards: 3, Implementation: "engine", Stopped: stopped, Cases: 1000, Findings: findings,
		Targets: []difftest.TargetResult{{Name: "authorize", Cases: 1000, Counts: map[string]int{"allowed": 1, "denied": 3, "operator like": 400}}},
	}
	if err := result.Write(dir); err != nil {
		t.Fatal(err)
	}
	return dir
}

func rendered(t *testing.T, r *Report) (page, summary string) {
	t.Helper()
	var html, markdown strings.Builder
	if err := r.WriteHTML(&html); err != nil {
		t.Fatal(err)
	}
	if err := r.WriteMarkdown(&markdown); err != nil {
		t.Fatal(err)
	}
	return html.String(), markdown.String()
}

func requireHas(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("there is no %q in\n%s", part, text[max(strings.Index(text, "<body>"), 0):])
		}
	}
}

func TestShardsMerge(t *testing.T) {
	less := difftest.Finding{Cause: "wrong: <", Count: 2}
	first := shardFolder(t, 1, "", less)
	dirs := []string{first, first, shardFolder(t, 2, "", less), shardFolder(t, 3, "", difftest.Finding{Cause: "wrong: < ip", Count: 1})}
	r := Load(dirs, nil)
	if len(r.Problems) > 0 || r.Verdict() != "1 new finding, in 3,000 cases" {
		t.Errorf("%s; %q", r.Verdict(), r.Problems)
	}
	page, summary := rendered(t, r)
	requireHas(t, page, "25.0% allowed", "1,200", "Alike: wrong: &lt; ip", "wrong: &lt; ...")
	requireHas(t, summary, `| wrong\: \< | 5 |`)
	for list, want := range map[string]int{"wrong: <": 1, "wrong: < ...": 0} {
		if got := Load(dirs, new(difftest.ParseKnown(&source.File{Text: list}))).NewFindings(); got != want {
			t.Errorf("knowing %q: %d new findings, want %d", list, got, want)
		}
	}
}

func TestWhatIsNotAWholeRunIsAProblem(t *testing.T) {
	empty, damaged := t.TempDir(), t.TempDir()
	if err := os.WriteFile(filepath.Join(damaged, "a.run"), []byte(`{"format": 2}`), 0o644); err != nil {
		t.Fatal(err)
	}
	r := Load([]string{shardFolder(t, 1, ""), shardFolder(t, 3, "Lean died"), empty, damaged}, nil)
	want := []string{
		"shard 3 of 3 (engine, seed 7) is incomplete: Lean died",
		"there is no run in " + empty,
		filepath.Join(damaged, "a.run") + ": this version of heartwood reads results of format 1 alone",
		"shard 2 of 3 (engine, seed 7) is missing",
	}
	if diff := cmp.Diff(want, r.Problems); diff != "" || !strings.HasPrefix(r.Verdict(), "Incomplete") {
		t.Errorf("%s\n%s", r.Verdict(), diff)
	}
}

// The files in testdata/v1 must never change: they stand for what users have stored.
func TestFormat1StillOpens(t *testing.T) {
	list, err := os.ReadFile("testdata/v1/known.txt")
	if err != nil {
		t.Fatal(err)
	}
	if r := Load([]string{"testdata/v1"}, nil); len(r.Problems) > 0 || r.Verdict() != "1 new finding, in 20 cases" {
		t.Errorf("%s; %q", r.Verdict(), r.Problems)
	}
	if r := Load([]string{"testdata/v1"}, new(difftest.ParseKnown(&source.File{Text: string(list)}))); r.NewFindings() > 0 {
		t.Error(r.Verdict())
	}
}

func TestHostileTextStaysTextAndACaseWithoutItsRunShows(t *testing.T) {
	const hostile = "</pre></svg></title><script>alert(1)</script><img src=x>\u202e\n```\n# heading"
	uid := value.EntityUID{Type: "A", ID: hostile}
	text := ast.Literal(value.String(hostile))
	dir := filepath.Join(t.TempDir(), "<i>")
	_, err := corpus.Write(dir, &corpus.Case{Finding: &corpus.Finding{
		Target: hostile, Implementation: hostile, Version: hostile, Cause: hostile, Summary: hostile, Reference: hostile, Expected: hostile, Actual: hostile,
		Input: corpus.Input{
			Policies: ast.PolicySet{Policies: []*ast.Policy{{ID: hostile, Conditions: []ast.Condition{{Body: text}}}}},
			Entities: []ast.Entity{{UID: uid, Parents: []value.EntityUID{uid}, Attrs: ast.Record([]string{hostile}, []*ast.Expr{ast.Literal(value.Entity(uid))})}},
			RawKind:  hostile, RawText: hostile,
		},
	}})
	if err != nil {
		t.Fatal(err)
	}
	r := Load([]string{dir}, nil)
	page, summary := rendered(t, r)
	requireHas(t, page, "1 new finding", "there is no run", "&lt;script&gt;", "⟨raw U+202E⟩", `<svg role="img"`, "heartwood replay")
	for _, markup := range []string{"<script", "<img", "<i>", "\u202e", "ZgotmplZ"} {
		if strings.Contains(page, markup) {
			t.Errorf("the page has %q", markup)
		}
	}
	fence := ""
	for line := range strings.Lines(summary) {
		switch line = strings.TrimSpace(line); {
		case fence == "" && strings.HasPrefix(line, "```"):
			fence = line
		case fence != "" && strings.HasPrefix(line, fence):
			fence = ""
		case fence == "" && (line == "# heading" || strings.Count(line, "<") > strings.Count(line, `\<`)):
			t.Errorf("the summary has markup in %q", line)
		}
	}
}

func TestParentsAreDrawnAboveAndBoxesDoNotMeet(t *testing.T) {
	for seed := range 30 {
		c := gen.Authorize().Example(seed)
		g := draw(c)
		for _, e := range g.Edges {
			if e.IsParent && e.to.Y >= e.from.Y || strings.Contains(e.Path, "NaN") {
				t.Errorf("seed %d: %s to %s is %s", seed, e.from.Name, e.to.Name, e.Path)
			}
		}
		for i, a := range g.Nodes {
			for _, b := range g.Nodes[:i] {
				if a.Y == b.Y && a.Left() < b.Left()+b.Width && b.Left() < a.Left()+a.Width {
					t.Errorf("seed %d: %s meets %s", seed, a.Name, b.Name)
				}
			}
		}
	}
}

func TestBaselinesMergeAndTheWorstHarmComesFirst(t *testing.T) {
	dir := t.TempDir()
	write := func(shard int, baseline string, findings ...difftest.Finding) {
		result := difftest.Result{
			Format: 1, Seed: 7, Shard: shard, Shards: 2, Implementation: "mine", Baseline: baseline, Cases: 100, Findings: findings,
			Disagreements: 7 + len(findings), Mended: 2,
			Targets:        []difftest.TargetResult{{Name: "authorize", Cases: 100, Disagreements: 7 + len(findings)}},
			OldFindings:    []difftest.Headline{{Title: "Stale", Harm: "wrongly refused", Count: 7}},
			MendedFindings: []difftest.Headline{{Title: "Cured `x`", Harm: "wrong answer", Count: 2, Example: "<b>"}},
		}
		if err := result.Write(dir); err != nil {
			t.Fatal(err)
		}
	}
	write(1, "theirs")
	if r := Load([]string{dir}, nil); r.NewFindings() > 0 || !cmp.Equal(r.Problems, []string{"shard 2 of 2 (mine against theirs, seed 7) is missing"}) {
		t.Errorf("%s; %q", r.Verdict(), r.Problems)
	}
	write(2, "theirs", difftest.Finding{Signature: "[a]", Title: "Mild", Harm: "wrongly refused", Count: 1},
		difftest.Finding{Signature: "[b]", Title: "Grave", Harm: "wrong allow", Count: 1})
	r := Load([]string{dir}, nil)
	if len(r.Problems) > 0 || r.Verdict() != "2 new findings, 14 old disagreements, 4 mended, in 200 cases" {
		t.Errorf("%s; %q", r.Verdict(), r.Problems)
	}
	page, summary := rendered(t, r)
	requireHas(t, page, "Cured <code>x</code>", "&lt;b&gt;", "Stale")
	requireHas(t, summary, "| mine | theirs | 200 | 0 | 16 | 2 | 14 | 4 | 0 |", "| 1, **new** | mine | wrong allow | Grave | 1 |",
		"| mended | mine | wrong answer | Cured `x` | 4 |", "| old | mine | wrongly refused | Stale | 14 |")
}
