//go:build linux && amd64

package lean_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/lean"
	"github.com/heartwood-authz/heartwood/internal/lean/leantest"
	spec "github.com/heartwood-authz/heartwood/spec/lean"
)

// This micromamba installs a Lean whose version is the folder that it was made to work in.
const fakeMicromamba = `#!/bin/sh
PATH=/usr/bin:/bin
while [ $# -gt 0 ]; do
  case $1 in --prefix) prefix=$2 ;; --relocate-prefix) final=$2 ;; esac
  shift
done
mkdir -p "$prefix/bin"
[ -z "$OFFLINE" ] || { echo no network; exit 1; }
printf '#!/bin/sh\necho "Lean (version %s)"\n' "$final" > "$prefix/bin/lean"
chmod +x "$prefix/bin/lean"
`

// useFakeMicromamba returns the cache folder, which does not exist yet.
func useFakeMicromamba(t *testing.T) string {
	t.Helper()
	bin := t.TempDir()
	leantest.Write(t, bin, "micromamba", fakeMicromamba)
	if err := os.Chmod(filepath.Join(bin, "micromamba"), 0o755); err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(t.TempDir(), "café")
	t.Setenv("PATH", bin)
	t.Setenv(lean.Variable, "")
	t.Setenv(cache.Variable, dir)
	return dir
}

func openedVersion(t *testing.T) (string, error) {
	t.Helper()
	toolchain, err := lean.Open(t.Context(), nil, t.Output())
	if err != nil {
		return "", err
	}
	return toolchain.Version(t.Context())
}

func TestCondaIsChosenOnlyWhereItWorks(t *testing.T) {
	plain := useFakeMicromamba(t)
	spaced := filepath.Join(t.TempDir(), "my cache")
	link := filepath.Join(t.TempDir(), "link")
	leantest.Write(t, spaced, "file", "")
	if err := os.Symlink(spaced, link); err != nil {
		t.Fatal(err)
	}
	for dir, want := range map[string]lean.Kind{plain: lean.Conda, spaced: lean.Wasm, filepath.Join(link, "new"): lean.Wasm} {
		t.Setenv(cache.Variable, dir)
		if got, err := lean.Choose(); got != want || err != nil {
			t.Errorf("with the cache in %s: got %q with error %v, want %q", dir, got, err, want)
		}
	}
}

func TestFailedCondaInstallIsReportedAndNotKept(t *testing.T) {
	useFakeMicromamba(t)
	t.Setenv("OFFLINE", "1")
	if _, err := openedVersion(t); err == nil || !strings.Contains(err.Error(), "no network") {
		t.Fatalf("got error %v", err)
	}
	if _, kept := lean.CondaPackage.Installed(); kept {
		t.Fatal("half a package is in the cache")
	}
	t.Setenv("OFFLINE", "")
	if _, err := openedVersion(t); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", t.TempDir())
	if kind, _ := lean.Choose(); kind != lean.Conda {
		t.Errorf("once it is installed, and without micromamba: chose %q", kind)
	}
}

func TestMovedCacheGetsItsOwnConda(t *testing.T) {
	dir := useFakeMicromamba(t)
	for range 2 {
		if version, err := openedVersion(t); err != nil || !strings.Contains(version, dir+"/") {
			t.Fatalf("in %s: got %q with error %v", dir, version, err)
		}
		if err := os.Rename(dir, dir+"-moved"); err != nil {
			t.Fatal(err)
		}
		dir += "-moved"
		t.Setenv(cache.Variable, dir)
	}
}

func TestCondaHasThePinnedLean(t *testing.T) {
	pinned, err := spec.Sources.ReadFile("lean-toolchain")
	if version := strings.Split(string(lean.CondaPackage), "=")[1]; err != nil || string(pinned) != "leanprover/lean4:v"+version+"\n" {
		t.Errorf("lean-toolchain is %q (error %v), but the package is %s", pinned, err, lean.CondaPackage)
	}
}
