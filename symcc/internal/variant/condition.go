package variant

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var (
	orders        = []ast.Op{ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq}
	decimalOrders = []string{"lessThan", "lessThanOrEqual", "greaterThan", "greaterThanOrEqual"}
)

// conditionTests pins that each condition decides by being true and by being false, and each comparison's boundary.
func (m *Maker) conditionTests(parts []*place) []Variant {
	var variants []Variant
	for _, p := range parts {
		if !p.isCondition() {
			continue
		}
		variants = append(variants,
			owed(m.forced(p, false, quote(p.Expr)+" decides by being true")),
			owed(m.forced(p, true, quote(p.Expr)+" decides by being false")))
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

// forced returns a variant that differs only where the condition does not have the given value.
func (m *Maker) forced(p *place, to bool, pins string) Variant {
	simple := p.edited(boolean(to), pins)
	if !p.mayGuard() || m.valid(simple.Policy()) {
		return simple
	}
	// The condition guards an access. So it stays, and the smallest part that holds what it guards is turned round.
	differs := p.Expr
	if to {
		differs = not(differs)
	}
	for around := p.parent; around != nil; around = around.parent {
		if turned := around.replacedBy(ast.New(ast.OpIf, differs, not(around.Expr), around.Expr)); m.valid(turned) {
			return variantOf(turned, pins)
		}
	}
	return simple
}

// mayGuard reports whether the validity of other conditions may rest on this one.
func (p *place) mayGuard() bool {
	if p.Op == ast.OpEq {
		isEntity := func(e *ast.Expr) bool { return e.Op != ast.OpLiteral || e.Value.Kind() == value.KindEntity }
		return isEntity(p.Args[0]) && isEntity(p.Args[1])
	}
	return p.Op == ast.OpHas || p.Op == ast.OpHasTag || p.Op == ast.OpIs || p.Op == ast.OpIn
}

// boundaries returns variants that differ only where the two sides of a comparison are equal, or one step apart.
func (m *Maker) boundaries(p *place) []Variant {
	order := slices.Index(orders, p.Op)
	if p.Op == ast.OpCall {
		order = slices.Index(decimalOrders, p.Name)
	}
	if order < 0 {
		return nil
	}
	var variants []Variant
	at := func(where string, holds bool, points ...*ast.Expr) {
		for _, point := range points {
			turned := or(p.Expr, point)
			if holds {
				turned = and(p.Expr, not(point))
			}
			if v := p.edited(turned, quote(p.Expr)+" decides "+where); m.valid(v.Policy()) {
				variants = append(variants, owed(v))
				return
			}
		}
	}
	left, right := p.Args[0], p.Args[1]
	isLess, allowsEqual := order < 2, order%2 == 1
	at("with its sides equal", allowsEqual, equal(left, right))
	at("with its left side just below its right", isLess, oneStepBelow(left, right)...)
	at("with its left side just above its right", !isLess, oneStepBelow(right, left)...)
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
