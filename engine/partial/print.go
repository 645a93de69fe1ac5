package partial

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Text returns the residual as `cedar tpe` lays it out: annotations sorted by key, then the policy on one line.
// Each operand that is itself an operation stands in parentheses, and `!=`, `>` and `>=` are written as negations.
func (r Residual) Text() string {
	var p residualPrinter
	byKey := func(a, b ast.Annotation) int { return strings.Compare(a.Key, b.Key) }
	for _, annotation := range slices.SortedFunc(slices.Values(r.Policy.Annotations), byKey) {
		p.WriteString("@" + annotation.Key + "(" + value.Quote(annotation.Value) + ")\n")
	}
	p.WriteString(r.Policy.Effect.String() + "(principal, action, resource) when { ")
	p.expr(r.Policy.Conditions[0].Body)
	return p.String() + " };"
}

type residualPrinter struct{ strings.Builder }

var negations = map[ast.Op]ast.Op{ast.OpNotEq: ast.OpEq, ast.OpGreater: ast.OpLessEq, ast.OpGreaterEq: ast.OpLess}

func (p *residualPrinter) expr(e *ast.Expr) {
	switch e.Op {
	case ast.OpLiteral, ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext:
		if text := syntax.PrintExpr(e); e.Value.AsLong() < 0 {
			p.WriteString("(" + text + ")")
		} else {
			p.WriteString(text)
		}
	case ast.OpIf:
		for i, keyword := range [...]string{"if ", " then ", " else "} {
			p.WriteString(keyword)
			p.expr(e.Args[i])
		}
	case ast.OpNot:
		p.WriteString("!")
		p.operand(e.Args[0])
	case ast.OpNeg:
		p.list("-(", e.Args, ")")
	case ast.OpNotEq, ast.OpGreater, ast.OpGreaterEq:
		p.expr(ast.New(ast.OpNot, ast.New(negations[e.Op], e.Args...)))
	case ast.OpAnd, ast.OpOr, ast.OpAdd, ast.OpSub, ast.OpMul:
		p.infix(e, e.Args[0].Op == e.Op)
	case ast.OpEq, ast.OpLess, ast.OpLessEq, ast.OpIn:
		p.infix(e, false)
	case ast.OpGetAttr, ast.OpHas, ast.OpLike, ast.OpIs:
		p.postfix(e)
	case ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpIsEmpty, ast.OpGetTag, ast.OpHasTag:
		p.method(e.Op.String(), e.Args)
	case ast.OpCall:
		if extension.Lookup(e.Name).Method {
			p.method(e.Name, e.Args)
		} else {
			p.list(e.Name+"(", e.Args, ")")
		}
	case ast.OpSet:
		p.list("[", e.Args, "]")
	case ast.OpRecord:
		p.record(e)
	}
}

var operations = []ast.Op{
	ast.OpIf, ast.OpAnd, ast.OpOr, ast.OpNot, ast.OpNeg, ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater,
	ast.OpGreaterEq, ast.OpAdd, ast.OpSub, ast.OpMul, ast.OpIn, ast.OpHas, ast.OpLike, ast.OpIs,
}

func (p *residualPrinter) operand(e *ast.Expr) {
	if slices.Contains(operations, e.Op) {
		p.list("(", []*ast.Expr{e}, ")")
	} else {
		p.expr(e)
	}
}

func (p *residualPrinter) infix(e *ast.Expr, continuesChain bool) {
	if continuesChain {
		p.expr(e.Args[0])
	} else {
		p.operand(e.Args[0])
	}
	p.WriteString(" " + e.Op.String() + " ")
	p.operand(e.Args[1])
}

// postfix leaves the spelling of a name or a pattern to the ordinary printer, which is given a stand-in for the operand.
func (p *residualPrinter) postfix(e *ast.Expr) {
	p.operand(e.Args[0])
	p.WriteString(strings.TrimPrefix(syntax.PrintExpr(e.WithArgs(ast.New(ast.OpContext))), "context"))
	if len(e.Args) == 2 {
		p.WriteString(" in ")
		p.operand(e.Args[1])
	}
}

func (p *residualPrinter) method(name string, args []*ast.Expr) {
	p.operand(args[0])
	p.list("."+name+"(", args[1:], ")")
}

func (p *residualPrinter) list(opener string, items []*ast.Expr, closer string) {
	p.WriteString(opener)
	for i, item := range items {
		if i > 0 {
			p.WriteString(", ")
		}
		p.expr(item)
	}
	p.WriteString(closer)
}

func (p *residualPrinter) record(e *ast.Expr) {
	p.WriteString("{")
	for i, name := range e.Names {
		if i > 0 {
			p.WriteString(", ")
		}
		if !lexer.IsIdentifier(name) {
			name = value.Quote(name)
		}
		p.WriteString(name + ": ")
		p.expr(e.Args[i])
	}
	p.WriteString("}")
}
