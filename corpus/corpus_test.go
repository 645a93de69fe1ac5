package corpus

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// example uses each part of the stored format.
func example() *Case {
	const schemaText = "entity User in User { n: Long } tags ipaddr;\naction view appliesTo { principal: User, resource: User, context: { who: User } };\n"
	expr := func(text string) *ast.Expr { return must(syntax.ParseExpr(&source.File{Text: text})) }
	alice, bob := value.EntityUID{Type: "User", ID: "al\"ice\U0001F600"}, value.EntityUID{Type: "User", ID: ""}
	in := Input{
		Schema: must(engine.ParseSchema("", []byte(schemaText))), SchemaText: schemaText,
		Policies: must(engine.ParsePolicies("", []byte(`@id("t") permit (principal in ?principal, action in [Action::"view"], resource == ?resource);`))),
		Other: must(engine.ParsePolicies("", []byte(`@a("b") forbid (principal is User in User::"", action == Action::"view", resource)
			when { principal has n && principal.n < -9223372036854775808 } unless { "\0\r\n" like "a*\*" };`))),
		Entities: []ast.Entity{{UID: alice, Attrs: expr("{n: 9007199254740993}"), Tags: expr(`{t: ip("::1")}`), Parents: []value.EntityUID{bob}}},
		Requests: []ast.Request{{Principal: alice, Action: value.EntityUID{Type: "Action", ID: "view"}, Resource: bob, Context: expr(`{who: User::""}`)}},
		Exprs:    []*ast.Expr{expr(`if !true then [-(1) * 2] else {a: context}.a has b.c || resource is User in principal`)},
		RawKind:  "policies", RawText: "not \xff UTF-8\r",
	}
	in.Policies.Links = []ast.Link{{ID: "l", TemplateID: "t", Principal: &alice, Resource: &bob}}
	return &Case{
		Test: Test{
			Schema: in.Schema, SchemaText: schemaText, Policies: in.Other, Entities: in.Entities, ShouldValidate: new(true),
			Requests: []Request{{Request: in.Requests[0], Description: "<one>", Unchecked: true, Determining: []string{"policy0"}, Erroring: []string{"x"}}},
		},
		Finding: &Finding{
			Target: "authorize", Implementation: "exec:my adapter", Version: "mine 1.0", Cause: "gives a wrong answer: <", Summary: "it is wrong",
			Reference: "the Lean model", Expected: "DENY", Actual: "ALLOW", Origin: "heartwood diff --seed 1", Input: in,
		},
	}
}

var sameContent = cmp.Options{
	cmpopts.EquateEmpty(),
	cmpopts.IgnoreTypes(source.Span{}, &source.File{}),
	cmpopts.IgnoreUnexported(Case{}),
	cmpopts.IgnoreFields(Case{}, "Path"),
	cmpopts.IgnoreFields(Test{}, "SchemaText"), // whose line ends are the file's
	cmp.Comparer(value.Value.Equal),
	cmp.Transformer("text", func(s *schema.Schema) string {
		if s == nil {
			return ""
		}
		return must(engine.PrintSchema(s, engine.SchemaJSON))
	}),
}

func written(t *testing.T, c *Case) string {
	t.Helper()
	if added, err := Write(t.TempDir(), c); err != nil || !added {
		t.Fatal(added, err)
	}
	return c.Name()
}

func requireReads(t *testing.T, path string, want *Case) {
	t.Helper()
	got, err := Read(path, "")
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got, sameContent); diff != "" {
		t.Error(diff)
	}
}

func rewrite(t *testing.T, path string, change func(string) string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(change(string(must(os.ReadFile(path))))), 0o644); err != nil {
		t.Fatal(err)
	}
}

// The files in testdata/v1 must never change: they stand for what users have stored.
func TestFormat1StillOpens(t *testing.T) { requireReads(t, "testdata/v1", example()) }

func TestACaseReadsBackHoweverItsFilesAreSaved(t *testing.T) {
	utf16With := func(order binary.AppendByteOrder) func(string) string {
		return func(text string) string {
			var data []byte
			for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
				data = order.AppendUint16(data, unit)
			}
			return string(data)
		}
	}
	for name, save := range map[string]func(string) string{
		"as written": func(text string) string { return text },
		"BOM":        func(text string) string { return "\ufeff" + text },
		"CRLF":       func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") },
		"UTF-16LE":   utf16With(binary.LittleEndian),
		"UTF-16BE":   utf16With(binary.BigEndian),
	} {
		t.Run(name, func(t *testing.T) {
			dir := written(t, example())
			for _, path := range must(filepath.Glob(filepath.Join(dir, "*"))) {
				rewrite(t, path, save)
			}
			requireReads(t, dir, example())
		})
	}
}

