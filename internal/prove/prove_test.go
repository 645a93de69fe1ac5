package prove

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heartwood-authz/heartwood/internal/lean"
	"github.com/heartwood-authz/heartwood/internal/lean/leantest"
)

func requireFaults(t *testing.T, faults []string, wants ...string) {
	t.Helper()
	all := strings.Join(faults, "\n")
	for _, want := range wants {
		if !strings.Contains(all, want) {
			t.Errorf("no fault says %q:\n%s", want, all)
		}
	}
}

func hasNativeLean(t *testing.T) bool {
	t.Helper()
	kind, err := lean.Choose()
	if err != nil {
		t.Fatal(err)
	}
	return kind != lean.Wasm
}

// No Lean is started: the text settles these.
func TestFaultsInTheText(t *testing.T) {
	const proof, model, oracle = "proofs/Stray.lean", "spec/lean/Cedar/Stray.lean", "spec/lean/Oracle/Stray.lean"
	for _, test := range []struct{ file, source, want string }{
		{proof, "theorem t : False := sorry", "`sorry` leaves a gap"},
		{proof, "example : False := by admit", "`admit` leaves a gap"},
		{oracle, `private def s := s!"{(sorry : Nat)}"`, "`sorry` leaves a gap"},
		{model, "private axiom a : False", "`axiom` declares"},
		{proof, "example : 1 < 2 := by native_decide", "`native_decide` is native"},
		{proof, "example : 1 < 2 := by decide +native", "`native` is native"},
		{proof, "example : 1 < 2 := by decide (config := { native := true })", "`native` is native"},
		{proof, "example := @Lean.«ofReduceBool»", "`Lean.ofReduceBool` is native"},
		{proof, "set_option debug.skipKernelTC true", "`debug.skipKernelTC` skips the kernel"},
		{proof, "set_option warn.sorry false", "`warn.sorry` leaves a gap"},
		{proof, "#guard_msgs (drop error) in example : False := by simp", "`guard_msgs` can hide"},
		{model, "partial def f (n : Nat) : Nat := f n", "`partial` hides"},
		{model, "unsafe def f := 1", "`unsafe` makes"},
		{model, "@[implemented_by g] def f := 1", "`implemented_by` makes"},
		{oracle, `@[extern "g"] def f := 1`, "`extern` makes"},
	} {
		dir := leantest.Checkout(t, map[string]string{test.file: "module\n" + test.source})
		report, err := All(t.Context(), dir, t.Output())
		if err != nil {
			t.Fatal(err)
		}
		requireFaults(t, report.Faults, test.file+":2: error: "+test.want)
	}
}

// The scan is left out, as if a macro had hidden each word from it.
func TestFaultsInTheDeclarations(t *testing.T) {
	p := leantest.Load(t, leantest.Checkout(t, map[string]string{"spec/lean/Cedar/Stray.lean": `module
private axiom declared : False
set_option warn.sorry false in
private theorem gap : False := sorry
public theorem native : 1 < 2 := by native_decide
partial def spin (n : Nat) : Nat := spin n
unsafe def risky := 1
def fast := 2
@[implemented_by fast] def slow := 1
@[extern "abs"] def foreign (n : UInt32) := n
`}))
	toolchain, err := lean.Open(t.Context(), p, t.Output())
	if err != nil {
		t.Fatal(err)
	}
	declarations, err := readDeclarations(t.Context(), toolchain, p, p.Modules())
	if err != nil {
		t.Fatal(err)
	}
	requireFaults(t, declarations.faults(),
		"spec/lean/Cedar/Stray.lean:2: error: `declared` is an axiom", ":4: error: `gap` depends on the axiom sorryAx",
		":5: error: `native", // one Lean has it depend on Lean.ofReduceBool, and the other declares an axiom under its name
		"`spin` is unsafe, partial", "`risky` is unsafe", "`slow` is unsafe", "`foreign` is unsafe")
}

func TestSoundProject(t *testing.T) {
	dir := leantest.Checkout(t, map[string]string{
		"spec/lean/Cedar.lean": `module
/-- No sorry, no axiom, nothing partial. -/
public def word := "native_decide"
public def log (n : Nat) : Nat := if n < 2 then 0 else log (n / 2) + 1
public theorem same (h : p ↔ q) : p = q := propext h
`,
		"proofs/Théorèmes 1.lean": `module
import Cedar
inductive Generated | a (n : Nat) | b deriving DecidableEq
public theorem plain : 1 = 1 := rfl
private theorem indirect (p : Prop) : p = p := same ⟨id, id⟩
theorem classical (p : Prop) : p ∨ ¬p := Classical.em p
#check word
`,
	})
	const file = "proofs/Théorèmes 1.lean"
	want := Report{Replayed: hasNativeLean(t), Theorems: []Theorem{
		{"plain", []string{}, file, 4},
		{"indirect", []string{"propext"}, file, 5},
		{"classical", []string{"Classical.choice", "Quot.sound", "propext"}, file, 6},
	}}
	report, err := All(t.Context(), dir, t.Output())
	if diff := cmp.Diff(want, report); err != nil || diff != "" {
		t.Fatalf("error %v (-want +got)\n%s", err, diff)
	}

	var progress strings.Builder
	want.Messages = "word : String\n"
	report, err = File(t.Context(), filepath.Join(dir, file), &progress)
	if diff := cmp.Diff(want, report); err != nil || diff != "" || strings.Contains(progress.String(), "Théorèmes") {
		t.Errorf("error %v, progress %q (-want +got)\n%s", err, progress.String(), diff)
	}
}

