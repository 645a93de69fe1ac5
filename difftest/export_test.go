package difftest

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func TestExportedCasesHaveTheRunnersKeysAndPassInRust(t *testing.T) {
	root := t.TempDir()
	cases := append(storedCases(t, "../corpus/cases"), storedCases(t, "../corpus/peers/cedar-go")...)
	outcomes, err := Export(root, cases)
	if err != nil || len(outcomes) != len(cases) {
		t.Fatalf("%d of %d cases: %v", len(outcomes), len(cases), err)
	}
	rust, cedarGo := sessionOn(t, impl.CedarRust), sessionOn(t, impl.CedarGo)
	for i, outcome := range outcomes {
		f := cases[i].Finding
		ofCedarGo := f != nil && strings.HasPrefix(filepath.ToSlash(outcome.From), "../corpus/peers/cedar-go/")
		if outcome.Test == "" {
			// Of a peer's faults in these targets, the format can hold all but a refusal that should have been.
			if outcome.Lost == "" || ofCedarGo && !strings.HasPrefix(f.Cause, trial.AcceptsBad) && fitsATest.MatchString(f.Target) &&
				!strings.Contains(outcome.Lost, "none can describe its data") {
				t.Errorf("%s is left out: %q", outcome.From, outcome.Lost)
			}
			continue
		}
		var test map[string]any
		data, _ := os.ReadFile(outcome.Test)
		err := json.Unmarshal(data, &test)
		for _, key := range []string{"policyFormat", "schemaFormat"} { // older runners lack these
			if f != nil && test[key] == "json" {
				delete(test, key)
			}
		}
		if err != nil || !slices.Equal(slices.Sorted(maps.Keys(test)), []string{"entities", "policies", "requests", "schema", "shouldValidate"}) {
			t.Fatalf("%s: %v\n%s", outcome.Test, err, data)
		}
		for _, key := range []string{"entities", "policies", "schema"} {
			if _, err := os.Stat(filepath.Join(root, test[key].(string))); err != nil {
				t.Error(err)
			}
		}
		stored, err := corpus.Read(outcome.Test, root)
		if err != nil {
			t.Fatal(err)
		}
		if failures, err := rust.Replay(t.Context(), stored); err != nil || len(failures) > 0 {
			t.Errorf("%s with Rust: %v, %v", outcome.From, failures, err)
		}
		if !ofCedarGo || outcome.Lost != "" {
			continue
		}
		if failures, err := cedarGo.Replay(t.Context(), stored); err != nil || len(failures) == 0 {
			t.Errorf("the test of %s passes on the cedar-go that it was made from: %v", outcome.From, err)
		}
	}
}

var fitsATest = regexp.MustCompile(`^(authorize.*|evaluate|extensions|roles|conformance|validate|malformed-.*)$`)

func TestReplaySendsATestsFilesAsTheyAre(t *testing.T) {
	dir := t.TempDir()
	const request = `{"principal": {"type": "U", "id": "a"}, "action": {"type": "Action", "id": "a"}, "resource": {"type": "U", "id": "a"},
		"context": {"d": "1.50"}, "decision": "allow", "reason": ["policy0"], "errors": []}`
	for name, text := range map[string]string{
		"p.cedar":       "// first\npermit(principal,action,resource,);forbid(principal,action,resource)when{((false))}; // last",
		"s.cedarschema": "entity U {d: decimal}; action a appliesTo {principal: U, resource: U, context: {d: decimal}};",
		"e.json":        `[{"uid": {"type": "U", "id": "a"}, "attrs": {"d": "2.50"}, "parents": []}]`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	policies := []string{`"// first\npermit(principal,action,resource,);"`, `"forbid(principal,action,resource)when{((false))}; // last"`}
	for requests, wanted := range map[string][]string{
		request: append([]string{`{"d":"2.50"}`, `{"d":"1.50"}`}, policies...),
		"":      append([]string{`{"d":"2.50"}`}, policies...),
	} {
		test, log := filepath.Join(dir, "test.json"), filepath.Join(t.TempDir(), "queries")
		text := `{"policies": "p.cedar", "schema": "s.cedarschema", "entities": "e.json", "shouldValidate": true, "requests": [` + requests + `]}`
		if err := os.WriteFile(test, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		recording := strings.Replace(adaptertest.Impl(), "exec:", "exec:tee '"+log+"' | ", 1)
		if failures, err := sessionOn(t, recording).Replay(t.Context(), storedCases(t, test)[0]); err != nil || len(failures) > 0 {
			t.Fatalf("%v, %v", failures, err)
		}
		queries, _ := os.ReadFile(log)
		for _, text := range wanted {
			if !strings.Contains(string(queries), text) {
				t.Errorf("no query has %s:\n%s", text, queries)
			}
		}
	}
}
