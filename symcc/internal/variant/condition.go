package variant

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
)

var (
	orders        = []ast.Op{ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq}
	decimalOrders = []string{"lessThan", "lessThanOrEqual", "greaterThan", "greaterThanOrEqual"}
)

// conditionTests pins that each condition decides by being true and by being false, and each comparison's boundary.
func (m *Maker) conditionTests(policy *ast.Policy) []Variant {
	var variants []Variant
	for _, p := range places(policy) {
		if !p.isCondition() {
			continue
		}
		variants = append(variants,
			Variant{m.forced(p, false), quote(p.Expr) + " decides by being true", true},
			Variant{m.forced(p, true), quote(p.Expr) + " decides by being false", true})
		variants = append(variants, m.boundaries(p)...)
	}
	return variants
}

func isConnective(e *ast.Expr) bool {
	return e.Op == ast.OpAnd || e.Op == ast.OpOr || e.Op == ast.OpNot
}

// isBoolean reports whether what stands around a place shows that it is a Boolean.
func (p *place) isBoolean() bool {
	return p.parent == nil || isConnective(p.parent.Expr) || p.parent.Op == ast.OpIf && (p.index == 0 || p.parent.isBoolean())
}

// isCondition reports whether the place is a Boolean that is not made of others.
func (p *place) isCondition() bool {
	return p.isBoolean() && !isConnective(p.Expr) && p.Op != ast.OpIf && p.Op != ast.OpLiteral
}

// forced returns a policy that differs only where the condition does not have the given value.
func (m *Maker) forced(p *place, to bool) *ast.Policy {
	simple := p.replacedBy(boolean(to))
	if p.Op != ast.OpHas && p.Op != ast.OpHasTag && p.Op != ast.OpIs && p.Op != ast.OpEq && p.Op != ast.OpIn || m.valid(simple) {
		return simple
	}
	// The condition guards an access. So it stays, and the smallest part that holds what it guards is turned round.
	differs := p.Expr
	if to {
		differs = not(differs)
	}
	for around := p.parent; around != nil; around = around.parent {
		if turned := around.replacedBy(ast.New(ast.OpIf, differs, not(around.Expr), around.Expr)); m.valid(turned) {
			return turned
		}
	}
	return simple
}

// boundaries returns variants that differ only where the two sides of a comparison are equal, or one step apart.
func (m *Maker) boundaries(p *place) []Variant {
	isDecimal := p.Op == ast.OpCall && slices.Contains(decimalOrders, p.Name)
	if !isDecimal && !slices.Contains(orders, p.Op) {
		return nil
	}
	var variants []Variant
	at := func(where string, points ...*ast.Expr) {
		for _, point := range points {
			if turned := p.replacedBy(ast.New(ast.OpNotEq, p.Expr, point)); m.valid(turned) {
				variants = append(variants, Variant{turned, quote(p.Expr) + " decides " + where, true})
				return
			}
		}
	}
	left, right := p.Args[0], p.Args[1]
	at("with its sides equal", equal(left, right))
	at("with its left side just below its right", oneStepBelow(left, right)...)
	at("with its left side just above its right", oneStepBelow(right, left)...)
	return variants
}

// oneStepBelow returns ways to say that a is the value just before b, of which those for another type are not valid.
func oneStepBelow(a, b *ast.Expr) []*ast.Expr {
	var ways []*ast.Expr
	if before := stepped(b, -1); before != nil {
		ways = append(ways, equal(a, before))
	}
	if after := stepped(a, 1); after != nil {
		ways = append(ways, equal(after, b))
	}
	less := ast.New(ast.OpLess, a, b) // so the step cannot overflow
	plusOne := func(e *ast.Expr) *ast.Expr { return ast.New(ast.OpAdd, e, long(1)) }
	return append(ways,
		and(less, equal(plusOne(a), b)),
		and(less, equal(ast.Call("offset", a, extension.Spell(extension.Duration(1))), b)),
		and(less, equal(plusOne(ast.Call("toMilliseconds", a)), ast.Call("toMilliseconds", b))))
}
