package analysis

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/difftest/internal/vary"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	target := analysisTarget("symcc-concrete",
		"with the request and the entities fixed, the SMT encoding of `symcc` gives each policy, "+
			"and each of its parts, the model's value and no other",
		gen.Large, sameWhenPinned)
	target.Generate = common.Mutated(gen.Pairs(gen.Large), 2, vary.Pinned)
	register(target)
}

// At most this many parts of a case's policies are probed.
const maxProbes = 8

func sameWhenPinned(a *analysis) error {
	if len(a.data.Requests) == 0 {
		return trial.ErrDiscarded
	}
	a.data.Requests = a.data.Requests[:1]
	policies, err := a.question.Policies.Linked()
	if err != nil {
		return err
	}
	probes, err := a.probes(policies)
	if err != nil {
		return err
	}
	a.question.Policies = ast.PolicySet{Policies: input.Numbered(append(policies, probes...))}
	a.Count("parts probed", len(probes))
	return a.sameOutcomes(a.analyzer, a.data.Requests[0])
}

// sameOutcomes has a solver evaluate each policy with the inputs pinned to a request.
func (a *analysis) sameOutcomes(analyzer *symcc.Analyzer, request ast.Request) error {
	policies, err := a.question.Policies.Linked()
	if err != nil {
		return err
	}
	// As permits, all the policies that match are determining.
	policies = input.Numbered(policies)
	for _, policy := range policies {
		policy.Effect = ast.Permit
	}
	q, data := a.question, a.data
	q.Policies, data.Requests = ast.PolicySet{Policies: policies}, []ast.Request{request}
	responses, err := a.oracle.Authorize(a.Context(), data, q.Policies)
	if err != nil {
		return err
	}
	outcomes, err := analyzer.Evaluate(a.Context(), q, symcc.Input{Request: request, Entities: data.Entities})
	if err != nil {
		return a.judge(err)
	}
	for i, policy := range policies {
		expected := describeOutcome(symcc.Outcome{
			Matches: slices.Contains(responses[0].Determining, policy.ID),
			Fails:   slices.ContainsFunc(responses[0].Errors, func(e oracle.PolicyError) bool { return e.ID == policy.ID }),
		})
		if actual := describeOutcome(outcomes[i]); actual != expected {
			text := syntax.PrintPolicy(policy) + "\n"
			return &trial.Disagreement{Kind: "encodes wrongly", Summary: "the solver gives a policy another outcome", Reference: trial.TheModel, Expected: text + expected, Actual: text + actual}
		}
		a.Count("policies "+expected, 1)
	}
	return nil
}

func describeOutcome(o symcc.Outcome) string {
	switch {
	case o.Fails && o.Matches:
		return "both failing and true"
	case o.Fails:
		return "failing"
	}
	return fmt.Sprint(o.Matches)
}

// probes returns policies that compare parts of the conditions with the model's values for them. A policy's own
// outcome would hide most of those. A part that does not validate alone, for want of its guard, is left out.
func (a *analysis) probes(policies []*ast.Policy) ([]*ast.Policy, error) {
	s, request := a.question.Schema, a.data.Requests[0]
	environment := schema.Environment{Principal: request.Principal.Type, Action: s.Action(request.Action), Resource: request.Resource.Type}
	probe := func(part, expected *ast.Expr) (*ast.Policy, bool) {
		policy := &ast.Policy{
			Principal: ast.Scope{Is: environment.Principal}, Action: ast.Scope{Op: ast.ScopeEq, Entity: request.Action}, Resource: ast.Scope{Is: environment.Resource},
			Conditions: []ast.Condition{{Body: ast.New(ast.OpEq, part, expected)}},
		}
		_, err := engine.Typecheck(s, policy, environment)
		return policy, err == nil
	}
	var parts []*ast.Expr
	for _, policy := range policies {
		for _, condition := range policy.Conditions {
			for part := range condition.Body.All() {
				if len(parts) == maxProbes || !worthProbing(part) {
					continue
				}
				if _, valid := probe(part, part); valid {
					parts = append(parts, part)
				}
			}
		}
	}
	evaluations, err := a.oracle.Evaluate(a.Context(), a.data, parts)
	if err != nil {
		return nil, err
	}
	var probes []*ast.Policy
	for i, result := range evaluations[0].Results {
		expected := parts[i]
		if result.Error == "" {
			expected = extension.Spell(result.Value)
		}
		if policy, valid := probe(parts[i], expected); valid {
			probes = append(probes, policy)
		}
	}
	return probes, nil
}

// worthProbing leaves out connectives, plain accesses and literals, which every policy tests.
func worthProbing(e *ast.Expr) bool {
	switch e.Op {
	case ast.OpAnd, ast.OpOr, ast.OpNot, ast.OpGetAttr, ast.OpSet, ast.OpRecord:
		return false
	default:
		return slices.ContainsFunc(e.Args, func(arg *ast.Expr) bool { return arg.Op != ast.OpLiteral })
	}
}
