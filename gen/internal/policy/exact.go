package policy

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// exact compares a computation with its own result, or a neighbour of that: any error in it changes the answer.
func (b *Builder) exact(depth int) *ast.Expr {
	d := b.d
	t := dice.Pick(d, world.Long, world.Long, world.Long, world.Datetime, world.Duration)
	result := b.w.Datum(t)
	computed := b.denoting(t, result.Number, depth+1)
	if d.Chance(25) {
		result = b.w.Near(result)
	}
	return b.eitherWay(dice.Pick(d, ast.OpEq, ast.OpEq, ast.OpNotEq, dice.Pick(d, orderOps...)), computed, b.w.Spell(result))
}

// denoting returns an expression whose value is n, or would be if arithmetic wrapped around.
func (b *Builder) denoting(t *schema.Type, n int64, depth int) *ast.Expr {
	d := b.d
	if depth <= 0 {
		return b.w.Spell(&world.Datum{Type: t, Number: n})
	}
	part := func(t *schema.Type, n int64) *ast.Expr { return b.denoting(t, n, depth-d.Between(1, 2)) }
	switch t {
	case world.Datetime:
		if sample.TimeOfDay(n) == 0 && d.Chance(70) {
			return ast.Call("toDate", part(t, n+dice.Pick(d, 0, 1, sample.Day-1, int64(d.Below(sample.Day)))))
		}
		shift := b.w.Datum(world.Duration).Number
		return ast.Call("offset", part(t, n-shift), part(world.Duration, shift))
	case world.Duration:
		start := b.w.Datum(world.Datetime).Number
		if sample.TimeOfDay(n) == n && d.Chance(70) {
			return ast.Call("toTime", part(world.Datetime, start-sample.TimeOfDay(start)+n))
		}
		return ast.Call("durationSince", part(world.Datetime, start+n), part(world.Datetime, start))
	}
	switch k := dice.Pick(d, b.w.Datum(t).Number, sample.SmallLong(d)); d.Weighted(3, 4, 3, 2, 2) {
	case 0:
		return ast.New(ast.OpAdd, part(t, n-k), part(t, k))
	case 1:
		return ast.New(ast.OpSub, part(t, n+k), part(t, k))
	case 2:
		if k == 0 || n%k != 0 {
			k = dice.Pick[int64](d, 1, -1)
		}
		return b.eitherWay(ast.OpMul, part(t, n/k), part(t, k))
	case 3:
		return ast.New(ast.OpNeg, part(t, -n))
	default:
		unit := dice.Pick(d, sample.Units...)
		rest := dice.Pick(d, 0, unit.Length-1, unit.Length/2) // which is cut off, towards zero
		if n < 0 || n == 0 && d.Coin() {
			rest = -rest
		}
		return ast.Call(unit.Method, part(world.Duration, n*unit.Length+rest))
	}
}

// Extension returns an expression about one extension type.
func (b *Builder) Extension() *ast.Expr {
	d := b.d
	t := dice.Pick(d, world.Extensions...)
	literal := func(t *schema.Type) *ast.Expr { return b.w.Spell(b.w.Datum(t)) }
	datum := b.w.Fresh(t)
	first, second := b.w.Spell(datum), b.w.Spell(dice.Pick(d, datum, b.w.Near(datum), b.w.Near(datum), b.w.Fresh(t)))
	switch d.Weighted(34, 14, 8, 4, 40) {
	case 0:
		return ast.Call(world.Constructor(t), world.Text(sample.Doubtful(d, world.Constructor(t))))
	case 1:
		return first
	case 2:
		return dice.Pick(d, ast.New(ast.OpEq, first, second), ast.New(ast.OpSet, first, second), ast.New(ast.OpEq, first, b.lookalike(datum)))
	case 3:
		return dice.Pick(d, b.construct(t), b.wrongOperator(first, second), b.wrongOperator(first, literal(dice.Pick(d, world.Extensions...))))
	}
	switch {
	case t == world.Decimal:
		return b.call(dice.Pick(d, decimalOrders...), first, second)
	case t == world.IP && d.Coin():
		return b.call(dice.Pick(d, ipTests...), dice.Pick(d, first, second))
	case t == world.IP:
		return b.call("isInRange", dice.Shuffle(d, []*ast.Expr{first, second})...)
	case d.Chance(25):
		return b.eitherWay(dice.Pick(d, orderOps...), first, second)
	case t == world.Duration:
		return b.call(dice.Pick(d, sample.Units...).Method, first)
	}
	if d.Chance(20) {
		first = b.w.Spell(&world.Datum{Type: t, Number: sample.WideLong(d)})
	}
	return dice.Pick(d, ast.Call("toDate", first), ast.Call("toTime", first),
		ast.Call("offset", first, b.w.Spell(b.w.Fresh(world.Duration))), ast.Call("durationSince", dice.Shuffle(d, []*ast.Expr{first, second})...))
}
