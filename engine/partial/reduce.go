package partial

import (
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// reducer rewrites trees from the leaves up, with what is known.
type reducer struct {
	request Request
	store   *engine.Entities // only the parts that are known mean anything
	known   *Entities        // which parts those are; nil if all are

	shared  map[*core.Node]*core.Node // what each shared node has become
	failure *eval.Error               // the last that an operator met
}

func (r *reducer) knows(uid value.EntityUID, p part) bool {
	return r.known == nil || r.known.knows(uid, p)
}

func (r *reducer) reduce(n *core.Node) *core.Node {
	if n.Form == nil {
		return n
	}
	if !n.Shared {
		return r.rewrite(n)
	}
	if r.shared == nil {
		r.shared = map[*core.Node]*core.Node{}
	}
	if r.shared[n] == nil {
		r.shared[n] = r.rewrite(n).Share()
	}
	return r.shared[n]
}

func (r *reducer) rewrite(n *core.Node) *core.Node {
	switch n.Form.Op {
	case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext:
		if v := r.request.variable(n.Form.Op); v.Kind() != value.KindNone {
			return core.Of(v)
		}
		return n
	case ast.OpIf:
		return r.choose(n)
	case ast.OpAnd, ast.OpOr:
		return r.join(n, n.Form.Op == ast.OpOr)
	case ast.OpLiteral, ast.OpNot, ast.OpNeg, ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater,
		ast.OpGreaterEq, ast.OpAdd, ast.OpSub, ast.OpMul, ast.OpIn, ast.OpContains, ast.OpContainsAll,
		ast.OpContainsAny, ast.OpIsEmpty, ast.OpGetAttr, ast.OpHas, ast.OpGetTag, ast.OpHasTag, ast.OpLike, ast.OpIs,
		ast.OpSet, ast.OpRecord, ast.OpCall:
		// These evaluate all their operands.
	}
	args := make([]*core.Node, len(n.Args))
	for i, arg := range n.Args {
		args[i] = r.reduce(arg)
	}
	return r.apply(n.With(args...))
}

func (r *reducer) choose(n *core.Node) *core.Node {
	test := r.reduce(n.Args[0])
	switch {
	case test == core.Error:
		return test
	case test.Is(true):
		return r.reduce(n.Args[1])
	case test.Is(false):
		return r.reduce(n.Args[2])
	}
	return n.With(test, r.reduce(n.Args[1]), r.reduce(n.Args[2]))
}

// join rewrites an && or an ||. The decisive Boolean is the one that ends its evaluation.
func (r *reducer) join(n *core.Node, decisive bool) *core.Node {
	left := r.reduce(n.Args[0])
	if left == core.Error || left.Is(decisive) {
		return left
	}
	right := r.reduce(n.Args[1])
	switch {
	case left.Is(!decisive):
		return right
	case right.Is(!decisive):
		return left
	case right.Is(decisive) && !left.CanErr: // under a !, an error and false part ways
		return right
	}
	return n.With(left, right)
}

// apply folds an operator whose operands have been rewritten.
func (r *reducer) apply(n *core.Node) *core.Node {
	switch {
	case slices.Contains(n.Args, core.Error):
		return core.Error
	case n.Form.Op == ast.OpIs && n.Args[0].Has(ast.OpPrincipal):
		return core.Of(value.Bool(r.request.PrincipalType == n.Form.Name))
	case n.Form.Op == ast.OpIs && n.Args[0].Has(ast.OpResource):
		return core.Of(value.Bool(r.request.ResourceType == n.Form.Name))
	case slices.ContainsFunc(n.Args, func(arg *core.Node) bool { return !arg.IsValue() }), n.Reads && !r.canRead(n):
		return n
	}
	return r.evaluate(n)
}

func (r *reducer) canRead(n *core.Node) bool {
	subject := n.Args[0].Value
	switch n.Form.Op {
	case ast.OpIn:
		groups := n.Args[1].Value
		isEmpty := groups.Kind() == value.KindSet && len(groups.Elements()) == 0
		// The store has only the parents that are known, so an ancestor that it finds is one in every completion.
		return isEmpty || r.knows(subject.AsEntity(), ancestors) || r.evaluate(n).Is(true)
	case ast.OpHasTag, ast.OpGetTag:
		return r.knows(subject.AsEntity(), tags)
	default:
		return r.knows(subject.AsEntity(), attrs)
	}
}

// evaluate has the engine apply an operator to values, so that there is no second copy of any.
func (r *reducer) evaluate(n *core.Node) *core.Node {
	operands := make([]*ast.Expr, len(n.Args))
	for i, arg := range n.Args {
		operands[i] = ast.Literal(arg.Value) // the evaluator takes any value for a literal, so a large set is not copied
	}
	v, err := engine.Evaluate(n.Form.WithArgs(operands...), r.store, engine.Request{})
	if failure, failed := errors.AsType[*engine.EvalError](err); failed {
		r.failure = &eval.Error{Kind: string(failure.Kind), Message: failure.Message, Span: n.Form.Span}
		return core.Error
	}
	return core.Of(v)
}
