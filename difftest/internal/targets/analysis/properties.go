package analysis

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(
		analysisTarget("symcc-sound",
			"no generated input refutes, in the model, a property that `symcc` says holds, "+
				"a verdict of `compare`, or the removal of what `lint` finds",
			gen.Small, forProperties(sound, soundLint, soundComparison)),
		analysisTarget("symcc-complete",
			"each counterexample from `symcc` conforms, lacks only the entities that it names, and refutes its property in the model; "+
				"each test that `symcc tests` writes has the model's response",
			gen.Small, forProperties(complete, completeComparison, completeSuite)),
	)
}

// forProperties checks equivalence and one more thing that the case's text picks, since each costs solver time: another
// property, or one of the other checks. Those and implication, which take the most shortcuts, are picked most often.
// Outside a run it checks them all, so that the pick does not hinder the minimizer.
func forProperties(check func(*analysis, symcc.Property, symcc.Question) error, others ...func(*analysis) error) func(*analysis) error {
	of := func(property symcc.Property) func(*analysis) error {
		return func(a *analysis) error {
			if q, askable := questionFor(property, a.question); askable {
				return check(a, property, q)
			}
			return nil
		}
	}
	checks := []func(*analysis) error{of(symcc.Equivalent)}
	for _, property := range symcc.Properties() {
		if property != symcc.Equivalent {
			checks = append(checks, of(property))
		}
	}
	lots := slices.Concat(checks[1:], slices.Repeat(append([]func(*analysis) error{of(symcc.Implies)}, others...), 4))
	checks = append(checks, others...)
	return func(a *analysis) error {
		picked := checks
		if a.Brief() {
			picked = []func(*analysis) error{checks[0], lots[a.pick("check", len(lots))]}
		}
		for _, check := range picked {
			if err := check(a); err != nil {
				return err
			}
		}
		return nil
	}
}

func isOfPolicies(property symcc.Property) bool {
	return property == symcc.NeverErrors || strings.Contains(string(property), "matches")
}

// questionFor keeps the first policy of each set, for a property of single policies.
func questionFor(property symcc.Property, q symcc.Question) (_ symcc.Question, askable bool) {
	if isOfPolicies(property) {
		for _, set := range []*ast.PolicySet{&q.Policies, &q.Other} {
			policies, _ := set.Linked() // the set has been validated
			if len(policies) == 0 {
				return q, false
			}
			*set = ast.PolicySet{Policies: policies[:1]}
		}
	}
	if !property.Compares() {
		q.Other = ast.PolicySet{}
	}
	return q, true
}

// holdsOf says what each property means, in terms of the model's responses and apart from symcc's own definitions.
func holdsOf(property symcc.Property, first, second oracle.Response) bool {
	matches1, matches2 := len(first.Determining) > 0, len(second.Determining) > 0
	return map[symcc.Property]bool{
		symcc.NeverErrors: len(first.Errors) == 0, symcc.AlwaysMatches: matches1, symcc.NeverMatches: !matches1,
		symcc.MatchesEquivalent: matches1 == matches2, symcc.MatchesImplies: !matches1 || matches2, symcc.MatchesDisjoint: !matches1 || !matches2,
		symcc.AlwaysAllows: first.Allowed, symcc.AlwaysDenies: !first.Allowed,
		symcc.Equivalent: first.Allowed == second.Allowed, symcc.Implies: !first.Allowed || second.Allowed, symcc.Disjoint: !first.Allowed || !second.Allowed,
	}[property]
}

// refuting returns the first of the requests that refutes the property in the model, or nil.
func (a *analysis) refuting(property symcc.Property, q symcc.Question, data oracle.Data) (*ast.Request, error) {
	first, err := a.oracle.Authorize(a.Context(), data, q.Policies)
	second := first
	if err == nil && property.Compares() {
		second, err = a.oracle.Authorize(a.Context(), data, q.Other)
	}
	if err != nil {
		return nil, err
	}
	for i := range data.Requests {
		if !holdsOf(property, first[i], second[i]) {
			return &data.Requests[i], nil
		}
	}
	return nil, nil
}

func (a *analysis) check(property symcc.Property, q symcc.Question) (symcc.Result, error) {
	result, err := a.analyzer.Check(a.Context(), property, q)
	switch {
	case err != nil:
	case !result.Holds:
		a.Count("checks failed", 1)
	case result.Stats.Solved > 0:
		a.Count("held by the solver", 1)
	default:
		a.Count("held by folding", 1)
	}
	return result, a.judge(err)
}

