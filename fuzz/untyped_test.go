package fuzz

import (
	"encoding/binary"
	"slices"
	"strings"
	"testing"

	headers "github.com/AdaLogics/go-fuzz-headers"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// node is an operator whose operands are earlier nodes. Any bytes make one.
type node struct {
	Op, Choice, Length  uint8
	First, Second, Last uint8
}

// A tree that shares nodes can be exponentially large as text.
const mostNodes = 200

// untyped builds trees with no regard to types, and knows nothing of what the generators favour.
type untyped struct {
	bytes *headers.ConsumeFuzzer
	built []*ast.Expr
}

// text returns a name that the store uses, or raw bytes.
func (u *untyped) text(n node) string {
	if n.Length < 128 {
		return []string{"a", "b", "A", "x"}[n.Length%4]
	}
	return strings.ToValidUTF8(string(u.take(int(n.Length%32))), "")
}

func (u *untyped) take(count int) []byte {
	taken := make([]byte, count)
	for i := range taken {
		taken[i], _ = u.bytes.GetByte() // zero, once they run out
	}
	return taken
}

func (u *untyped) literal(n node) value.Value {
	switch n.Choice % 5 {
	case 0:
		return value.Bool(n.Length%2 == 0)
	case 1:
		return value.Long(int64(int8(n.Length)))
	case 2:
		return value.Long(int64(binary.LittleEndian.Uint64(u.take(8))))
	case 3:
		return value.String(u.text(n))
	default:
		return value.Entity(value.EntityUID{Type: entityType(n.First), ID: u.text(n)})
	}
}

func entityType(choice uint8) string {
	return []string{"User", "Group", "App::Group", "Action"}[choice%4]
}

func (u *untyped) expr(n node) *ast.Expr {
	earlier := func(back uint8) *ast.Expr { return u.built[len(u.built)-1-int(back)%len(u.built)] }
	args := []*ast.Expr{earlier(n.First), earlier(n.Second), earlier(n.Last)}
	// Literals and calls have many forms, so they get more of the numbers.
	ops := append(ast.Ops(), ast.OpLiteral, ast.OpLiteral, ast.OpLiteral, ast.OpLiteral, ast.OpCall, ast.OpCall)
	switch op := ops[int(n.Op)%len(ops)]; op {
	case ast.OpLiteral:
		return ast.Literal(u.literal(n))
	case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext:
		return ast.New(op)
	case ast.OpIf:
		return ast.New(op, args...)
	case ast.OpNot, ast.OpNeg, ast.OpIsEmpty:
		return ast.New(op, args[0])
	case ast.OpGetAttr:
		return ast.GetAttr(args[0], u.text(n))
	case ast.OpHas:
		return ast.Has(args[0], [][]string{{u.text(n)}, {"a", "b"}}[n.Choice%2]...)
	case ast.OpLike:
		return ast.Like(args[0], strings.Split(u.text(n), "?"))
	case ast.OpIs:
		return ast.Is(args[0], entityType(n.Length)).WithArgs(args[:1+n.Choice%2]...)
	case ast.OpSet:
		return ast.New(op, args[:n.Choice%4]...)
	case ast.OpRecord:
		names := slices.Compact([]string{u.text(n), "b"}[:n.Choice%3])
		return ast.Record(names, args[:len(names)])
	case ast.OpCall:
		functions := extension.Functions()
		function := functions[int(n.Choice)%len(functions)]
		if !function.Method && n.Last%4 > 0 {
			args[0] = ast.Literal(value.String(u.text(n)))
		}
		return ast.Call(function.Name, args[:len(function.Params)]...)
	default:
		return ast.New(op, args[:2]...)
	}
}

func small(e *ast.Expr) bool {
	count := 0
	for range e.All() {
		if count++; count > mostNodes {
			return false
		}
	}
	return true
}

// inBoundaryStore makes a case that evaluates expressions on a small fixed store.
func inBoundaryStore(exprs ...*ast.Expr) gen.Case {
	c := gen.Boundary(0)
	c.Exprs = exprs
	return c
}

// FuzzUntypedTrees holds the evaluator to the model on trees that go-fuzz-headers builds.
func FuzzUntypedTrees(f *testing.F) {
	target := warmed(f, "evaluate")
	for _, input := range seedInputs(20, 200) {
		f.Add(input)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		u := untyped{headers.NewConsumer(data), []*ast.Expr{ast.New(ast.OpPrincipal)}}
		for n := (node{}); len(u.built) < 40 && u.bytes.GenerateStruct(&n) == nil; {
			if e := u.expr(n); small(e) {
				u.built = append(u.built, e)
			}
		}
		check(t, target, inBoundaryStore(u.built...))
	})
}

// FuzzExpressionText does the same on whatever bytes parse as an expression.
func FuzzExpressionText(f *testing.F) {
	target := warmed(f, "evaluate")
	for seed := range 2 {
		for _, e := range slices.Concat(gen.Evaluate().Example(seed).Exprs, gen.Extensions().Example(seed).Exprs) {
			f.Add([]byte(syntax.PrintExpr(e)))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if e, accepted := roundTrip(t, data, syntax.ParseExpr, syntax.PrintExpr); accepted && small(e) {
			check(t, target, inBoundaryStore(e))
		}
	})
}