// The option's name is put together as the file runs, so neither the text nor the declarations show it.
func TestReplayRefusesAProofThatSkippedTheKernel(t *testing.T) {
	if !hasNativeLean(t) {
		t.Skip("Lean from npm has no leanchecker")
	}
	dir := leantest.Checkout(t, map[string]string{"proofs/Forged.lean": `module
meta import Lean.Elab.Command
open Lean in
run_cmd Elab.Command.liftCoreM <| withOptions (·.setBool (.mkStr2 "debug" "skipKernelTC") true) <|
  addDecl (.thmDecl { name := .mkSimple "forged", levelParams := [], type := mkConst (.mkSimple "False"), value := mkConst (.mkStr2 "True" "intro") })
theorem wrong : 1 = 2 := forged.elim
`})
	for range 2 { // a refusal is not cached as a pass
		report, err := All(t.Context(), dir, t.Output())
		if err != nil || report.Replayed || len(report.Theorems) > 0 {
			t.Fatalf("got %+v with error %v", report, err)
		}
		requireFaults(t, report.Faults, "proofs/Forged.lean: error: leanchecker found a problem", "forged")
	}
}

func TestProofsThatNeedNativeLean(t *testing.T) {
	dir := leantest.Checkout(t, map[string]string{
		"proofs/Hard.lean": "module\n-- Needs native Lean: for this test.\npublic theorem hard : 2 = 2 := rfl\n",
		"proofs/User.lean": "module\nimport Hard\npublic theorem user : 2 = 2 := hard\n",
		"proofs/Theorems.lean": `module
import User
namespace Cedar
section NativeLean
theorem deep : 2 = 2 := user
end NativeLean
theorem plain : 1 = 1 := rfl
end Cedar
`,
	})
	const file = "proofs/Theorems.lean"
	plain := Theorem{"Cedar.plain", []string{}, file, 7}
	want := Report{Theorems: []Theorem{plain}, Unchecked: Unchecked{
		Modules:  []string{"Hard", "User"},
		Theorems: []Claim{{"hard", "proofs/Hard.lean", 3}, {"Cedar.deep", file, 5}, {"user", "proofs/User.lean", 3}},
	}}
	if hasNativeLean(t) {
		want = Report{Replayed: true, Theorems: []Theorem{
			{"hard", []string{}, "proofs/Hard.lean", 3}, {"Cedar.deep", []string{}, file, 5}, plain, {"user", []string{}, "proofs/User.lean", 3},
		}}
	}
	var progress strings.Builder
	report, err := All(t.Context(), dir, &progress)
	if diff := cmp.Diff(want, report); err != nil || diff != "" {
		t.Fatalf("error %v (-want +got)\n%s", err, diff)
	}
	if warned := strings.Contains(progress.String(), "third party's"); warned == hasNativeLean(t) {
		t.Errorf("the progress is %q", progress.String())
	}
	if _, err := File(t.Context(), filepath.Join(dir, "proofs/User.lean"), t.Output()); (err == nil) != hasNativeLean(t) {
		t.Errorf("of a file that needs native Lean: got error %v", err)
	}
}

func TestLeanRefusesAFileThatNothingImports(t *testing.T) {
	dir := leantest.Checkout(t, map[string]string{"spec/lean/Stray.lean": `module
example (n : Nat) : n < n + 1 ∧ n = 0 := by constructor; omega
example : False := by stop trivial
`})
	report, err := All(t.Context(), dir, t.Output())
	if err != nil {
		t.Fatal(err)
	}
	requireFaults(t, report.Faults, "spec/lean/Stray.lean:2:", "⊢ n = 0", ":3:0: warning: declaration uses")
}

func TestNothingProvedIsAFault(t *testing.T) {
	report, err := All(t.Context(), leantest.Checkout(t, nil), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	requireFaults(t, report.Faults, "there is no theorem")
}

// `heartwood prove` checks whatever is stated. This keeps the paper's theorems among it.
func TestThePapersTheoremsAreStated(t *testing.T) {
	p := leantest.Load(t, ".")
	if faults := scan(p.Modules()); len(faults) > 0 {
		t.Error(strings.Join(faults, "\n"))
	}
	// What Lean from npm is left with must state them too.
	p, _, err := p.OmitNative(p.Modules()...)
	if err != nil {
		t.Fatal(err)
	}
	if p.Module("Theorems") == nil {
		t.Fatal("there is no module Theorems")
	}
	var stated []string
	tokens := lean.Tokens(p.Module("Theorems").Source)
	for i := 1; i < len(tokens); i++ {
		if tokens[i-1].Text == "theorem" {
			stated = append(stated, tokens[i].Text)
		}
	}
	for _, name := range []string{"forbid_trumps_permit", "default_deny", "explicit_allow", "order_independent", "slicing_sound", "index_sound", "validation_sound"} {
		if !slices.Contains(stated, name) {
			t.Errorf("%s is not stated", name)
		}
	}
}
