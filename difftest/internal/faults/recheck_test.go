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

// heartwoodWith builds the command with a fault planted in it.
func heartwoodWith(t *testing.T, name string) string {
	t.Helper()
	all, root := catalogueAndRoot(t)
	files, err := all[slices.IndexFunc(all, func(f Fault) bool { return f.Name == name })].Apply(root)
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

func TestRecheckCatchesAFalseHolds(t *testing.T) {
	solver, err := cvc5.Ensure(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	program, folder := heartwoodWith(t, "smt-scope-ignores-action-groups"), t.TempDir()
	args := []string{
		"symcc", "always-denies",
		"--schema", write(t, folder, "s.cedarschema", `entity User; action read; action view in [read] appliesTo { principal: User, resource: User };`),
		"--policies", write(t, folder, "p.cedar", `permit(principal, action in Action::"read", resource);`),
	}
	for _, c := range []struct {
		flags  []string
		status int
		says   string
	}{
		{nil, 0, "always-denies holds"},
		{[]string{"--recheck"}, 1, "the recheck refutes it for principal `User`, action `Action::\"view\"`"},
	} {
		cmd := exec.CommandContext(t.Context(), program, slices.Concat(args, c.flags)...)
		cmd.Env = append(os.Environ(), "CVC5="+solver)
		printed, _ := cmd.CombinedOutput() // the status is checked below
		if status := cmd.ProcessState.ExitCode(); status != c.status || !strings.Contains(string(printed), c.says) {
			t.Errorf("with %v: status %d, and\n%s", c.flags, status, printed)
		}
	}
}
