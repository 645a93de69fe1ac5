package difftest

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

func TestExportedCasesHaveTheRunnersKeysAndPassInRust(t *testing.T) {
	root := t.TempDir()
	cases := append(storedCases(t, "../corpus/cases"), storedCases(t, "../corpus/peers")...)
	outcomes, err := Export(root, cases)
	if err != nil || len(outcomes) != len(cases) {
		t.Fatalf("%d of %d cases: %v", len(outcomes), len(cases), err)
	}
	rust, cedarGo := sessionOn(t, impl.CedarRust), sessionOn(t, impl.CedarGo)
	written, caught := 0, 0
	for _, outcome := range outcomes {
		if outcome.Test == "" {
			if outcome.Lost == "" {
				t.Errorf("%s is left out with no reason", outcome.From)
			}
			continue
		}
		written++
		var test map[string]any
		data, _ := os.ReadFile(outcome.Test)
		if err := json.Unmarshal(data, &test); err != nil || !slices.Equal(slices.Sorted(maps.Keys(test)), []string{"entities", "policies", "requests", "schema", "shouldValidate"}) {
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
		if failures, _ := cedarGo.Replay(t.Context(), stored); len(failures) > 0 {
			caught++
		}
	}
	if written < 39 || caught < 18 { // the corpus only grows, but mostly by refusals, which no test can expect
		t.Errorf("%d of %d cases were written, and cedar-go fails %d of them", written, len(cases), caught)
	}
}
