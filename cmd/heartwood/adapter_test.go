package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func TestAMisnamedKeyIsNamedAndBlamedOnNoOperator(t *testing.T) {
	heartwood(t, "", "check-adapter", "--impl", "cedar-go").want(t, 0, "batch", "not offered")
	heartwood(t, "", withFault(adaptertest.MisnamesAKey, "check-adapter")...).want(t, 1, `has no key "policy"`, "policyId")
	heartwood(t, "", withFault(adaptertest.RefusesToParse, "check-adapter")...).want(t, 5, "wrong")
	heartwood(t, "", withFault(adaptertest.SupportsNone, "check-adapter")...).want(t, 1, "nothing was checked")
	run := heartwood(t, "", withFault(adaptertest.MisnamesAKey, "diff", "--target", "authorize", "--cases", "50")...)
	if run.want(t, 1, "policyId"); strings.Contains(run.stdout, "finding") {
		t.Errorf("got %s", run.stdout)
	}
}

func TestARefusalThatMentionsUnknownIsNoExcuse(t *testing.T) {
	heartwood(t, "", withFault(adaptertest.RefusesToParse, "diff", "--target", "malformed-policies", "--cases", "20", "--seed", "1", "--fail-fast", "--out", t.TempDir())...).
		want(t, 5, "wrongly refused")
}

func resultOf(t *testing.T, run outcome) (result difftest.Result) {
	t.Helper()
	if err := json.Unmarshal([]byte(run.stdout), &result); err != nil {
		t.Fatalf("%v: %+v", err, run)
	}
	return result
}

func TestEachTargetIsTestedOrSaidNotToBe(t *testing.T) {
	out := t.TempDir()
	result := resultOf(t, heartwood(t, "", "diff", "--impl", "cedar-go", "--baseline", "cedar-go", "--cases", "120", "--seed", "1", "--json", "--out", out))
	reasons := map[string]string{}
	for _, untested := range result.Untested {
		reasons[untested.Target] = untested.Reason
	}
	for _, target := range difftest.Targets() {
		ran := slices.ContainsFunc(result.Targets, func(r difftest.TargetResult) bool { return r.Name == target.Name && r.Cases > 0 })
		if ran == (reasons[target.Name] != "") && target.Name != "limits" {
			t.Errorf("%s: it ran: %v; the reason: %q", target.Name, ran, reasons[target.Name])
		}
	}
	const why = "does not offer load"
	if !strings.Contains(reasons["loading"], why) {
		t.Errorf("loading: %q", reasons["loading"])
	}
	page, summary := filepath.Join(out, "report.html"), filepath.Join(out, "summary.md")
	heartwood(t, "", "report", out, "-o", page, "--summary", summary).want(t, 0)
	for _, path := range []string{page, summary} {
		if text, _ := os.ReadFile(path); !strings.Contains(string(text), why) {
			t.Errorf("%s does not say what was not tested", path)
		}
	}
}

// copyOfCedarGo returns a working copy in which one text of one file is replaced.
func copyOfCedarGo(t *testing.T, file, old, replacement string) string {
	t.Helper()
	source, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}", "github.com/cedar-policy/cedar-go").Output()
	dir := t.TempDir()
	if err != nil || os.CopyFS(dir, os.DirFS(strings.TrimSpace(string(source)))) != nil {
		t.Fatalf("cannot copy cedar-go: %v", err)
	}
	text, _ := os.ReadFile(filepath.Join(dir, file))
	if err := os.WriteFile(filepath.Join(dir, file), []byte(strings.Replace(string(text), old, replacement, 1)), 0o644); err != nil || !strings.Contains(string(text), old) {
		t.Fatalf("cannot change %s: %v", file, err)
	}
	return dir
}

func TestCoverageListsTheChangedLinesThatNoCaseReached(t *testing.T) {
	dir := copyOfCedarGo(t, "authorize.go", "return Allow, diag", "if len(diag.Reasons) > 1e6 {\npanic(0)\n}\nreturn Allow, diag")
	result := resultOf(t, heartwood(t, "", "diff", "--impl", "cedar-go@"+dir, "--baseline", "cedar-go", "--coverage",
		"--target", "roles,roundtrip-text,roundtrip-values", "--cases", "200", "--seed", "1", "--json"))
	if !slices.Equal(result.Steered, []string{"roles"}) || result.Targets[0].Cases < 140 {
		t.Errorf("the run is not steered to the change: %v, %+v", result.Steered, result.Targets)
	}
	reached := result.Coverage
	if reached == nil || reached.Reached < 500 || reached.Reached >= reached.Statements || reached.Changed == nil {
		t.Fatalf("got %+v", reached)
	}
	if changed := reached.Changed; changed.Lines < 2 || len(changed.Unreached) != 1 || changed.Unreached[0].File != "authorize.go" {
		t.Errorf("got %+v", changed)
	}
	for _, p := range reached.Packages {
		if p.Path == "x/exp/dot" && p.Reached == 0 && slices.Contains(p.NeverEntered, "Write") {
			return
		}
	}
	t.Error("x/exp/dot is not shown as never entered")
}

func TestAFixPassesThoughItLaysBareAnOldWrongAcceptance(t *testing.T) {
	const loop = "for _, entity := range entities {"
	// The fix takes an action's ancestors from the store. The release wants them all as its parents.
	fixed := copyOfCedarGo(t, "x/exp/schema/validate/entity.go", loop, loop+`
		for _, again := v.schema.Actions[entity.UID]; again; {
			parents := entity.Parents.Slice()
			for _, parent := range parents {
				parents = append(parents, entities[parent].Parents.Slice()...)
			}
			closed := types.NewEntityUIDSet(parents...)
			again, entity.Parents = closed.Len() > entity.Parents.Len(), closed
		}`)
	const declarations = `entity Level enum ["low"]; entity A { level: Level }; action all; action read in all; action view in read;`
	s, err := engine.ParseSchema("schema", []byte(declarations))
	entities, entitiesErr := cedarjson.ParseEntities(&source.File{Text: `[
		{"uid": {"type": "Action", "id": "view"}, "attrs": {}, "parents": [{"type": "Action", "id": "read"}]},
		{"uid": {"type": "Action", "id": "read"}, "attrs": {}, "parents": [{"type": "Action", "id": "all"}]},
		{"uid": {"type": "A", "id": "a"}, "attrs": {"level": {"__entity": {"type": "Level", "id": "high"}}}, "parents": []}]`}, nil)
	target, targetErr := difftest.Lookup("conformance")
	if err := errors.Join(err, entitiesErr, targetErr); err != nil {
		t.Fatal(err)
	}
	options := difftest.Options{Setup: difftest.Setup{Implementation: "cedar-go@" + fixed}, Baseline: "cedar-go"}
	result, err := difftest.RunCase(t.Context(), options, target, gen.Case{Schema: s, SchemaText: declarations, Entities: entities}, "")
	if err != nil || result.HasNewFindings() || result.Disagreements != 1 {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestCheckParseAsksTheImplementation(t *testing.T) {
	// cedar-go takes this comment, which Cedar does not have.
	policies := tempFile(t, "policies.cedar", "/* a comment */ permit (principal, action, resource);")
	heartwood(t, "", "check-parse", "--impl", "cedar-go", "-p", policies).want(t, 0)
	heartwood(t, "", "check-parse", "--impl", "lean", "-p", policies).want(t, 1, "policies.cedar:1:")
	heartwood(t, "", "check-parse", "--impl", "lean", "-p", tempFile(t, "good.cedar", "permit (principal, action, resource);")).want(t, 0)
}
