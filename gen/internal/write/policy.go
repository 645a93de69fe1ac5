package write

import (
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// Levels of precedence, loosest first.
const (
	levelIf = iota
	levelOr
	levelAnd
	levelRelation
	levelSum
	levelProduct
	levelUnary
	levelMember
)

var constructors = []string{"ip", "decimal", "datetime", "duration"}

// PolicyTokens writes policies in Cedar's syntax. They parse to the same trees.
func PolicyTokens(d *dice.Dice, policies []*ast.Policy) []string {
	defer d.Leave(d.Enter())
	w := &writer{d: d}
	for _, p := range policies {
		for _, annotation := range p.Annotations {
			w.annotation(annotation.Key, annotation.Value)
		}
		w.put(p.Effect.String())
		w.list("(", ")", 3, true, func(i int) {
			w.scope([]string{"principal", "action", "resource"}[i], []ast.Scope{p.Principal, p.Action, p.Resource}[i])
		})
		for _, condition := range p.Conditions {
			w.put(conditionKind(condition), "{")
			w.expr(condition.Body, levelIf)
			w.put("}")
		}
		w.put(";")
	}
	return w.tokens
}

func conditionKind(condition ast.Condition) string {
	if condition.Unless {
		return "unless"
	}
	return "when"
}

func (w *writer) scope(variable string, scope ast.Scope) {
	if w.put(variable); scope.Is != "" {
		w.put("is")
		w.path(scope.Is)
	}
	switch scope.Op {
	case ast.ScopeAny:
		return
	case ast.ScopeEq:
		w.put("==")
	default:
		w.put("in")
	}
	if w.d.Chance(3) {
		w.put("(")
		defer w.put(")")
	}
	switch {
	case scope.Slot:
		w.put("?" + variable)
	case scope.Op == ast.ScopeInList:
		w.list("[", "]", len(scope.List), true, func(i int) { w.uid(scope.List[i]) })
	default:
		w.uid(scope.Entity)
	}
}

func level(e *ast.Expr) int {
	switch e.Op {
	case ast.OpIf:
		return levelIf
	case ast.OpOr:
		return levelOr
	case ast.OpAnd:
		return levelAnd
	case ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq, ast.OpIn, ast.OpHas, ast.OpLike, ast.OpIs:
		return levelRelation
	case ast.OpAdd, ast.OpSub:
		return levelSum
	case ast.OpMul:
		return levelProduct
	case ast.OpNot, ast.OpNeg:
		return levelUnary
	default:
	}
	if e.Value.AsLong() < 0 {
		return levelUnary
	}
	return levelMember
}

// expr writes an expression where the grammar wants at least the given level.
func (w *writer) expr(e *ast.Expr, least int) {
	defer w.d.Leave(w.d.Enter())
	if level(e) < least || w.d.Chance(4) {
		w.parenthesized(e)
		return
	}
	switch own := level(e); e.Op {
	case ast.OpLiteral:
		w.literal(e.Value)
	case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext:
		w.put(e.Op.String())
	case ast.OpIf:
		for i, word := range []string{"if", "then", "else"} {
			w.put(word)
			w.expr(e.Args[i], levelIf)
		}
	case ast.OpNot, ast.OpNeg:
		w.unary(e)
	case ast.OpHas, ast.OpLike, ast.OpIs:
		w.expr(e.Args[0], levelSum)
		w.put(e.Op.String())
		w.predicate(e)
	case ast.OpGetAttr:
		if w.expr(e.Args[0], levelMember); sample.IsIdentifier(e.Name) && w.d.Chance(80) {
			w.put(".", e.Name)
		} else {
			w.put("[", w.quote(e.Name), "]")
		}
	case ast.OpSet:
		w.exprs("[", "]", e.Args)
	case ast.OpRecord:
		w.list("{", "}", len(e.Args), true, func(i int) {
			w.key(e.Names[i])
			w.put(":")
			w.expr(e.Args[i], levelIf)
		})
	case ast.OpCall:
		w.call(e.Name, e.Args)
	case ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpIsEmpty, ast.OpGetTag, ast.OpHasTag:
		w.call(e.Op.String(), e.Args)
	default:
		if own == levelRelation { // relations do not chain
			w.expr(e.Args[0], own+1)
		} else {
			w.expr(e.Args[0], own)
		}
		w.put(e.Op.String())
		w.expr(e.Args[1], own+1)
	}
}

func (w *writer) parenthesized(e *ast.Expr) {
	w.put("(")
	w.expr(e, levelIf)
	w.put(")")
}

func (w *writer) exprs(open, shut string, all []*ast.Expr) {
	w.list(open, shut, len(all), true, func(i int) { w.expr(all[i], levelIf) })
}

func (w *writer) literal(v value.Value) {
	switch v.Kind() {
	case value.KindString:
		w.put(w.quote(v.AsString()))
	case value.KindEntity:
		w.uid(v.AsEntity())
	case value.KindLong:
		digits, negative := strings.CutPrefix(strconv.FormatInt(v.AsLong(), 10), "-")
		if negative {
			w.put("-")
		}
		w.put(strings.Repeat("0", w.d.Weighted(95, 4, 1)) + digits)
	default:
		w.put(strconv.FormatBool(v.AsBool()))
	}
}

// unary writes a run of one sign. The grammar allows four, and takes a minus before digits as part of the number.
func (w *writer) unary(e *ast.Expr) {
	op, signs := e.Op, 0
	for ; e.Op == op && signs < 4; signs++ {
		w.put(map[ast.Op]string{ast.OpNot: "!", ast.OpNeg: "-"}[op])
		e = e.Args[0]
	}
	switch {
	case op == ast.OpNeg && e.Value.AsLong() < 0 && signs < 4:
		w.literal(e.Value)
	case op == ast.OpNeg && e.Value.Kind() == value.KindLong:
		w.parenthesized(e)
	default:
		w.expr(e, levelMember)
	}
}

// predicate writes what follows has, like or is.
func (w *writer) predicate(e *ast.Expr) {
	switch {
	case e.Op == ast.OpLike:
		pieces := make([]string, len(e.Pattern))
		for i, piece := range e.Pattern {
			pieces[i] = w.escape(piece, true)
		}
		w.put(`"` + strings.Join(pieces, "*") + `"`)
	case e.Op == ast.OpIs:
		if w.path(e.Name); len(e.Args) > 1 {
			w.put("in")
			w.expr(e.Args[1], levelSum)
		}
	case len(e.Names) == 1:
		w.key(e.Names[0])
	default:
		w.put(e.Names[0])
		for _, name := range e.Names[1:] {
			w.put(".", name)
		}
	}
}

func (w *writer) call(name string, args []*ast.Expr) {
	if !slices.Contains(constructors, name) {
		w.expr(args[0], levelMember)
		w.put(".")
		args = args[1:]
	}
	w.put(name)
	w.exprs("(", ")", args)
}
