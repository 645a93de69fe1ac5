package syntax

import "github.com/heartwood-authz/heartwood/engine/ast"

// precedence is how tightly a form binds.
type precedence uint8

const (
	precedenceIf precedence = iota
	precedenceOr
	precedenceAnd
	precedenceRelation
	precedenceAdd
	precedenceMul
	precedenceUnary
	precedenceMember
)

// Cedar allows this many of ! or of - in a row.
const maxUnary = 4

func precedenceOf(op ast.Op) precedence {
	switch op {
	case ast.OpIf:
		return precedenceIf
	case ast.OpOr:
		return precedenceOr
	case ast.OpAnd:
		return precedenceAnd
	case ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq, ast.OpIn, ast.OpHas, ast.OpLike, ast.OpIs:
		return precedenceRelation
	case ast.OpAdd, ast.OpSub:
		return precedenceAdd
	case ast.OpMul:
		return precedenceMul
	case ast.OpNot, ast.OpNeg:
		return precedenceUnary
	default:
		return precedenceMember
	}
}

func byName(ops ...ast.Op) map[string]ast.Op {
	named := make(map[string]ast.Op, len(ops))
	for _, op := range ops {
		named[op.String()] = op
	}
	return named
}

var (
	infixOps = byName(ast.OpOr, ast.OpAnd, ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq,
		ast.OpIn, ast.OpHas, ast.OpLike, ast.OpIs, ast.OpAdd, ast.OpSub, ast.OpMul)
	methodOps   = byName(ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpIsEmpty, ast.OpGetTag, ast.OpHasTag)
	variableOps = byName(ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext)
)
