package symcc_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/symcc"
)

// fakeSolver writes a script that starts a child, records both process ids, and then runs the body.
func fakeSolver(t *testing.T, body string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "solver")
	script := "#!/bin/sh\nsleep 600 >/dev/null 2>&1 &\necho $$ $! >> \"$0.pids\"\n" + body + "\n"
	if err := os.WriteFile(path, []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantEnded(t *testing.T, solver string) {
	t.Helper()
	pids, _ := os.ReadFile(solver + ".pids") // a solver may be ended before it writes them
	for pid := range strings.FieldsSeq(string(pids)) {
		for deadline := time.Now().Add(10 * time.Second); ; time.Sleep(10 * time.Millisecond) {
			if stat, err := os.ReadFile("/proc/" + pid + "/stat"); err != nil || strings.Contains(string(stat), ") Z ") {
				break
			}
			if time.Now().After(deadline) {
				t.Fatalf("process %s is still running", pid)
			}
		}
	}
}

func answering(verdict, values string) string {
	return "while read -r line; do case $line in '(check-sat)') echo '" + verdict + "';; '(get-value'*) echo '" + values + "';; esac; done"
}

func TestAFailingSolverNeverMeansHolds(t *testing.T) {
	const zero = "#b0000000000000000000000000000000000000000000000000000000000000000"
	for name, test := range map[string]struct {
		body    string
		timeout time.Duration
		is      error
		text    string
	}{
		"unknown":     {body: answering("unknown", ""), is: symcc.ErrNoAnswer, text: "`unknown`"},
		"silent":      {body: "wait", timeout: 200 * time.Millisecond, is: symcc.ErrNoAnswer, text: "within 200ms"},
		"dead":        {body: "read -r line; echo out of memory >&2; exit 7", is: symcc.ErrSolver, text: "out of memory"},
		"killed":      {body: "read -r line; kill -9 $$", is: symcc.ErrSolver, text: "killed"},
		"flooding":    {body: "echo '('; yes a", is: symcc.ErrSolver, text: "too long"},
		"complaining": {body: answering(`(error "no such option") unsat`, ""), text: "no such option"},
		"babbling":    {body: answering("unsatisfactory", ""), text: "unsatisfactory"},
		"no model":    {body: answering("sat", `(error "no model")`), text: "no model"},
		"bad model":   {body: answering("sat", "((a b) (c d))"), is: symcc.ErrBug, text: "where a value should be"},
		"wrong model": {body: answering("sat", "((f0 0) (t "+zero+"))"), is: symcc.ErrBug, text: "does not confirm"},
	} {
		t.Run(name, func(t *testing.T) {
			solver := fakeSolver(t, test.body)
			analyzer := newAnalyzer(t, symcc.Options{Solver: solver, Timeout: test.timeout})
			result, err := analyzer.Check(t.Context(), symcc.AlwaysDenies, libraryQuestion(t, adults, ""))
			if result.Holds || result.Counterexample != nil || err == nil || !strings.Contains(err.Error(), test.text) {
				t.Errorf("got %+v, %v; want an error with %q", result, err, test.text)
			}
			if errors.Is(err, symcc.ErrNoAnswer) != errors.Is(test.is, symcc.ErrNoAnswer) || test.is != nil && !errors.Is(err, test.is) {
				t.Errorf("%v is not of the kind %v", err, test.is)
			}
			analyzer.Close()
			wantEnded(t, solver)
		})
	}
}

func TestAFloodTakesLittleMemory(t *testing.T) {
	var before, after runtime.MemStats
	analyzer := newAnalyzer(t, symcc.Options{Solver: fakeSolver(t, "echo '('; yes '(a)'")})
	runtime.ReadMemStats(&before)
	_, err := analyzer.Check(t.Context(), symcc.AlwaysDenies, libraryQuestion(t, adults, ""))
	runtime.ReadMemStats(&after)
	if taken := (after.TotalAlloc - before.TotalAlloc) >> 20; err == nil || taken > 300 {
		t.Errorf("got %v, after allocating %d MB", err, taken)
	}
}

func TestCancellingEndsTheSolver(t *testing.T) {
	solver := fakeSolver(t, "wait")
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if _, _, err := newAnalyzer(t, symcc.Options{Solver: solver}).Lint(ctx, libraryQuestion(t, adults, "")); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	wantEnded(t, solver)
}

func TestOneSolverServesManyQuestions(t *testing.T) {
	solver := fakeSolver(t, answering("unsat", ""))
	analyzer := newAnalyzer(t, symcc.Options{Solver: solver, Jobs: 1})
	for range 3 {
		check(t, analyzer, symcc.Equivalent, libraryQuestion(t, adults, over17))
	}
	if pids, err := os.ReadFile(solver + ".pids"); strings.Count(string(pids), "\n") != 1 {
		t.Errorf("the solvers were %q, %v", pids, err)
	}
}
