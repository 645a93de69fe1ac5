package analysis

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/internal/z3"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	withZ3 := analysisTarget("symcc-z3",
		"with z3 as its solver, `symcc` gives the verdict that it gives with cvc5, or none",
		gen.Small, forProperties(sameByZ3))
	withZ3.Prepare = func(s *trial.Session) error {
		_, err := z3Analyzer(s)
		return err
	}
	register(withZ3, analysisTarget("symcc-shortcuts",
		"what `symcc` proves with few policies in each query also holds by its one query with every policy",
		gen.Small, rechecked))
}

// ownAnalyzer is an analyzer that a session keeps beside its usual one.
type ownAnalyzer struct{ *symcc.Analyzer }

func (a ownAnalyzer) Close() error {
	a.Analyzer.Close()
	return nil
}

// wholeQueries rechecks with the queries of WriteSMT, which share the compiler with a check, but none of its shortcuts.
type wholeQueries struct{}

func (wholeQueries) Queries(_ context.Context, property symcc.Property, q symcc.Question) ([]symcc.Query, error) {
	var text strings.Builder
	err := symcc.WriteSMT(&text, property, q)
	var queries []symcc.Query
	for script := range strings.SplitSeq(text.String(), "\n(reset)\n") {
		queries = append(queries, symcc.Query{Environment: fmt.Sprint("environment ", len(queries)), Script: strings.TrimSpace(script) + "\n"})
	}
	return queries, err
}

// rechecked needs no input that refutes a false "holds": the analyzer itself fails if the whole query is satisfiable.
func rechecked(a *analysis) error {
	own, err := trial.Shared(a.Session, "cvc5, rechecked", func(context.Context) (ownAnalyzer, error) {
		path, err := cvc5.Find("")
		return ownAnalyzer{symcc.New(symcc.Options{Solver: path, Jobs: 1, Timeout: a.Setup.Timeout, Rechecker: wholeQueries{}})}, err
	})
	if err != nil {
		return err
	}
	a.analyzer = own.Analyzer
	check := func(a *analysis, property symcc.Property, q symcc.Question) error {
		_, err := a.check(property, q)
		return err
	}
	compare := func(a *analysis) error {
		_, err := a.compare()
		return err
	}
	return forProperties(check, compare, soundLint)(a)
}

func z3Analyzer(s *trial.Session) (ownAnalyzer, error) {
	const patience = 2 * time.Second // no answer from z3 is no fault, so it is not worth a long wait
	return trial.Shared(s, "z3", func(lifetime context.Context) (ownAnalyzer, error) {
		path, err := z3.Open(lifetime, "", s.Setup.Log)
		return ownAnalyzer{symcc.New(symcc.Options{Use: symcc.Z3, Z3: path, Jobs: 1, Timeout: patience})}, err
	})
}

func sameByZ3(a *analysis, property symcc.Property, q symcc.Question) error {
	expected, err := a.check(property, q)
	if err != nil {
		return err
	}
	second, err := z3Analyzer(a.Session)
	if err != nil {
		return err
	}
	actual, err := second.Check(a.Context(), property, q)
	switch {
	case errors.Is(err, symcc.ErrNoAnswer):
		a.Count("undecided by z3", 1)
		return nil
	case err != nil:
		return a.judge(err)
	case actual.Holds == expected.Holds:
		return nil
	}
	return &trial.Disagreement{
		Kind: "gives another verdict with z3", Summary: "the two solvers give different verdicts", Reference: "cvc5",
		Expected: fmt.Sprintf("%s: %t", property, expected.Holds), Actual: fmt.Sprintf("%s: %t", property, actual.Holds),
	}
}
