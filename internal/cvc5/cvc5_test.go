package cvc5

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// onlyPrograms makes a PATH of shell scripts, and returns its folder.
func onlyPrograms(t *testing.T, scripts map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, script := range scripts {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir)
	t.Setenv(Variable, "")
	return dir
}

func TestFindPrefersTheFlagThenTheVariable(t *testing.T) {
	dir := onlyPrograms(t, map[string]string{"cvc5": "", "named": "", "given": ""})
	want := func(given, name string) {
		t.Helper()
		if path, err := Find(given); path != filepath.Join(dir, name) {
			t.Errorf("Find(%q) = %q, %v; want %s", given, path, err, name)
		}
	}
	want("", "cvc5")
	t.Setenv(Variable, "named")
	want("", "named")
	want("given", "given")
	if _, err := Find("absent"); err == nil || !strings.Contains(err.Error(), "absent") {
		t.Errorf("a solver that is named and missing gave %v", err)
	}
}

func TestEnsureInstallsAfterUpdating(t *testing.T) {
	dir := onlyPrograms(t, map[string]string{
		"sudo": `shift; exec "$@"`,
		"apt-get": `cd "${0%/*}"
			if [ "$1" = update ]; then : > updated; else [ -e updated ] && /bin/cp sudo cvc5; fi`,
	})
	if path, err := Ensure(t.Context(), io.Discard); path != filepath.Join(dir, "cvc5") {
		t.Fatalf("got %q, %v", path, err)
	}
}

func TestEnsureGivesTheCommandWhenItCannotInstall(t *testing.T) {
	for _, programs := range []map[string]string{nil, {"sudo": "exit 1", "apt-get": "exit 100"}} {
		onlyPrograms(t, programs)
		if _, err := Ensure(t.Context(), io.Discard); err == nil || !strings.Contains(err.Error(), "sudo apt-get install cvc5") {
			t.Errorf("got %v", err)
		}
	}
}

func TestVersion(t *testing.T) {
	onlyPrograms(t, map[string]string{"cvc5": "echo This is cvc5 version 1.0.3", "other": "echo other 2.0"})
	if version, err := Version(t.Context(), "cvc5"); version != "1.0.3" {
		t.Errorf("got %q, %v", version, err)
	}
	if version, err := Version(t.Context(), "other"); err == nil {
		t.Errorf("another program passed for cvc5 %s", version)
	}
}
