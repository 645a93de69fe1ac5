package symcc_test

import (
	"io"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

func newAnalyzer(t testing.TB, options symcc.Options) *symcc.Analyzer {
	t.Helper()
	if options.Solver == "" {
		var err error
		if options.Solver, err = cvc5.Ensure(t.Context(), io.Discard); err != nil {
			t.Fatal(err)
		}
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
