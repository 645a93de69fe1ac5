package difftest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

func storedCases(t *testing.T, dir string) []*corpus.Case {
	t.Helper()
	cases, err := corpus.ReadAll("", dir)
	if err != nil || len(cases) == 0 {
		t.Fatalf("%s has %d cases: %v", dir, len(cases), err)
	}
	return cases
}

func sessionOn(t *testing.T, implementation string) *Session {
	t.Helper()
	session, err := NewSession(t.Context(), patient(implementation))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(session.Close)
	return session
}

func TestTheEnginePassesTheCorpus(t *testing.T) {
	session := sessionOn(t, impl.Engine)
	for _, stored := range append(storedCases(t, "../corpus/cases"), storedCases(t, "../corpus/peers")...) {
		// The engine's partial evaluation needs a schema, and it refuses to print the schemas that Rust misprints.
		if f := stored.Finding; f != nil && (f.Target == "partial-untyped" || f.Target == "roundtrip-schema-text" && f.Implementation != impl.Engine && f.Implementation != impl.CedarGo) {
			continue
		}
		failures, err := session.Replay(t.Context(), stored)
		if err != nil || stored.Edited {
			t.Errorf("%s: %v; edited since it was found: %v", stored.Path, err, stored.Edited)
		}
		for _, failure := range failures {
			t.Errorf("%s: %v", stored.Path, failure)
		}
	}
}

// What docs/peers.md says of cedar-go must be true of the version in go.mod, and Rust must be on the model's side.
func TestEachOfCedarGosCasesFailsThereAndPassesInRust(t *testing.T) {
	list, err := os.ReadFile("../corpus/peers/cedar-go/known.txt")
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile("../docs/peers.md")
	if err != nil {
		t.Fatal(err)
	}
	cedarGo, rust := sessionOn(t, impl.CedarGo), sessionOn(t, impl.CedarRust)
	for _, stored := range storedCases(t, "../corpus/peers/cedar-go") {
		if failures, err := cedarGo.Replay(t.Context(), stored); err != nil || len(failures) == 0 || failures[0].Kind == "lacks support" {
			t.Errorf("%s with cedar-go: %v, %v", stored.Path, failures, err)
		}
		// Rust has no batches, and its npm build prints no value alone.
		isOffered := !strings.HasPrefix(stored.Finding.Target, "batch") && stored.Finding.Target != "roundtrip-values"
		if failures, err := rust.Replay(t.Context(), stored); isOffered && (err != nil || len(failures) > 0) {
			t.Errorf("%s with Rust: %v, %v", stored.Path, failures, err)
		}
		if !strings.Contains(string(page), filepath.Base(stored.Name())) {
			t.Errorf("%s is missing from docs/peers.md", stored.Path)
		}
		// Users store signatures, so a change of the engine's messages or of the minimizer must not change one.
		if signed, err := cedarGo.Minimize(t.Context(), stored); err != nil {
			t.Errorf("%s: %v", stored.Path, err)
		} else if !knownOf(string(list)).Has(signed.Finding.Signature) {
			t.Errorf("%s has a signature that known.txt lacks:\n%s", stored.Path, signed.Finding.Signature)
		}
	}
}
