package triage

import (
	"context"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// blameExpression has each part of a wrongly answered case evaluated alone, and returns the innermost that gets a
// wrong value. It returns nil if none does, as when the fault is in the authorizer.
func blameExpression(ctx context.Context, s *trial.Session, f trial.Failure) (*sign.Culprit, error) {
	if f.Kind != trial.WrongAnswer || f.Request == 0 || f.Target.EngineOnly {
		return nil, nil
	}
	evaluate, err := targets.Lookup("evaluate")
	if err != nil {
		return nil, err
	}
	c := f.Case
	c.Exprs, c.Policies, c.Requests = partsOf(c), ast.PolicySet{}, c.Requests[f.Request-1:f.Request]
	failures, err := s.NewFailures(ctx, evaluate, c)
	at := slices.IndexFunc(failures, func(f trial.Failure) bool { return f.Expr > 0 })
	if at < 0 {
		return nil, err
	}
	c, wrong := failures[at].Case, c.Exprs[failures[at].Expr-1]
	c.Exprs = append([]*ast.Expr{wrong}, wrong.Args...)
	model, modelErr := s.Model()
	subject, subjectErr := s.Subject()
	if modelErr != nil || subjectErr != nil { // both have just answered
		return nil, nil //nolint:nilerr // the next check reports it
	}
	expected, actual := resultsOf(ctx, model.Implementation, c), resultsOf(ctx, subject, c)
	if expected == nil || actual == nil {
		return nil, nil
	}
	return &sign.Culprit{Expr: wrong, Operands: expected[1:], Expected: expected[0], Actual: actual[0]}, nil
}

// resultsOf returns nil if there are none, for whatever reason: the finding is then named by its features.
func resultsOf(ctx context.Context, i impl.Implementation, c gen.Case) []impl.Result {
	answer, err := i.Evaluate(ctx, c)
	if err != nil || len(answer.Responses) == 0 {
		return nil
	}
	return answer.Responses[0].Results
}

// partsOf lists the expressions of a case, with the tests that its scopes stand for, each after all that is within it.
func partsOf(c gen.Case) (parts []*ast.Expr) {
	roots := slices.Clone(c.Exprs)
	policies, _ := c.Policies.Linked() // a set that cannot be linked is refused, not wrongly answered
	for _, policy := range policies {
		roots = slices.Concat(roots, scopeTests(ast.OpPrincipal, policy.Principal), scopeTests(ast.OpAction, policy.Action),
			scopeTests(ast.OpResource, policy.Resource), each.Of(policy.Conditions, func(c ast.Condition) *ast.Expr { return c.Body }))
	}
	for _, root := range roots {
		parts = slices.AppendSeq(parts, root.All())
	}
	slices.Reverse(parts)
	return parts
}

func scopeTests(variable ast.Op, scope ast.Scope) (tests []*ast.Expr) {
	entity := func(uid value.EntityUID) *ast.Expr { return ast.Literal(value.Entity(uid)) }
	if scope.Is != "" {
		tests = append(tests, ast.Is(ast.New(variable), scope.Is))
	}
	switch scope.Op {
	case ast.ScopeEq:
		tests = append(tests, ast.New(ast.OpEq, ast.New(variable), entity(scope.Entity)))
	case ast.ScopeIn:
		tests = append(tests, ast.New(ast.OpIn, ast.New(variable), entity(scope.Entity)))
	case ast.ScopeInList:
		tests = append(tests, ast.New(ast.OpIn, ast.New(variable), ast.New(ast.OpSet, each.Of(scope.List, entity)...)))
	case ast.ScopeAny:
	}
	return tests
}
