package difftest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/corpus"
)

func TestEachOfCedarGosCasesIsAGoTestThatFailsThere(t *testing.T) {
	dir, cases := t.TempDir(), storedCases(t, "../corpus/peers/cedar-go")
	outcomes, err := ExportTests(t.Context(), patient("cedar-go"), "go", dir, cases)
	if err != nil {
		t.Fatal(err)
	}
	for _, outcome := range outcomes {
		if outcome.Test == "" {
			t.Errorf("%s is left out: %s", outcome.From, outcome.Lost)
		}
	}
	text, _ := os.ReadFile(outcomes[0].Test)
	if strings.Contains(strings.ToLower(string(text)), "heartwood") {
		t.Error("the tests speak of Heartwood")
	}
	// The file is built from this folder, so that it gets the cedar-go of go.mod.
	output, _ := exec.CommandContext(t.Context(), "go", "test", "-vet=all", "-v", outcomes[0].Test).CombinedOutput()
	if strings.Count(string(output), "\n--- FAIL") != len(cases) {
		t.Errorf("not each of %d tests fails:\n%s", len(cases), output)
	}
}

func TestAReportHasItsTestAndKeepsTextAsText(t *testing.T) {
	stored, err := corpus.Read("../corpus/peers/cedar-go/extensions-11aa18f51a", "")
	if err != nil {
		t.Fatal(err)
	}
	stored.Finding.Title, stored.Finding.Actual = "<img src=x> @someone\nfunc init() { panic(0) }", "```\n# heading"
	dir := t.TempDir()
	if _, err := ExportIssues(t.Context(), patient(""), dir, []*corpus.Case{stored}, 1); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(filepath.Join(dir, "extensions-11aa18f51a.md"))
	for _, want := range []string{`# \<img src=x\> \@someone func`, "````text\n```\n# heading\n````", `decimal("+9.5")`, "**Releases:** fails in v1.", "```go\n", "func Test_"} {
		if !strings.Contains(string(text), want) {
			t.Errorf("the report lacks %q:\n%s", want, text)
		}
	}
	if strings.Contains(string(text), "\nfunc init() { panic") {
		t.Errorf("a title has become code:\n%s", text)
	}
}
