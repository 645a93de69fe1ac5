package npm

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/cache"
)

// onPath empties the cache and leaves only the given shell scripts on the PATH.
func onPath(t *testing.T, scripts map[string]string) string {
	t.Helper()
	bin := t.TempDir()
	for name, script := range scripts {
		if err := os.WriteFile(filepath.Join(bin, name), []byte("#!/bin/sh\nPATH=/bin:/usr/bin\n"+script), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", bin)
	t.Setenv(cache.Variable, filepath.Join(t.TempDir(), "mon café"))
	return bin
}

const installAnything = `name=$(cut -d'"' -f4 package.json); mkdir -p node_modules/$name; touch node_modules/$name/package.json`

func TestInstallsOnce(t *testing.T) {
	onPath(t, map[string]string{"npm": installAnything})
	var progress strings.Builder
	for range 2 {
		dir, err := CedarWasm.Install(t.Context(), &progress)
		if found, ok := CedarWasm.Installed(); err != nil || !ok || found != dir {
			t.Fatalf("installed in %q (error %v), found in %q", dir, err, found)
		}
	}
	if want := "installing @cedar-policy/cedar-wasm@4.13.0 from npm\n"; progress.String() != want {
		t.Errorf("progress %q, want %q", progress.String(), want)
	}
}

func TestFailedInstallIsNotKept(t *testing.T) {
	for script, want := range map[string]string{
		installAnything + "; echo no network >&2; exit 1": "no network",
		installAnything + "; kill -9 $$":                  "killed",
		"true":                                            "package.json",
	} {
		onPath(t, map[string]string{"npm": script})
		_, err := CedarWasm.Install(t.Context(), io.Discard)
		if _, kept := CedarWasm.Installed(); kept || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("kept: %v, error %v; want an error with %q", kept, err, want)
		}
	}
}

func TestWithoutNpm(t *testing.T) {
	onPath(t, nil)
	if _, err := CedarWasm.Install(t.Context(), io.Discard); !errors.Is(err, ErrMissing) {
		t.Fatalf("got %v, want %v", err, ErrMissing)
	}
}

func TestOwnNodeIsUsedIfNewEnough(t *testing.T) {
	for version, wantOwn := range map[string]bool{"v20.20.2": false, "v24.0.0": true, "v100.1.0": true, "what": false} {
		bin := onPath(t, map[string]string{"node": "echo " + version, "npm": installAnything})
		node, err := Node(t.Context(), io.Discard)
		if err != nil || (filepath.Dir(node) == bin) != wantOwn {
			t.Errorf("with Node %s: chose %q, error %v", version, node, err)
		}
	}
}
