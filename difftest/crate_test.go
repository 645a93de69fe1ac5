//go:build crate

package difftest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// What docs/peers.md says of Rust Cedar must be true of the default release.
func TestEachOfTheCratesCasesFailsThere(t *testing.T) {
	list, listErr := os.ReadFile("../corpus/peers/cedar-crate/known.txt")
	page, pageErr := os.ReadFile("../docs/peers.md")
	if listErr != nil || pageErr != nil {
		t.Fatal(listErr, pageErr)
	}
	crate := sessionOn(t, impl.CedarCrate)
	kind := func(signature string) string { return strings.SplitN(signature, "]", 2)[0] }
	for _, stored := range storedCases(t, "../corpus/peers/cedar-crate") {
		if !strings.Contains(string(page), filepath.Base(stored.Name())) {
			t.Errorf("%s is missing from docs/peers.md", stored.Path)
		}
		signed, err := crate.Minimize(t.Context(), stored)
		if err != nil {
			t.Errorf("%s: %v", stored.Path, err)
		} else if known, f := knownOf(string(list)), signed.Finding; !known.Has(f.Signature) && !known.Has(f.Cause) || kind(f.Signature) != kind(stored.Finding.Signature) {
			t.Errorf("%s fails in another way, or known.txt lacks it: %s", stored.Path, f.Signature)
		}
	}
}

func TestTheCratePassesCedarGosCases(t *testing.T) {
	crate, checked := sessionOn(t, impl.CedarCrate), 0
	for _, stored := range storedCases(t, "../corpus/peers/cedar-go") {
		if stored.Finding.Target == "batch" { // Rust has none
			continue
		}
		failures, err := crate.Replay(t.Context(), stored)
		if err != nil || len(failures) > 0 {
			t.Errorf("%s: %v, %v", stored.Path, failures, err)
		}
		checked++
	}
	if checked == 0 {
		t.Error("there are no cases")
	}
}

// Two processes of one build must give the same answers, or a baseline could not tell old from new.
func TestTheCrateIsGreenAgainstItselfOnEachTargetThatItOffers(t *testing.T) {
	result, err := Run(t.Context(), Options{Setup: patient(impl.CedarCrate), Baseline: impl.CedarCrate, Seed: 1, Cases: 600})
	if err != nil || result.HasNewFindings() || result.Mended > 0 {
		t.Fatalf("got %+v, %v", result, err)
	}
	for _, target := range result.Targets {
		if target.Cases == 0 && target.Name != "batch" && target.Name != "boundary-partial" { // the one is not offered, and the other starts late
			t.Errorf("%s checked no case", target.Name)
		}
	}
}
