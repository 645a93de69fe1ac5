package symcc_test

import (
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

func solverPath(t testing.TB) string {
	t.Helper()
	path, err := cvc5.Ensure(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func newAnalyzer(t testing.TB, options symcc.Options) *symcc.Analyzer {
	t.Helper()
	if options.Solver == "" {
		options.Solver = solverPath(t)
	}
	analyzer := symcc.New(options)
	t.Cleanup(analyzer.Close)
	return analyzer
}

func parseSchema(t testing.TB, text string) *schema.Schema {
	t.Helper()
	s, err := engine.ParseSchema("schema", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func parsePolicies(t testing.TB, text string) ast.PolicySet {
	t.Helper()
	set, err := engine.ParsePolicies("policies", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func when(condition string) string {
	return "permit(principal, action, resource) when { " + condition + " };\n"
}

func check(t testing.TB, analyzer *symcc.Analyzer, property symcc.Property, q symcc.Question) symcc.Result {
	t.Helper()
	result, err := analyzer.Check(t.Context(), property, q)
	if err != nil {
		t.Fatal(err)
	}
	if result.Holds != (result.Counterexample == nil) {
		t.Fatalf("Holds is %v, with the counterexample %v", result.Holds, result.Counterexample)
	}
	return result
}

func writtenSMT(t testing.TB, property symcc.Property, q symcc.Question) string {
	t.Helper()
	var text strings.Builder
	if err := symcc.WriteSMT(&text, property, q); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// runSolver gives a script to a solver of its own, and returns what that printed.
func runSolver(t testing.TB, script string) string {
	t.Helper()
	solver := exec.CommandContext(t.Context(), solverPath(t), "--lang=smt2")
	solver.Stdin = strings.NewReader(script)
	out, err := solver.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return string(out)
}

// processForEach times a new solver for each environment of a script that WriteSMT wrote.
func processForEach(t testing.TB, script string) time.Duration {
	t.Helper()
	began := time.Now()
	for query := range strings.SplitSeq(script, "(reset)\n") {
		runSolver(t, query)
	}
	return time.Since(began)
}
