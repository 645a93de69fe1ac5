package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/lean"
	"github.com/heartwood-authz/heartwood/internal/lean/leantest"
)

func needNativeLean(t *testing.T) {
	t.Helper()
	if kind, _ := lean.Choose(); kind == lean.Wasm {
		t.Skip("the toolkit needs native Lean")
	}
}

func TestTheLibrarysProofsHoldUntilItsPoliciesChange(t *testing.T) {
	needNativeLean(t)
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../../examples/library")); err != nil {
		t.Fatal(err)
	}
	proofs, policies := filepath.Join(dir, "Library.lean"), contentOf(t, filepath.Join(dir, "policies.cedar"))
	heartwood(t, "", "prove", proofs).want(t, 0, "fined_member_is_denied", "grants_expire", "proved: 3 theorems")
	leantest.Write(t, dir, "policies.cedar", strings.Replace(policies, `"2030-01-01"`, `"2030-01-02"`, 1))
	heartwood(t, "", "prove", proofs).want(t, 5, "`grind` failed", "2030-01-02")
	leantest.Write(t, dir, "policies.cedar", "\n\npermit (principal, action);")
	heartwood(t, "", "prove", proofs).want(t, 5, "policies.cedar:3: ")
}

// The Go readers and printer on one side, and the model's readers on the other, must give the same terms.
func TestTranslationsToLeanAreWhatTheModelReads(t *testing.T) {
	needNativeLean(t)
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "cedar"), os.DirFS("testdata/tolean")); err != nil {
		t.Fatal(err)
	}
	for module, line := range map[string]string{
		"Policies": "translate-policy -p testdata/tolean/p.cedar -k testdata/tolean/links.json",
		"Schema":   "translate-schema -s testdata/tolean/s.cedarschema",
	} {
		ran := heartwood(t, "", strings.Fields(line+" --direction cedar-to-lean")...)
		ran.want(t, 0)
		leantest.Write(t, dir, "proofs/Own/"+module+".lean", ran.stdout)
	}
	// It is no module, imports two that lie below it, and reads files that lie above it.
	leantest.Write(t, dir, "proofs/Same.lean", `import Own.Policies
import Own.Schema
import Proofs.Toolkit
import Theorems
open Cedar
cedar_policies read := "../cedar/p.cedar" -- and "no other"
  with "../cedar/links.json"
cedar_schema declared := "../cedar/s.cedarschema"
theorem same_policies : policies = read ∧ policies.share = read.share ∧ policies.length = 6 := by decide +kernel
def noPolicies : List Policy := []
example : (authorize request store noPolicies).decision = .deny := by cedar [noPolicies]
deriving instance Repr for EntityDecl, ActionDecl
def rows (s : Schema) := s.entityTypes.entries.map reprStr ++ s.actions.entries.map reprStr
#eval (rows schema).isPerm (rows declared) && (rows schema).length == 5
#eval (include_str "../cedar/links.json").length > 9
#eval policies.share
`)
	heartwood(t, "", "prove", filepath.Join(dir, "proofs/Same.lean")).want(t, 0, "true\ntrue\n", `id := "share"`, "same_policies")

	leantest.Write(t, dir, "Absent.lean", "module\ndef text := include_str \"absent.txt\"\n")
	heartwood(t, "", "prove", filepath.Join(dir, "Absent.lean")).want(t, 5, `Absent.lean:2: error: cannot read "absent.txt"`)
}
