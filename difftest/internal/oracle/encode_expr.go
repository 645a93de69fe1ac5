package oracle

import (
	"strconv"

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
	var n node
	var seen bool
	if len(e.Args) > 0 {
		n, seen = q.exprAt[e]
	}
	if depth+n.height > MaxDepth {
		q.fail("an expression is nested more than %d deep", MaxDepth)
		return node{}
	}
	if seen {
		return n
	}
	if e.Op == ast.OpLiteral {
		q.scratch = q.literal(e.Value)
		return node{index: q.exprs.add(q.scratch)}
	}
	args := make([]int, 0, 4)
	for _, arg := range e.Args {
		child := q.node(arg, depth+1)
		args, n.height = append(args, child.index), max(n.height, child.height+1)
	}
	q.scratch = q.operation(e, args)
	n.index = q.exprs.add(q.scratch)
	if len(e.Args) > 0 {
		q.exprAt[e] = n
	}
	return n
}

// open starts a row in q.scratch with the number of its form.
func (q *encoder) open(name string) []byte {
	form, ok := q.forms[name]
	if !ok {
		q.fail("`%s` is missing from namedForms in spec/lean/Oracle/Decode.lean", name)
	}
	return appendInt(append(q.scratch[:0], '['), form)
}

func (q *encoder) literal(v value.Value) []byte {
	switch v.Kind() {
	case value.KindBool:
		return strconv.AppendBool(q.scratch[:0], v.AsBool())
	case value.KindLong:
		return strconv.AppendInt(q.scratch[:0], v.AsLong(), 10)
	case value.KindString:
		return q.appendText(q.scratch[:0], v.AsString())
	case value.KindEntity:
		uid := q.uid(v.AsEntity()) // first, since it uses q.scratch too
		return append(moreIndexes(q.open("entity"), uid), ']')
	default:
		q.fail("a literal is of the kind %v", v.Kind())
		return nil
	}
}

func (q *encoder) operation(e *ast.Expr, args []int) []byte {
	out := q.open(e.Op.String())
	switch e.Op {
	case ast.OpGetAttr, ast.OpIs, ast.OpCall:
		out = moreIndexes(q.moreTexts(out, e.Name), args...)
	case ast.OpHas:
		out = q.moreTexts(moreIndexes(out, args...), e.Names...)
	case ast.OpLike:
		out = q.moreTexts(moreIndexes(out, args...), e.Pattern...)
	case ast.OpRecord:
		for i, name := range e.Names {
			out = moreIndexes(q.moreTexts(out, name), args[i])
		}
	default:
		out = moreIndexes(out, args...)
	}
	return append(out, ']')
}

func moreIndexes(out []byte, indexes ...int) []byte {
	for _, index := range indexes {
		out = appendInt(append(out, ','), index)
	}
	return out
}

func (q *encoder) moreTexts(out []byte, texts ...string) []byte {
	for _, text := range texts {
		out = q.appendText(append(out, ','), text)
	}
	return out
}
