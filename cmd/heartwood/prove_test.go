package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/lean/leantest"
	"github.com/heartwood-authz/heartwood/internal/prove"
)

func TestUncheckedProofsAreListed(t *testing.T) {
	report := prove.Report{Unchecked: prove.Unchecked{Modules: []string{"Hard"}, Theorems: []prove.Claim{{Name: "deep", File: "T.lean", Line: 5}}}}
	var printed strings.Builder
	if err := errors.Join(printProofs(&printed, report), printProofsAsJSON(&printed, report)); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"skipped module Hard\n", "skipped theorem deep (T.lean:5)\n", "not checked: 1 theorem,",
		`"unchecked":{"modules":["Hard"],"theorems":[{"name":"deep","file":"T.lean","line":5}]}`, `"replayed":false`,
	} {
		if !strings.Contains(printed.String(), want) {
			t.Errorf("%q lacks %q", printed.String(), want)
		}
	}
}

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
