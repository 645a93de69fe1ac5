package lean_test

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/lean"
	"github.com/heartwood-authz/heartwood/internal/lean/leantest"
)

// These scripts stand in for lake and its Lean, which obeys the shell commands after "-- " in a module.
// The oracle's tests and the audit's run the real one.
const (
	fakeLake = `case $1 in
env) dirname "$(dirname "$0")" ;;
build) mkdir -p .lake/build/bin; printf '#!/bin/sh\necho %s\n' "$(echo *.lean */*.lean)" > .lake/build/bin/$2; chmod +x .lake/build/bin/$2 ;;
esac`
	fakeLean = `[ "$1" = --version ] && exec echo "Lean (version $VERSION)"
eval "$(sed -n 's/^-- //p' "$4")"; touch "$3"`
)

func useFakeLake(t *testing.T) {
	t.Helper()
	bin := filepath.Join(t.TempDir(), "bin")
	for name, script := range map[string]string{"lake": fakeLake, "lean": fakeLean} {
		leantest.Write(t, bin, name, "#!/bin/sh\n"+script+"\n")
		if err := os.Chmod(filepath.Join(bin, name), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	t.Setenv(lean.Variable, "")
	t.Setenv(cache.Variable, filepath.Join(t.TempDir(), "a: café"))
}

// build builds a whole checkout, and returns the names of the modules that Lean was run on.
func build(t *testing.T, dir string) (string, error) {
	t.Helper()
	var progress strings.Builder
	p := leantest.Load(t, dir)
	toolchain, err := lean.Open(t.Context(), p, &progress)
	if err != nil {
		t.Fatal(err)
	}
	_, err = toolchain.Build(t.Context(), p, p.Modules()...)
	var names []string
	for _, match := range regexp.MustCompile(`\] (\S+)`).FindAllStringSubmatch(progress.String(), -1) {
		names = append(names, match[1])
	}
	slices.Sort(names)
	return strings.Join(names, " "), err
}

func TestOnlyWhatChangedIsBuilt(t *testing.T) {
	useFakeLake(t)
	files := map[string]string{
		"spec/lean/A.lean": "", "spec/lean/M/B.lean": "import A", "proofs/Other.lean": "",
		"proofs/C.lean": "import M.B\n-- test -f lib/A.olean -a -f lib/M/B.olean || exit 9",
	}
	dir := leantest.Checkout(t, files)
	for _, step := range []struct {
		name   string
		change func()
		want   string
	}{
		{"at first", func() {}, "A C M.B Other"},
		{"unchanged", func() {}, ""},
		{"after an edit", func() { leantest.Write(t, dir, "spec/lean/M/B.lean", "import A\n") }, "C M.B"},
		{"in another checkout", func() { dir = leantest.Checkout(t, files) }, ""},
		{"with another Lean", func() { t.Setenv("VERSION", "5") }, "A C M.B Other"},
	} {
		step.change()
		if got, err := build(t, dir); err != nil || got != step.want {
			t.Errorf("%s: built %q with error %v, want %q", step.name, got, err, step.want)
		}
	}
}

func TestRefusalsAreAllReportedAndNeverCached(t *testing.T) {
	useFakeLake(t)
	dir := leantest.Checkout(t, map[string]string{
		"proofs/Error.lean":   "-- echo $4:1:2: error: unsolved goals; exit 1",
		"proofs/Warning.lean": "-- echo $4:1:2: warning: unused variable",
		"proofs/Early.lean":   "-- exit 0",
		"proofs/Blocked.lean": "import Warning",
	})
	for range 2 {
		built, err := build(t, dir)
		failure, ok := errors.AsType[*lean.Failure](err)
		if !ok || built != "Early Error Warning" {
			t.Fatalf("built %q with error %v", built, err)
		}
		for _, want := range []string{"proofs/Error.lean:1:2: error: unsolved", "unused variable", "stopped before the end"} {
			if !strings.Contains(failure.Messages, want) {
				t.Errorf("%q lacks %q", failure.Messages, want)
			}
		}
	}
}

func TestCrashIsNoVerdict(t *testing.T) {
	useFakeLake(t)
	_, err := build(t, leantest.Checkout(t, map[string]string{"proofs/A.lean": "-- echo no memory; kill -9 $$"}))
	if _, refused := errors.AsType[*lean.Failure](err); refused || err == nil || !strings.Contains(err.Error(), "no memory") {
		t.Errorf("got %v, want a failure to run Lean", err)
	}
}

func TestLakeCompilesTheOracleFromItsImports(t *testing.T) {
	useFakeLake(t)
	p := leantest.Load(t, leantest.Checkout(t, map[string]string{"spec/lean/Oracle/Main.lean": "import A", "spec/lean/A.lean": "", "spec/lean/B.lean": ""}))
	toolchain, err := lean.Open(t.Context(), p, t.Output())
	if err != nil {
		t.Fatal(err)
	}
	cmd, err := toolchain.Oracle(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	if output, err := cmd.Output(); err != nil || string(output) != "A.lean Oracle/Main.lean\n" {
		t.Errorf("printed %q with error %v", output, err)
	}
}

func TestOnlyTheOraclesImportsRebuildIt(t *testing.T) {
	useFakeLake(t)
	dir := leantest.Checkout(t, map[string]string{"spec/lean/Oracle/Main.lean": "import A", "spec/lean/A.lean": ""})
	for _, step := range []struct {
		edited  string
		rebuilt bool
	}{{"proofs/P.lean", true}, {"proofs/Q.lean", false}, {"spec/lean/B.lean", false}, {"spec/lean/A.lean", true}} {
		leantest.Write(t, dir, step.edited, "\n")
		var progress strings.Builder
		p := leantest.Load(t, dir)
		toolchain, err := lean.Open(t.Context(), p, &progress)
		if err != nil {
			t.Fatal(err)
		}
		_, err = toolchain.Oracle(t.Context(), p)
		if rebuilt := strings.Contains(progress.String(), "lake build"); err != nil || rebuilt != step.rebuilt {
			t.Errorf("after an edit of %s: rebuilt is %v, with error %v", step.edited, rebuilt, err)
		}
	}
}

func TestChoose(t *testing.T) {
	check := func(wants map[string]lean.Kind) {
		for asked, want := range wants {
			t.Setenv(lean.Variable, asked)
			if got, err := lean.Choose(); got != want || (err != nil) != (want == "") {
				t.Errorf("asked for %q: got %q with error %v, want %q", asked, got, err, want)
			}
		}
	}
	useFakeLake(t)
	check(map[string]lean.Kind{"": lean.Lake, "lake": lean.Lake, "wasm": lean.Wasm, "elan": ""})
	t.Setenv("PATH", t.TempDir())
	check(map[string]lean.Kind{"": lean.Wasm, "lake": "", "conda": "", "wasm": lean.Wasm})
}