func sound(a *analysis, property symcc.Property, q symcc.Question) error {
	request, err := a.refuting(property, q, a.data)
	if err != nil {
		return err
	}
	if request != nil {
		// A counterexample in another environment would hide a wrong answer in this one.
		q = narrowed(q, *request)
		a.Count("refuted by an input", 1)
	}
	result, err := a.check(property, q)
	if err != nil || !result.Holds || request == nil {
		return err
	}
	return unsound(string(property)+" holds", *request)
}

// bothSets returns a question about one set, with the policies of both.
func (a *analysis) bothSets() symcc.Question {
	q := a.question
	first, _ := q.Policies.Linked() // the sets have been validated
	second, _ := q.Other.Linked()
	const maxOfSecond = 3 // the rest are most often the first's again
	q.Policies, q.Other = ast.PolicySet{Policies: input.Numbered(slices.Concat(first, second[:min(maxOfSecond, len(second))]))}, ast.PolicySet{}
	return q
}

// withoutFindings returns the question whose second set is the first without what lint has found.
func withoutFindings(q symcc.Question, findings []symcc.Finding) symcc.Question {
	q.Other = ast.PolicySet{Policies: slices.DeleteFunc(slices.Clone(q.Policies.Policies), func(policy *ast.Policy) bool {
		return slices.ContainsFunc(findings, func(f symcc.Finding) bool { return f.Policy == policy })
	})}
	return q
}

// soundLint removes all that lint finds, which must change no decision.
func soundLint(a *analysis) error {
	q := a.bothSets()
	findings, _, err := a.analyzer.Lint(a.Context(), q)
	if err != nil {
		return a.judge(err)
	}
	a.Count("lint findings", len(findings))
	q = withoutFindings(q, findings)
	request, err := a.refuting(symcc.Equivalent, q, a.data)
	if err != nil || request == nil {
		return err
	}
	return unsound("of both sets together, these are enough:\n"+syntax.PrintPolicies(q.Other.Policies), *request)
}

func unsound(claim string, request ast.Request) error {
	return &trial.Disagreement{
		Kind: "proves what is false", Summary: "symcc proves what an input refutes", Reference: trial.TheModel,
		Expected: "refuted by\n" + cedarjson.PrintRequest(request), Actual: claim,
	}
}

func complete(a *analysis, property symcc.Property, q symcc.Question) error {
	result, err := a.check(property, q)
	if err != nil || result.Holds {
		return err
	}
	return a.confirm(result.Counterexample, property, q)
}

func (a *analysis) confirm(found *symcc.Counterexample, property symcc.Property, q symcc.Question) error {
	flaw, err := a.flawOf(found, property, q)
	if err != nil || flaw == "" {
		return err
	}
	return &trial.Disagreement{
		Kind: "gives a false counterexample", Clue: flaw, Summary: "the counterexample " + flaw, Reference: trial.TheModel, Expected: "it " + flaw,
		Actual: fmt.Sprintf("%s is refuted by\n%s%s", property, cedarjson.PrintRequest(found.Request), cedarjson.PrintEntities(found.Entities)),
	}
}

// flawOf says what is wrong with a counterexample, if anything is.
func (a *analysis) flawOf(found *symcc.Counterexample, property symcc.Property, q symcc.Question) (string, error) {
	data := oracle.Data{Schema: q.Schema, Entities: found.Entities, Requests: []ast.Request{found.Request}, Unchecked: true}
	conformance, err := a.oracle.Conform(a.Context(), data)
	var request *ast.Request
	if err == nil {
		request, err = a.refuting(property, q, data)
	}
	switch refusal, refused := errors.AsType[*oracle.Refusal](err); {
	case refused:
		return "is refused for a " + string(refusal.Reason), nil
	case err != nil:
		return "", err
	case !conformance.Entities || !conformance.Requests[0]:
		return "does not conform", nil
	case lacksAnEntity(found) || len(found.Missing) > 0 && !q.AbsentEntities:
		return "lacks an entity", nil
	case request == nil:
		return "does not refute the property", nil
	}
	return "", nil
}

// lacksAnEntity reports whether the store lacks one that is referred to and is not said to be missing.
func lacksAnEntity(in *symcc.Counterexample) bool {
	referred := []value.EntityUID{in.Request.Principal, in.Request.Action, in.Request.Resource}
	data, held := []*ast.Expr{in.Request.Context}, map[value.EntityUID]bool{}
	for _, entity := range in.Entities {
		held[entity.UID], referred, data = true, append(referred, entity.Parents...), append(data, entity.Attrs, entity.Tags)
	}
	for _, root := range data {
		for e := range root.All() {
			if e.Value.Kind() == value.KindEntity {
				referred = append(referred, e.Value.AsEntity())
			}
		}
	}
	return slices.ContainsFunc(referred, func(uid value.EntityUID) bool { return held[uid] == slices.Contains(in.Missing, uid) })
}
