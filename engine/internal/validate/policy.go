package validate

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// A policy means the conjunction of four expressions, in this order.
const (
	principalPart = iota
	actionPart
	resourcePart
	conditionsPart
)

func partsOf(policy *ast.Policy) []*ast.Expr {
	conditions := make([]*ast.Expr, len(policy.Conditions))
	for i, condition := range policy.Conditions {
		if conditions[i] = condition.Body; condition.Unless {
			conditions[i] = at(condition.Body.Span, ast.New(ast.OpNot, condition.Body))
		}
	}
	return []*ast.Expr{
		principalPart:  scopeExpr(ast.OpPrincipal, policy.Principal),
		actionPart:     scopeExpr(ast.OpAction, policy.Action),
		resourcePart:   scopeExpr(ast.OpResource, policy.Resource),
		conditionsPart: conjunction(conditions),
	}
}

// conjunction joins expressions with &&, grouped to the right.
func conjunction(operands []*ast.Expr) *ast.Expr {
	if len(operands) == 0 {
		return ast.Literal(value.Bool(true))
	}
	joined := operands[len(operands)-1]
	for i := len(operands) - 2; i >= 0; i-- {
		joined = at(operands[i].Span, ast.New(ast.OpAnd, operands[i], joined))
	}
	return joined
}

// scopeExpr gives a scope as an expression. The variable itself stands in for a slot: it has a type that
// the slot could have, and of which nothing follows.
func scopeExpr(op ast.Op, scope ast.Scope) *ast.Expr {
	variable := at(scope.Span, ast.New(op))
	entity := func(uid value.EntityUID) *ast.Expr { return at(scope.Span, ast.Literal(value.Entity(uid))) }
	right := entity(scope.Entity)
	if scope.Slot {
		right = variable
	}
	switch {
	case scope.Is != "" && scope.Op == ast.ScopeIn:
		return at(scope.Span, ast.Is(variable, scope.Is).WithArgs(variable, right))
	case scope.Is != "":
		return at(scope.Span, ast.Is(variable, scope.Is))
	case scope.Op == ast.ScopeEq:
		return at(scope.Span, ast.New(ast.OpEq, variable, right))
	case scope.Op == ast.ScopeIn:
		return at(scope.Span, ast.New(ast.OpIn, variable, right))
	case scope.Op == ast.ScopeInList:
		list := at(scope.Span, ast.New(ast.OpSet))
		for _, uid := range scope.List {
			list.Args = append(list.Args, entity(uid))
		}
		return at(scope.Span, ast.New(ast.OpIn, variable, list))
	}
	return ast.Literal(value.Bool(true))
}

func at(span source.Span, e *ast.Expr) *ast.Expr {
	e.Span = span
	return e
}
