package main

import (
	"testing"

	"github.com/heartwood-authz/heartwood/internal/lean/leantest"
)

func TestProve(t *testing.T) {
	dir := leantest.Checkout(t, map[string]string{"proofs/Theorems.lean": "module\ntheorem one : 1 = 1 := rfl\n"})
	t.Chdir(dir)
	heartwood(t, "", "prove").want(t, 0, "one  []", "proved: 1 theorem,")
	heartwood(t, "", "prove", "--json", "proofs/Theorems.lean").want(t, 0, `"theorems":[{"name":"one","axioms":[],`)
	heartwood(t, "", "prove", "Absent.lean").want(t, 1, "Absent.lean")

	// Of one file, Lean's goals are shown beside the audit's fault.
	scratch := tempFile(t, "Scratch.lean", "module\nimport Theorems\nexample : 1 = 2 := sorry\nexample : 2 = 3 := by skip\n")
	heartwood(t, "", "prove", scratch).want(t, 5, "Scratch.lean:3: error: `sorry`", "⊢ 2 = 3", "not proved")

	leantest.Write(t, dir, "spec/lean/Stray.lean", "module\naxiom anything : False\n")
	heartwood(t, "", "prove", "--json").want(t, 5, "spec/lean/Stray.lean:2", `"theorems":[]`)
}
