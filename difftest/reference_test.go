package difftest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// This Node greets as Rust Cedar does, and exits at any document that has a 1 in it.
const crashingNode = `#!/bin/sh
[ "$1" = --version ] && exec echo v24.0.0
while read -r query; do
  case $query in
    *'"hello"'*) echo '{"protocol": 1, "name": "cedar-rust", "version": "0"}' ;;
    *'"parse"'*1*) exit 1 ;;
    *) echo '{"unsupported": "this"}' ;;
  esac
done
`

func TestRunFailsIfTheReferenceKeepsCrashing(t *testing.T) {
	bin := t.TempDir()
	if err := os.WriteFile(filepath.Join(bin, "node"), []byte(crashingNode), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	_, err := Run(t.Context(), Options{Targets: []string{"malformed-policies"}, Seed: 1, Cases: 100})
	if err == nil || !strings.Contains(err.Error(), "the reference for the parsers crashed on") {
		t.Errorf("got error %v", err)
	}
}
