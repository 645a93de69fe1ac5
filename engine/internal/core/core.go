// Package core is a typed policy in the form that levels and partial evaluation work on: without the operands that the
// validator skips, and with each read of an entity as a node of its own.
package core

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Node is an expression. A `has` has one name, an `is` has one operand, and a record's fields are in the order of their
// names, in which they are evaluated. Nodes are immutable, and may be shared.
type Node struct {
	Form  *ast.Expr // all but the operands; nil in a value and in [Error]
	Args  []*Node
	Value value.Value // of any kind, if the node is a value

	Reads  bool // it reads the entity that is its first operand
	CanErr bool // on input that conforms to the schema
	Shared bool // it is an operand of more than one node, as e is once `e is T in g` or `e has a.b` is written out
}

// Error is an expression that fails. It also stands for the branch of an `if` that is never taken.
var Error = &Node{CanErr: true}

// Of returns the node that is a value.
func Of(v value.Value) *Node { return &Node{Value: v} }

// IsValue reports whether the node is a value.
func (n *Node) IsValue() bool { return n.Value.Kind() != value.KindNone }

// Is reports whether the node is that Boolean.
func (n *Node) Is(b bool) bool { return n.Value.Kind() == value.KindBool && n.Value.AsBool() == b }

// Has reports whether the node has that operator.
func (n *Node) Has(op ast.Op) bool { return n.Form != nil && n.Form.Op == op }

// Share returns the node marked as shared, unless it is a leaf.
func (n *Node) Share() *Node {
	if len(n.Args) == 0 || n.Shared {
		return n
	}
	shared := *n
	shared.Shared = true
	return &shared
}

// With returns the same operator on other operands.
func (n *Node) With(args ...*Node) *Node {
	changed := &Node{Form: n.Form, Args: args, Reads: n.Reads}
	switch n.Form.Op {
	case ast.OpNeg, ast.OpAdd, ast.OpSub, ast.OpMul, ast.OpGetAttr, ast.OpGetTag, ast.OpCall:
		changed.CanErr = true
	case ast.OpLiteral, ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext, ast.OpIf, ast.OpAnd,
		ast.OpOr, ast.OpNot, ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq,
		ast.OpIn, ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpIsEmpty, ast.OpHas, ast.OpHasTag,
		ast.OpLike, ast.OpIs, ast.OpSet, ast.OpRecord:
		// These fail only on operands of the wrong type, which validation rules out.
	}
	for _, arg := range args {
		changed.CanErr = changed.CanErr || arg.CanErr
	}
	return changed
}

// Lower returns the tree of a typed policy, and the nodes in it that read an entity, operands first.
func Lower(s *schema.Schema, typed *schema.TypedExpr) (root *Node, reads []*Node) {
	l := lowering{schema: s}
	root = l.lower(typed)
	return root, l.reads
}

type lowering struct {
	schema *schema.Schema
	reads  []*Node
}

func (l *lowering) node(form *ast.Expr, reads bool, args ...*Node) *Node {
	n := (&Node{Form: form, Reads: reads}).With(args...)
	if reads {
		l.reads = append(l.reads, n)
	}
	return n
}

func (l *lowering) lower(typed *schema.TypedExpr) *Node {
	if typed == nil {
		return Error
	}
	e, args := typed.Expr, make([]*Node, len(typed.Args))
	for i, arg := range typed.Args {
		args[i] = l.lower(arg)
	}
	switch e.Op {
	case ast.OpLiteral:
		return Of(e.Value)
	case ast.OpAnd, ast.OpOr:
		if typed.Args[1] == nil {
			return args[0]
		}
	case ast.OpIn, ast.OpHasTag, ast.OpGetTag:
		return l.node(e, true, args...)
	case ast.OpGetAttr:
		return l.node(e, typed.Args[0].Type.Kind == schema.Entity, args...)
	case ast.OpHas:
		return l.has(e, args[0], typed.Args[0].Type, e.Names)
	case ast.OpIs:
		if len(args) == 1 || typed.Args[1] == nil {
			return l.node(e, false, args[0])
		}
		args[0] = args[0].Share()
		is := l.node(e, false, args[0])
		return l.node(ast.New(ast.OpAnd), false, is, l.node(&ast.Expr{Op: ast.OpIn, Span: e.Span}, true, args...))
	case ast.OpRecord:
		return l.record(e, args)
	case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext, ast.OpIf, ast.OpNot, ast.OpNeg, ast.OpEq,
		ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq, ast.OpAdd, ast.OpSub, ast.OpMul,
		ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpIsEmpty, ast.OpLike, ast.OpSet, ast.OpCall:
		// These read no entity, and evaluate all their operands.
	}
	return l.node(e, false, args...)
}

// has writes e has a.b as e has a && e.a has b. It stops at an attribute that is not declared, as the validator does.
func (l *lowering) has(e *ast.Expr, owner *Node, ownerType *schema.Type, path []string) *Node {
	isEntity, attrs := ownerType.Kind == schema.Entity, ownerType
	if declared := l.schema.EntityType(ownerType.Name); isEntity && declared != nil {
		attrs = declared.Attrs
	}
	if len(path) > 1 {
		owner = owner.Share()
	}
	test := l.node(&ast.Expr{Op: ast.OpHas, Span: e.Span, Names: path[:1]}, isEntity, owner)
	attr, declared := attrs.Attr(path[0])
	if len(path) == 1 || !declared {
		return test
	}
	next := l.node(&ast.Expr{Op: ast.OpGetAttr, Span: e.Span, Name: path[0]}, isEntity, owner)
	return l.node(ast.New(ast.OpAnd), false, test, l.has(e, next, attr.Type, path[1:]))
}

func (l *lowering) record(e *ast.Expr, args []*Node) *Node {
	order := make([]int, len(args))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(e.Names[a], e.Names[b]) })
	form, sorted := ast.New(ast.OpRecord), make([]*Node, len(args))
	for i, at := range order {
		form.Names, sorted[i] = append(form.Names, e.Names[at]), args[at]
	}
	return l.node(form, false, sorted...)
}
