// Package leantest makes small Lean projects for tests.
package leantest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/lean"
	spec "github.com/heartwood-authz/heartwood/spec/lean"
)

// Checkout returns a new checkout, under a name with a space and an accent, whose only modules are the
// given files.
func Checkout(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "mon dépôt")
	for _, name := range []string{"lakefile.toml", "lean-toolchain"} {
		data, err := spec.Sources.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		Write(t, dir, lean.SpecDir+"/"+name, string(data))
	}
	if err := os.Mkdir(filepath.Join(dir, lean.ProofsDir), 0o755); err != nil {
		t.Fatal(err)
	}
	for name, content := range files {
		Write(t, dir, name, content)
	}
	return dir
}

// Write writes one file of a checkout.
func Write(t *testing.T, checkout, name, content string) {
	t.Helper()
	if err := cache.WriteFile(checkout, name, []byte(content)); err != nil {
		t.Fatal(err)
	}
}

// Load returns the project of a checkout.
func Load(t *testing.T, checkout string) *lean.Project {
	t.Helper()
	p, err := lean.Load(checkout)
	if err != nil {
		t.Fatal(err)
	}
	return p
}
