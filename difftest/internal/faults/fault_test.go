package faults

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const moduleRoot = "../../.."

func TestEveryFaultStillApplies(t *testing.T) {
	all, err := Catalogue()
	if err != nil {
		t.Fatal(err)
	}
	if len(all) < 40 {
		t.Errorf("the catalogue has only %d faults", len(all))
	}
	for _, f := range all {
		if _, err := f.Apply(moduleRoot); err != nil {
			t.Error(err)
		}
		if f.Summary == "" {
			t.Errorf("%s: %s has no summary", f.place, f.Name)
		}
	}
}

func TestApply(t *testing.T) {
	root := t.TempDir()
	if err := os.WriteFile(filepath.Join(root, "a.go"), []byte("package a\n\nvar x = 1 +\n\t2\nvar y = 2\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for lines, want := range map[string]string{
		"in a.go\n- 1 + 2\n+ 3\n- y\n+ z": "package a\n\nvar x = 3\nvar z = 2\n",
		"in a.go\n- 2\n- var y = 2\n+ 4":  "package a\n\nvar x = 1 +\n\t4\n",
		"in a.go\nimport fmt":             `package a; import "fmt"`,
		"in a.go\n- 2\n+ 3":               `a.go has "2" 2 times, not once`,
		"in a.go\n- 7":                    `a.go has "7" 0 times, not once`,
		"in b.go\n- 1":                    "area.txt:1: f no longer applies",
		"in a.go":                         "changes nothing",
		"- 1":                             "area.txt:2: a fault starts with",
		"in a.go\n+ 1":                    "area.txt:3: a line starts with",
	} {
		var files map[string]string
		parsed, err := parse("area.txt", "fault f: summary\n"+lines)
		if err == nil {
			files, err = parsed[0].Apply(root)
		}
		got := files["a.go"]
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q gives %q, want %q", lines, got, want)
		}
	}
}
