package shrink

import (
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// simplifyExpr simplifies an expression, or if it is not code, data. Put sets the result in a case.
func (s *shrinker) simplifyExpr(root *ast.Expr, code bool, put func(*gen.Case, *ast.Expr)) {
	accept := func(e *ast.Expr) bool { return s.try(func(c *gen.Case) { put(c, e) }) }
	if !code {
		s.simplifyWithin(root, false, accept)
		return
	}
	// A fault deep inside often shows by itself, though not through what is directly around it.
	inner := slices.Collect(root.All())[1:]
	for _, e := range inner[:min(len(inner), 200)] {
		if len(e.Args) > 0 && accept(e) {
			s.simplifyExpr(e, code, put)
			return
		}
	}
	s.simplifyNode(root, true, accept)
}

// simplifyNode offers simpler expressions in place of e, and then within the last that was accepted.
func (s *shrinker) simplifyNode(e *ast.Expr, code bool, accept func(*ast.Expr) bool) {
	for changed := true; changed && !s.stop(); {
		changed = false
		for _, simpler := range s.replacements(e, code) {
			if changed = accept(simpler); changed {
				e = simpler
				break
			}
		}
	}
	s.simplifyWithin(e, code, accept)
}

func (s *shrinker) simplifyWithin(e *ast.Expr, code bool, accept func(*ast.Expr) bool) {
	keep := func(changed *ast.Expr) bool {
		accepted := accept(changed)
		if accepted {
			e = changed
		}
		return accepted
	}
	switch original := e; {
	case e.Op == ast.OpSet || e.Op == ast.OpRecord:
		dropFrom(indexes(len(e.Args)), func(kept []int) bool {
			smaller := original.WithArgs(pick(original.Args, kept)...)
			if original.Op == ast.OpRecord {
				smaller.Names = pick(original.Names, kept)
			}
			return keep(smaller)
		})
	case e.Op == ast.OpHas:
		dropFrom(e.Names, func(kept []string) bool { return len(kept) > 0 && keep(ast.Has(original.Args[0], kept...)) })
	case e.Op == ast.OpLike:
		dropFrom(e.Pattern, func(kept []string) bool { return len(kept) > 0 && keep(ast.Like(original.Args[0], kept)) })
		for i := range e.Pattern {
			dropFrom([]rune(e.Pattern[i]), func(kept []rune) bool { return keep(ast.Like(original.Args[0], with(e.Pattern, i, string(kept)))) })
		}
	case e.Value.Kind() == value.KindString:
		dropFrom([]rune(e.Value.AsString()), func(kept []rune) bool { return keep(ast.Literal(value.String(string(kept)))) })
	}
	for i := range e.Args {
		s.simplifyNode(e.Args[i], code, func(arg *ast.Expr) bool { return keep(e.WithArgs(with(e.Args, i, arg)...)) })
	}
}

// replacements lists what is simpler than e as a whole, the simplest first.
func (s *shrinker) replacements(e *ast.Expr, code bool) []*ast.Expr {
	if e.Op == ast.OpLiteral {
		return simplerLiterals(e.Value)
	}
	var simpler []*ast.Expr
	if folded := s.folded(e); folded != nil {
		simpler = append(simpler, folded)
	}
	if len(e.Args) <= 3 {
		simpler = append(simpler, e.Args...)
	}
	if e.Op == ast.OpIs && len(e.Args) == 2 {
		simpler = append(simpler, ast.New(ast.OpIn, e.Args...))
	}
	if e.Op == ast.OpNotEq {
		simpler = append(simpler, ast.New(ast.OpEq, e.Args...))
	}
	if code {
		simpler = append(simpler, ast.Literal(value.Bool(true)), ast.Literal(value.Bool(false)))
	}
	if simpler = append(simpler, ast.Literal(value.Long(0))); code {
		simpler = append(simpler, jointReplacements(e)...)
	}
	return simpler
}

// jointReplacements changes operands together, for a fault that needs them to be equal or of one type.
func jointReplacements(e *ast.Expr) (simpler []*ast.Expr) {
	zero, one := ast.Literal(value.Long(0)), ast.Literal(value.Long(1))
	isBit := func(arg *ast.Expr) bool { return arg.Value.Equal(zero.Value) || arg.Value.Equal(one.Value) }
	if len(e.Args) == 2 && e.Op != ast.OpCall && (!isBit(e.Args[0]) || !isBit(e.Args[1])) {
		simpler = append(simpler, e.WithArgs(zero, zero), e.WithArgs(zero, one), e.WithArgs(one, zero))
	}
	if size(e) > 20 {
		return simpler
	}
	seen := map[string]int{}
	for part := range e.All() {
		text := syntax.PrintExpr(part)
		if seen[text]++; seen[text] == 2 && !isBit(part) {
			simpler = append(simpler, replaced(e, text, zero))
		}
	}
	return simpler
}

// replaced returns e with another expression in place of each part that prints as text.
func replaced(e *ast.Expr, text string, other *ast.Expr) *ast.Expr {
	if syntax.PrintExpr(e) == text {
		return other
	}
	return e.WithArgs(each.Of(e.Args, func(arg *ast.Expr) *ast.Expr { return replaced(arg, text, other) })...)
}

func simplerLiterals(v value.Value) []*ast.Expr {
	zero := ast.Literal(value.Long(0))
	switch n := v.AsLong(); {
	case v.Kind() == value.KindEntity || v.Kind() == value.KindString:
		return []*ast.Expr{zero}
	case n == 0:
		return nil
	case -1 <= n && n <= 1:
		return []*ast.Expr{zero}
	default:
		return []*ast.Expr{zero, ast.Literal(value.Long(1)), ast.Literal(value.Long(-1)), ast.Literal(value.Long(n / 10))}
	}
}

// folded returns e's value in the first request, as data, if that is simpler than e. The engine may be wrong about it,
// but then the candidate just does not fail.
func (s *shrinker) folded(e *ast.Expr) (data *ast.Expr) {
	defer func() { _ = recover() }() // so may a panic be the very fault
	var request engine.Request
	if len(s.best.Requests) > 0 {
		request, _ = engine.NewRequest(s.best.Requests[0])
	}
	entities, _ := engine.NewEntities(s.best.Entities, s.best.Schema)
	v, err := engine.Evaluate(e, entities, request)
	if err != nil || len(s.best.Requests) == 0 && reads(e) {
		return nil
	}
	if spelt := extension.Spell(v); size(spelt) < size(e) || reads(e) && size(spelt) <= 60 {
		return spelt
	}
	return nil
}

// reads reports whether an expression depends on the request or on attributes.
func reads(e *ast.Expr) bool {
	for node := range e.All() {
		switch node.Op {
		case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext, ast.OpGetAttr, ast.OpGetTag:
			return true
		default:
		}
	}
	return false
}

func size(e *ast.Expr) (nodes int) {
	for range e.All() {
		nodes++
	}
	return nodes
}
