package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	target := analysisTarget("analyse", "an implementation's verdict on a check is the proved compiler's, and its counterexample refutes the check in the model",
		gen.Small, forProperties(implementationAgrees))
	target.EngineOnly, target.Needs = false, impl.Analyse+"/"+string(symcc.Equivalent)
	register(target)
}

// implementationAgrees asks over the protocol, which has one environment, and stores that lack no entity.
func implementationAgrees(a *analysis, property symcc.Property, q symcc.Question) error {
	subject, err := a.Subject()
	if q.AbsentEntities = false; err != nil || a.Lacks(impl.Analyse+"/"+string(property)) {
		return err
	}
	compiled, err := a.oracle.Compile(a.Context(), property, q)
	if err != nil {
		return a.judgeProved(err)
	}
	text, err := engine.PrintSchema(q.Schema, engine.SchemaJSON)
	if err != nil {
		return err
	}
	if a.Brief() && len(compiled) > 0 {
		compiled = compiled[a.pick("environment", len(compiled)):][:1]
	}
	var wrong []error
	for _, query := range compiled {
		err := a.OnEachRoute(impl.Analyse, func(via string) error {
			verdict, err := subject.Analyse(a.Context(), impl.Analysis{
				Case: gen.Case{Schema: q.Schema, SchemaText: text, Policies: q.Policies, Other: q.Other}, Property: property,
				PrincipalType: query.Principal, Action: query.Action, ResourceType: query.Resource, Timeout: a.Setup.Timeout / 2, Via: via,
			})
			if err == nil {
				err = a.judgeVerdict(property, q, query, verdict)
			}
			for _, d := range trial.Disagreements(err) {
				d.Question, d.Answer = fmt.Sprint(property, " for ", query.Environment()), d.Kind+": "+d.Clue
			}
			return err
		})
		wrong = append(wrong, err)
	}
	return errors.Join(wrong...)
}

func (a *analysis) judgeVerdict(property symcc.Property, q symcc.Question, query oracle.Compiled, verdict impl.With[impl.Verdict]) error {
	if verdict.Refused { // an analyser may support less than the validator does
		return &impl.Unsupported{What: "a check that it refuses: " + reasonOf(verdict.Message)}
	}
	if err := a.requireVerdict(property, verdict.Content.Holds, query); err != nil || verdict.Content.Holds {
		return err
	}
	if why := verdict.Content.Failure; why != "" {
		return &trial.Disagreement{
			Kind: "fails to give a counterexample", Summary: "the check fails, but there is no counterexample", Reference: "the claim", Expected: "a counterexample", Actual: why,
		}
	}
	found := verdict.Content.Counterexample
	for _, action := range q.Schema.Actions() { // the schema supplies these
		if !slices.ContainsFunc(found.Entities, func(e ast.Entity) bool { return e.UID == action.UID }) {
			found.Entities = append(found.Entities, ast.Entity{UID: action.UID, Parents: action.Parents})
		}
	}
	var elsewhere error
	if r := found.Request; r.Principal.Type != query.Principal || r.Action != query.Action || r.Resource.Type != query.Resource {
		elsewhere = &trial.Disagreement{
			Kind: "gives a false counterexample", Clue: "is in another environment", Summary: "the counterexample is in another environment",
			Reference: "the claim", Expected: query.Environment(), Actual: input.Request(r),
		}
	}
	return cmp.Or(elsewhere, a.confirm(&symcc.Counterexample{Input: found}, property, q))
}

var particulars = regexp.MustCompile("(?s)[`\"(\n].*")

// reasonOf keeps the start of a message, by which refusals are counted.
func reasonOf(message string) string {
	return fmt.Sprintf("%.160s", particulars.ReplaceAllString(message, "…"))
}
