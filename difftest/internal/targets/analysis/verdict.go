package analysis

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-verdict",
		"`symcc` and the compiler that is proved in Lean give each check the same verdict",
		gen.Small, forProperties(compilersAgree, lintIsConfirmed)))
}

const theProvedCompiler = "the proved compiler"

func compilersAgree(a *analysis, property symcc.Property, q symcc.Question) error {
	result, err := a.check(property, q)
	if err != nil {
		return err
	}
	compiled, err := a.oracle.Compile(a.Context(), property, q)
	if err != nil {
		return a.judgeProved(err)
	}
	if result.Holds {
		return a.requireVerdict(property, true, compiled...)
	}
	request := result.Counterexample.Request
	refuted := slices.IndexFunc(compiled, func(c oracle.Compiled) bool {
		return c.Principal == request.Principal.Type && c.Action == request.Action && c.Resource == request.Resource.Type
	})
	if refuted < 0 {
		return &trial.Disagreement{
			Kind: trial.WrongAnswer, Clue: "environment", Summary: "the counterexample is in an environment that has no query",
			Reference: theProvedCompiler, Expected: fmt.Sprint(each.Of(compiled, oracle.Compiled.Environment)), Actual: request.Action.String(),
		}
	}
	if err := a.requireVerdict(property, false, compiled[refuted]); err != nil {
		return err
	}
	return a.agreeInEach(property, q, slices.Delete(compiled, refuted, refuted+1))
}

// agreeInEach compares environments one by one, since a counterexample in one hides a wrong answer in the others.
// In a run it picks one.
func (a *analysis) agreeInEach(property symcc.Property, q symcc.Question, compiled []oracle.Compiled) error {
	if a.Brief() && len(compiled) > 0 {
		compiled = compiled[a.pick("environment", len(compiled)):][:1]
	}
	for _, query := range compiled {
		q.PrincipalType, q.Action, q.ResourceType = query.Principal, query.Action, query.Resource
		result, err := a.check(property, q)
		if err != nil {
			return err
		}
		if err := a.requireVerdict(property, result.Holds, query); err != nil {
			return err
		}
	}
	return nil
}

// lintIsConfirmed holds the set without all that lint finds to be equivalent to the set.
func lintIsConfirmed(a *analysis) error {
	q := a.bothSets()
	findings, _, err := a.analyzer.Lint(a.Context(), q)
	if err != nil {
		return a.judge(err)
	}
	a.Count("lint findings", len(findings))
	compiled, err := a.oracle.Compile(a.Context(), symcc.Equivalent, withoutFindings(q, findings))
	if err != nil {
		return a.judgeProved(err)
	}
	return trial.Summarized("without what lint finds in both sets together", a.requireVerdict(symcc.Equivalent, true, compiled...))
}

// requireVerdict has cvc5 solve the queries, none of which may be satisfiable if the property holds, and each if it fails.
func (a *analysis) requireVerdict(property symcc.Property, holds bool, queries ...oracle.Compiled) error {
	satisfiable, err := a.solveScripts(each.Of(queries, func(c oracle.Compiled) string { return c.Script }))
	if err != nil {
		return err
	}
	a.Count("environments compared", len(queries))
	i := slices.Index(satisfiable, holds)
	if i < 0 {
		return nil
	}
	verdict := map[bool]string{true: "holds", false: "fails"}
	return &trial.Disagreement{
		Kind: trial.WrongAnswer, Clue: "symcc says " + verdict[holds], Summary: "the two compilers give different verdicts", Reference: theProvedCompiler,
		Expected: fmt.Sprintf("%s %s for %s, by\n%s", property, verdict[!holds], queries[i].Environment(), queries[i].Script),
		Actual:   fmt.Sprintf("%s %s", property, verdict[holds]),
	}
}