func TestGeneratedInputsReadBackExactly(t *testing.T) {
	for seed := range 12 {
		c := gen.Authorize().Example(seed)
		c.Exprs, c.Raw = gen.Evaluate().Example(seed).Exprs, gen.MalformedPolicies().Example(seed).Raw
		stored := &Case{Finding: &Finding{Input: Input{c.Schema, c.SchemaText, c.Policies, c.Other, c.Entities, c.Requests, c.Exprs, c.Raw.Kind, c.Raw.Text}}}
		requireReads(t, written(t, stored), stored)
	}
}

func TestACaseLaidOutAnewKeepsItsFinding(t *testing.T) {
	dir := written(t, example())
	for _, name := range []string{"test.json", "entities.json", "policies.cedar"} {
		rewrite(t, filepath.Join(dir, name), func(text string) string { return strings.ReplaceAll(text, "\n", " \n\t") })
	}
	requireReads(t, dir, example())
}

func TestAnEditedCaseIsAPlainTest(t *testing.T) {
	dir := written(t, example())
	rewrite(t, filepath.Join(dir, "policies.cedar"), func(string) string { return "permit (principal, action, resource);" })
	if c := must(Read(dir, "")); c.Finding != nil || !c.Edited || len(c.Test.Policies.Policies[0].Conditions) > 0 {
		t.Errorf("got %+v", c)
	}
}

func TestADamagedCaseIsAnErrorThatSaysWhere(t *testing.T) {
	for _, damage := range []struct{ file, old, new, want string }{
		{FindingFile, `"format": 1`, `"format": 2`, "format 1 alone, not 2"},
		{FindingFile, `"format": 1`, `"format": "1"`, "finding.json:2:3: error: format cannot be this JSON string"},
		{FindingFile, `"cause"`, `cause`, "finding.json:7:"},
		{FindingFile, `"op":"like"`, `"op":"unlike"`, `"unlike" is malformed`},
		{FindingFile, `"op":"!"`, `"op":"+"`, `"+" is malformed`},
		{testFile, `"requests"`, `"request"`, "test.json:"},
		{testFile, `"deny"`, `"Deny"`, `"allow" or "deny"`},
		{testFile, `entities.json`, `gone.json`, "cannot read"},
	} {
		dir := written(t, example())
		rewrite(t, filepath.Join(dir, damage.file), func(text string) string { return strings.Replace(text, damage.old, damage.new, 1) })
		if _, err := Read(dir, ""); err == nil || !strings.Contains(err.Error(), damage.want) {
			t.Errorf("%s: got %v, want %q", damage.new, err, damage.want)
		}
	}
}

func TestFindPassesOverDraftsButNotBrokenTests(t *testing.T) {
	stored := written(t, example())
	dir := filepath.Dir(stored)
	for name, text := range map[string]string{".draft-1/test.json": "{", "broken.json": `{"policies": `, "data.json": "[]", filepath.Base(stored) + "/entities.json": "["} {
		path := filepath.Join(dir, name)
		_ = os.MkdirAll(filepath.Dir(path), 0o755)
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if found := must(Find(dir)); len(found) != 2 || filepath.Base(found[1]) != "broken.json" {
		t.Errorf("got %q", found)
	}
}

func TestMergeKeepsTheSmallestOfACauseOnce(t *testing.T) {
	large, small, elsewhere, plain := example(), example(), example(), example()
	small.Finding.Input.Exprs, elsewhere.Finding.Implementation, plain.Finding = nil, "cedar-go", nil
	offered := must(ReadAll("", written(t, large), written(t, small), written(t, plain), written(t, plain)))
	dir := t.TempDir()
	outcomes := func(cases []*Case, perCause int) []MergeOutcome {
		return each(must(Merge(dir, cases, perCause)), func(m Merged) MergeOutcome { return m.Outcome })
	}
	for i, step := range []struct{ got, want []MergeOutcome }{
		{outcomes(offered, 1), []MergeOutcome{Added, Duplicate, Added, SameCause}},
		{outcomes(offered, 0), []MergeOutcome{Duplicate, Duplicate, Duplicate, Added}},
		{outcomes([]*Case{elsewhere}, 0), []MergeOutcome{Duplicate}},
	} {
		if diff := cmp.Diff(step.want, step.got); diff != "" {
			t.Errorf("merge %d: %s", i+1, diff)
		}
	}
	if kept := must(ReadAll("", dir)); len(kept) != 3 {
		t.Errorf("the corpus has %d cases, want 3", len(kept))
	}
	requireReads(t, filepath.Join(dir, filepath.Base(small.Name())), small)
}

func TestTheReplayCommandQuotesForAShell(t *testing.T) {
	c := &Case{Path: "-$(x) it's/test.json", Finding: &Finding{Implementation: "exec:a; b"}}
	if got, want := c.ReplayCommand(), `heartwood replay './-$(x) it'\''s' --impl 'exec:a; b'`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
