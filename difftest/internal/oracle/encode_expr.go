package oracle

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// MaxDepth is the height of the tallest expression that is put to the model. A query with a taller one
// fails, and the oracle lives on.
const MaxDepth = 20_000

type node struct {
	index, height int
}

func (q *encoder) expr(e *ast.Expr) int { return q.node(e, 1).index }

func (q *encoder) node(e *ast.Expr, depth int) node {
	n, seen := q.exprAt[e]
	if depth+n.height > MaxDepth {
		q.fail("an expression is nested more than %d deep", MaxDepth)
		return node{}
	}
	if seen {
		return n
	}
	args := make(row, len(e.Args))
	for i, arg := range e.Args {
		child := q.node(arg, depth+1)
		args[i], n.height = child.index, max(n.height, child.height+1)
	}
	if e.Op == ast.OpLiteral {
		n.index = q.exprs.add(q.literal(e.Value))
	} else {
		n.index = q.exprs.add(q.operation(e, args))
	}
	q.exprAt[e] = n
	return n
}

func (q *encoder) form(name string) int {
	form, ok := q.forms[name]
	if !ok {
		q.fail("`%s` is missing from namedForms in spec/lean/Oracle/Decode.lean", name)
	}
	return form
}

func (q *encoder) literal(v value.Value) any {
	switch v.Kind() {
	case value.KindBool:
		return v.AsBool()
	case value.KindLong:
		return v.AsLong()
	case value.KindString:
		return q.text(v.AsString())
	case value.KindEntity:
		return row{q.form("entity"), q.uid(v.AsEntity())}
	default:
		q.fail("a literal is of the kind %v", v.Kind())
		return nil
	}
}

func (q *encoder) operation(e *ast.Expr, args row) row {
	written := append(make(row, 0, 2+len(args)), q.form(e.Op.String()))
	switch e.Op {
	case ast.OpGetAttr, ast.OpIs, ast.OpCall:
		return append(append(written, q.text(e.Name)), args...)
	case ast.OpHas:
		return q.appendTexts(append(written, args...), e.Names)
	case ast.OpLike:
		return q.appendTexts(append(written, args...), e.Pattern)
	case ast.OpRecord:
		for i, name := range e.Names {
			written = append(written, q.text(name), args[i])
		}
		return written
	default:
		return append(written, args...)
	}
}

func (q *encoder) appendTexts(written row, texts []string) row {
	for _, text := range texts {
		written = append(written, q.text(text))
	}
	return written
}
