package faults

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
)

// heartwoodWith builds the command with a fault of the catalogue planted in it, and more in the catalogue's format.
func heartwoodWith(t *testing.T, name, more string) string {
	t.Helper()
	all, root := catalogueAndRoot(t)
	fault := all[slices.IndexFunc(all, func(f Fault) bool { return f.Name == name })]
	others, err := parse("more", more)
	if err != nil {
		t.Fatal(err)
	}
	for _, other := range others {
		fault.edits = slices.Concat(fault.edits, other.edits)
	}
	files, err := fault.Apply(root)
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	overlay, err := WriteOverlay(root, folder, files)
	if err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(folder, "heartwood.exe")
	build := exec.CommandContext(t.Context(), "go", "build", "-overlay", overlay, "-buildvcs=false", "-ldflags=-s -w", "-o", program, "./cmd/heartwood")
	build.Dir = root
	if printed, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, printed)
	}
	return program
}

func write(t *testing.T, folder, name, text string) string {
	t.Helper()
	if err := cache.WriteFile(folder, name, []byte(text)); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(folder, filepath.FromSlash(name))
}

// Each bears on one check alone, so one build serves for all.
const faultsAroundTheRecheck = `
fault changes-a-tree: the check of single policies changes the trees that it was given
in symcc/check.go
- var instances [][][]*ast.Policy
+ subjects[0][0].Conditions[0].Body.Op = ast.OpEq
+ var instances [][][]*ast.Policy

fault loses-an-environment: compare leaves out the last environment
in symcc/compare.go
- return listed
+ return listed[:len(listed)-1]

fault finds-no-flaw: lint finds nothing
in symcc/lint.go
- return f.Flaw == "" })
+ return true })

fault misreads-unless: the parser takes unless for when
in engine/syntax/policy.go
- Unless: p.Next().Text == "unless"
+ Unless: p.Next().Text == ""

fault misreads-optional: the schema's parser makes every attribute required
in engine/internal/schemasyntax/parsecedar.go
- declared.optional = p.Accept("?")
+ p.Accept("?")
`

func TestRecheckCatchesAFalseHolds(t *testing.T) {
	solver, err := cvc5.Ensure(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	program, folder := heartwoodWith(t, "smt-scope-ignores-action-groups", faultsAroundTheRecheck), t.TempDir()
	for name, text := range map[string]string{
		"s":        `entity User; action read; action view, wipe in [read] appliesTo { principal: User, resource: User };`,
		"grouped":  `permit(principal, action in Action::"read", resource);`,
		"never":    `permit(principal, action, resource) when { principal != principal };`,
		"view":     `permit(principal, action == Action::"view", resource);`,
		"all":      `permit(principal, action, resource);`,
		"unless":   `permit(principal, action, resource) unless { principal != principal };`,
		"optional": `entity User { a?: Long }; action view appliesTo { principal: User, resource: User };`,
		"lacks":    `permit(principal, action, resource) when { !(principal has a) };`,
		"more":     `permit(principal, action == Action::"wipe", resource);`,
	} {
		write(t, folder, name, text)
	}
	for _, c := range []struct {
		args, falsely string
		status        int
		says          string
	}{
		{"always-denies -s s -p grouped", "always-denies holds", 1, "the recheck refutes it for principal `User`, action `Action::\"view\"`"},
		{"always-matches -s s -p never", "always-matches holds", 1, "read the policy `policy0` differently"},
		{"compare -s s --policies1 view --policies2 all", "1 same", 1, "left out principal `User`, action `Action::\"wipe\"`"},
		{"compare -s s --policies1 all --policies2 more --fail-on wider", "1 narrower", 1, "left out"},
		{"always-denies -s s -p unless", "always-denies holds", 1, "the engine and the Lean model read the policy `policy0` differently"},
		{"always-denies -s optional -p lacks", "always-denies holds", 1, "read the entity type `User` differently"},
		{"lint -s s -p never --json", `"result":"holds"`, 0, `"rechecked":false`},
	} {
		want := func(flags string, status int, says string) {
			cmd := exec.CommandContext(t.Context(), program, strings.Fields("symcc "+c.args+flags)...)
			cmd.Dir, cmd.Env = folder, append(os.Environ(), "CVC5="+solver)
			printed, _ := cmd.CombinedOutput() // the status is checked below
			if cmd.ProcessState.ExitCode() != status || !strings.Contains(string(printed), says) {
				t.Errorf("%s%s: status %d, and\n%s", c.args, flags, cmd.ProcessState.ExitCode(), printed)
			}
		}
		want("", 0, c.falsely)
		want(" --recheck", c.status, c.says)
	}
	// With --impl lean, the model's own reading decides.
	for implementation, want := range map[string]string{"engine": "DENY", "lean": "ALLOW"} {
		cmd := exec.CommandContext(t.Context(), program, strings.Fields(`authorize -p unless -l A::"" -a A::"" -r A::"" --impl `+implementation)...)
		cmd.Dir = folder
		if printed, _ := cmd.Output(); !strings.HasPrefix(string(printed), want) {
			t.Errorf("%s answers %q, not %s", implementation, printed, want)
		}
	}
}
