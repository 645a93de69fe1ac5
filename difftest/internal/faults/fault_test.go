package faults

import (
	"errors"
	"os"
	"os/exec"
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

func catalogueAndRoot(t *testing.T) ([]Fault, string) {
	t.Helper()
	all, err := Catalogue()
	if err != nil {
		t.Fatal(err)
	}
	root, err := filepath.Abs(moduleRoot)
	if err != nil {
		t.Fatal(err)
	}
	return all, root
}

func TestTheFaultsThatShareABuildStillCompile(t *testing.T) {
	all, root := catalogueAndRoot(t)
	campaign := &Campaign{Root: root}
	defer campaign.Close()
	if err := campaign.Prepare(t.Context(), all); err != nil {
		t.Error(err)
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

func TestCombinedFaultsActAsEachWouldAlone(t *testing.T) {
	root := t.TempDir()
	for name, text := range map[string]string{
		"go.mod": "module github.com/heartwood-authz/heartwood\ngo 1.26\n",
		trialPackage + "/main.go": `package main
			import "fmt"
			const start = 1
			func sum(_ bool, all ...int) (n int) { for _, x := range all { n += x }; return }
			func main() { fmt.Print(sum(true, start, 2)) }`,
	} {
		path := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	in := "\nin " + trialPackage + "/main.go\n"
	faults, err := parse("area.txt", "fault minus: s"+in+"- n += x\n+ n -= x\nfault text: s"+in+"import strconv\n- sum(true, start, 2)\n+ strconv.Quote(\"\")\n"+
		"fault constant: s"+in+"- start = 1\n+ start = 5\nfault broken: s"+in+"- start = 1\n+ begin = 1")
	if err != nil {
		t.Fatal(err)
	}
	c := &Campaign{Root: root}
	defer c.Close()
	if err := c.Prepare(t.Context(), faults); err != nil {
		t.Fatal(err)
	}
	if len(c.combined) != 2 {
		t.Errorf("the shared build has %v", c.combined)
	}
	output := func(program, fault string) string {
		cmd := exec.Command(program)
		cmd.Env = append(os.Environ(), choiceVariable+"="+fault)
		printed, _ := cmd.Output()
		return string(printed)
	}
	shared, _ := c.program(t.Context(), false)
	if got := output(shared, ""); got != "3" {
		t.Errorf("with no fault chosen: %q", got)
	}
	for i, want := range []string{"-3", `""`, "7"} {
		if program, err := c.program(t.Context(), false, faults[i]); err != nil || output(program, faults[i].Name) != want {
			t.Errorf("%s: %q, %v; want %q", faults[i].Name, output(program, faults[i].Name), err, want)
		}
	}
	if o := c.Try(t.Context(), faults[3]); o.Target != "" || o.Err == nil || !strings.Contains(o.Err.Error(), "no longer compiles") {
		t.Errorf("a fault that does not compile gives %+v", o)
	}
}
