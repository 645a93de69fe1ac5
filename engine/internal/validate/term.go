package validate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// term is an expression with what can be known of it before any environment.
type term struct {
	*ast.Expr
	args    []*term
	id      identity
	uses    variables
	literal value.Value // set if Rust Cedar's parser makes a literal of it, as it does of true && false
	grants  []identity  // for has and hasTag, the accesses that are safe once it is true

	memo     *memo        // nil if keeping its types would not pay, or not be right
	settled  *schema.Type // the type of a literal, a set or a call, kept from one environment for the next
	recorded *schema.Type // the type that it had, if the checker is recording
}

// identity is the same for expressions that are the same once their sugar is gone.
// A capability is the identity of the access that it makes safe.
type identity int32

// variables is a set of the request's variables.
type variables uint8

const (
	usesPrincipal variables = 1 << iota
	usesAction
	usesResource
	usesContext
)

// terms makes the terms of one policy.
type terms struct {
	identities map[shape]identity
}

// shape is the outermost level of an expression.
type shape struct {
	op            ast.Op
	first, second identity
	text          string
}

func (ts *terms) identify(s shape) identity {
	id, known := ts.identities[s]
	if !known {
		id = identity(len(ts.identities) + 1)
		ts.identities[s] = id
	}
	return id
}

func (ts *terms) of(e *ast.Expr) *term {
	t := &term{Expr: e, args: make([]*term, len(e.Args))}
	for i, arg := range e.Args {
		t.args[i] = ts.of(arg)
		t.uses |= t.args[i].uses
	}
	switch e.Op {
	case ast.OpLiteral:
		t.literal = e.Value
	case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext:
		t.uses = 1 << (e.Op - ast.OpPrincipal)
	case ast.OpAnd, ast.OpOr:
		if left, right := t.args[0].literal, t.args[1].literal; left.Kind() == value.KindBool && right.Kind() == value.KindBool {
			if t.literal = right; left.AsBool() == (e.Op == ast.OpOr) {
				t.literal = left
			}
		}
	case ast.OpHas:
		access := t.args[0].id
		for _, name := range e.Names {
			access = ts.identify(shape{op: ast.OpGetAttr, first: access, text: name})
			t.grants = append(t.grants, access)
		}
	case ast.OpHasTag:
		t.grants = []identity{ts.identify(shape{op: ast.OpGetTag, first: t.args[0].id, second: t.args[1].id})}
	default:
	}
	t.id = ts.identify(ts.shapeOf(t))
	return t
}

func (ts *terms) shapeOf(t *term) shape {
	if t.literal.Kind() != value.KindNone {
		return shape{op: ast.OpLiteral, text: t.literal.String()}
	}
	s := shape{op: t.Op, text: t.Name}
	args := t.args
	switch t.Op {
	case ast.OpHas:
		return shape{op: ast.OpHas, first: args[0].id, second: t.grants[len(t.grants)-1]}
	case ast.OpLike:
		s.text = quoted(t.Pattern)
	case ast.OpRecord:
		order := sortedOrder(t.Names)
		args, s.text = permuted(args, order), quoted(permuted(t.Names, order))
	default:
	}
	// More than two operands are chained through shapes of their own.
	for i, arg := range args {
		if i == 0 {
			s.first = arg.id
			continue
		}
		if i > 1 {
			s.first = ts.identify(shape{ast.OpSet, s.first, s.second, "…"})
		}
		s.second = arg.id
	}
	return ts.desugared(s)
}

// desugared rewrites !=, >, >= and is … in as Rust Cedar's parser does.
func (ts *terms) desugared(s shape) shape {
	negated := func(op ast.Op) shape {
		return shape{op: ast.OpNot, first: ts.identify(shape{op: op, first: s.first, second: s.second})}
	}
	switch {
	case s.op == ast.OpNotEq:
		return negated(ast.OpEq)
	case s.op == ast.OpGreater:
		return negated(ast.OpLessEq)
	case s.op == ast.OpGreaterEq:
		return negated(ast.OpLess)
	case s.op == ast.OpIs && s.second != 0:
		is := ts.identify(shape{op: ast.OpIs, first: s.first, text: s.text})
		return shape{op: ast.OpAnd, first: is, second: ts.identify(shape{op: ast.OpIn, first: s.first, second: s.second})}
	}
	return s
}

func quoted(texts []string) string {
	var joined []byte
	for _, text := range texts {
		joined = strconv.AppendQuote(joined, text)
	}
	return string(joined)
}

// sortedOrder returns the positions of the names, in the order of the names.
func sortedOrder(names []string) []int {
	order := make([]int, len(names))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(names[a], names[b]) })
	return order
}

func permuted[T any](items []T, order []int) []T {
	result := make([]T, len(order))
	for i, position := range order {
		result[i] = items[position]
	}
	return result
}

// typing returns the types that the checker recorded, or nil if it never reached the term.
func (t *term) typing() *schema.TypedExpr {
	if t.recorded == nil {
		return nil
	}
	typed := &schema.TypedExpr{Expr: t.Expr, Type: t.recorded, Args: make([]*schema.TypedExpr, len(t.args))}
	for i, arg := range t.args {
		typed.Args[i] = arg.typing()
	}
	return typed
}
