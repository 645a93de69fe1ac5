package merge

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// These build Cedar expressions, and leave out what a constant makes needless.

var yes, no = ast.Literal(value.Bool(true)), ast.Literal(value.Bool(false))

func and(a, b *ast.Expr) *ast.Expr {
	switch {
	case a == yes:
		return b
	case b == yes || a == no:
		return a
	}
	return ast.New(ast.OpAnd, a, b)
}

func or(a, b *ast.Expr) *ast.Expr {
	switch {
	case a == no:
		return b
	case b == no:
		return a
	}
	return ast.New(ast.OpOr, a, b)
}

func not(a *ast.Expr) *ast.Expr {
	switch a {
	case yes:
		return no
	case no:
		return yes
	}
	return ast.New(ast.OpNot, a)
}

// given is `guard && a` for a use in which an error counts as false.
func given(guard, a *ast.Expr) *ast.Expr {
	if a == no {
		return no
	}
	return and(guard, a)
}
