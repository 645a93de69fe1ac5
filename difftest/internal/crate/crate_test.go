package crate

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/cargo"
)

func write(t *testing.T, dir, name, text string) {
	t.Helper()
	if err := cache.WriteFile(dir, name, []byte(text)); err != nil {
		t.Fatal(err)
	}
}

func TestAWorkingCopyIsKnownByItsSources(t *testing.T) {
	dir := t.TempDir()
	if _, err := Find(dir); err == nil || !strings.Contains(err.Error(), "cedar-policy/Cargo.toml") {
		t.Fatal("an empty folder gives", err)
	}
	write(t, dir, "cedar-policy/Cargo.toml", "")
	last := ""
	for _, edit := range []struct {
		file    string
		matters bool
	}{
		{"cedar-policy/src/lib.rs", true}, {"cedar-policy-core/src/grammar.lalrpop", true}, {"Cargo.toml", true}, {"cedar-policy-symcc/src/a.rs", true},
		{"cedar-policy/target/built", false}, {"cedar-policy/src/.#lib.rs", false}, {"cedar-wasm/src/lib.rs", false},
	} {
		write(t, dir, edit.file, "text")
		source, err := Find(dir)
		if err != nil || (source.identity != last) != edit.matters {
			t.Errorf("after writing %s: %v; changed: %t", edit.file, err, source.identity != last)
		}
		last = source.identity
	}
}

func TestAMirrorRenewsJustWhatDiffers(t *testing.T) {
	dir, long := t.TempDir(), time.Now().Add(-time.Hour)
	for _, name := range []string{"same", "changed", "gone"} {
		write(t, dir, name, "old")
		if err := os.Chtimes(filepath.Join(dir, name), long, long); err != nil {
			t.Fatal(err)
		}
	}
	if err := mirror(dir, map[string][]byte{"same": []byte("old"), "changed": []byte("new"), "new/file": nil}); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"same": "old", "changed": "fresh", "new/file": "fresh", "gone": "absent"} {
		got := "absent"
		if info, err := os.Stat(filepath.Join(dir, name)); err == nil {
			got = map[bool]string{true: "fresh", false: "old"}[time.Since(info.ModTime()) < time.Minute]
		}
		if got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
}

func TestEachFeatureOfTheAdapterHasASign(t *testing.T) {
	declared := 0
	for line := range strings.Lines(string(adapterFiles()["Cargo.toml"])) {
		if feature, is := strings.CutSuffix(strings.TrimSpace(line), " = []"); is {
			if declared++; signs[feature].text == "" {
				t.Errorf("nothing turns on the feature %s", feature)
			}
		}
	}
	if declared != len(signs) {
		t.Errorf("there are %d features and %d signs", declared, len(signs))
	}
}

func TestWithoutCargoTheErrorSaysWhatToInstall(t *testing.T) {
	t.Setenv(cache.Variable, t.TempDir())
	t.Setenv("PATH", t.TempDir())
	source, err := Find("")
	if err == nil {
		_, err = source.Build(t.Context(), false, t.Output())
	}
	if !errors.Is(err, cargo.ErrMissing) {
		t.Error(err)
	}
}
