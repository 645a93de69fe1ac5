package policy

import (
	"math"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// Probe returns a small Boolean that is aimed at one operator's hard cases, which expressions built from a
// world's data meet too seldom. It needs no guard, and validates unless the Builder is loose.
func (b *Builder) Probe() *ast.Expr {
	loose := 0
	if b.Loose {
		loose = 1
	}
	switch b.d.Weighted(6, 6, 4, 2, 5, 4, 4*loose, 2*loose) {
	case 0:
		return b.edgeOfLong()
	case 1:
		text := sample.Subject(b.d)
		return ast.Like(world.Text(text), sample.Pattern(b.d, text))
	case 2:
		return b.nearlyEqual()
	case 3:
		return b.large()
	case 4:
		return b.aboutEntity()
	case 5:
		if b.d.Chance(40) {
			return b.logic(3)
		}
		sum, result := b.sum(3)
		return eq(sum, long(result))
	case 6:
		return b.simplifiable()
	default:
		return b.wrongOperator(b.alikeInBits(), b.alikeInBits())
	}
}

// edgeOfLong computes a result that only just fits, or only just does not, or compares numbers that lie far apart.
func (b *Builder) edgeOfLong() *ast.Expr {
	d := b.d
	extreme := func() int64 {
		return dice.Pick[int64](d, math.MinInt64, math.MinInt64, math.MaxInt64, math.MinInt64+1, -1, -1, 0, 1, sample.WideLong(d), sample.SmallLong(d))
	}
	x, y := extreme(), extreme()
	edge := dice.Pick[int64](d, math.MinInt64, math.MaxInt64)
	aimed, miss := d.Coin(), int64(d.Between(-1, 1))
	switch d.Weighted(2, 3, 4, 1, 2) {
	case 0:
		if aimed {
			y = edge - x + miss
		}
		return eq(ast.New(ast.OpAdd, long(x), long(y)), long(x+y))
	case 1:
		if aimed {
			y = x - edge + miss
		}
		return eq(ast.New(ast.OpSub, long(x), long(y)), long(x-y))
	case 2:
		if aimed && x != 0 {
			y = edge/x + miss
		}
		return eq(b.eitherWay(ast.OpMul, long(x), long(y)), long(x*y))
	case 3:
		x = dice.Pick(d, x, edge)
		return eq(ast.New(ast.OpNeg, long(x)), long(-x))
	default:
		return ast.New(dice.Pick(d, orderOps...), long(x), long(dice.Pick(d, y, y, x, x+miss)))
	}
}

// sum returns arithmetic on small numbers, and its result. Any other grouping most likely gives another.
func (b *Builder) sum(depth int) (*ast.Expr, int64) {
	d := b.d
	if depth <= 0 {
		n := int64(d.Between(-3, 9))
		return long(n), n
	}
	left, x := b.sum(depth - d.Between(1, 2))
	right, y := b.sum(depth - d.Between(1, 3))
	switch d.Weighted(2, 4, 2, 1) {
	case 0:
		return ast.New(ast.OpAdd, left, right), x + y
	case 1:
		return ast.New(ast.OpSub, left, right), x - y
	case 2:
		return ast.New(ast.OpMul, left, right), x * y
	default:
		return ast.New(ast.OpNeg, left), -x
	}
}

// logic is the same for Booleans.
func (b *Builder) logic(depth int) *ast.Expr {
	d := b.d
	if depth <= 0 {
		return boolean(d.Coin())
	}
	operand := func() *ast.Expr { return b.logic(depth - d.Between(1, 3)) }
	switch d.Weighted(7, 2, 1) {
	case 0:
		return ast.New(dice.Pick(d, ast.OpAnd, ast.OpAnd, ast.OpOr, ast.OpOr, ast.OpEq, ast.OpNotEq), operand(), operand())
	case 1:
		return not(operand())
	default:
		return ifElse(operand(), operand(), operand())
	}
}

// nearlyEqual compares a value with another spelling of itself, or with a neighbour, alone or within sets.
func (b *Builder) nearlyEqual() *ast.Expr {
	d := b.d
	t := b.w.Type(2)
	for !world.HasLiterals(t) {
		t = b.w.Type(2)
	}
	datum := b.w.Fresh(t)
	first, second := b.literal(datum), b.literal(dice.Pick(d, datum, b.w.Near(datum)))
	if b.Loose && d.Chance(25) {
		second = b.lookalike(datum)
	}
	switch set := func(elements ...*ast.Expr) *ast.Expr { return ast.New(ast.OpSet, elements...) }; d.Weighted(3, 1, 1, 1) {
	case 0:
		return eq(first, second)
	case 1:
		return ast.New(ast.OpContains, set(first), second)
	case 2:
		return eq(set(first, second), set(second, first))
	default:
		return eq(set(first, second), set(first))
	}
}

// aboutEntity asks of one entity, which often is not in the store, whether it is in itself, has a member or has a type.
func (b *Builder) aboutEntity() *ast.Expr {
	d := b.d
	uid := b.w.UID(b.w.TypeName())
	if b.Loose && d.Coin() {
		uid = b.w.Stranger()
	}
	e := dice.Pick(d, entity(uid), entity(uid), ast.New(ast.OpPrincipal))
	container := ast.New(ast.OpSet, e)
	if b.Loose && d.Coin() {
		container.Args = dice.Shuffle(d, append(container.Args, b.unguarded(b.w.Type(1))))
	}
	name := dice.Pick(d, b.memberName(world.EntityOf(uid.Type)), dice.Pick(d, b.w.TagKeys...))
	namesake := b.w.TypeName()
	if _, base := world.Split(uid.Type); b.Loose {
		namesake = dice.Pick(d, namesake, base, "Other::"+uid.Type)
	}
	if twin := entity(value.EntityUID{Type: namesake, ID: uid.ID}); b.Loose && d.Chance(25) {
		return dice.Pick(d, eq(entity(uid), twin), in(entity(uid), twin), eq(ast.New(ast.OpSet, entity(uid), twin), ast.New(ast.OpSet, twin, entity(uid))))
	}
	return dice.Pick(d, in(e, e), in(e, container), in(e, container), ast.Is(e, uid.Type).WithArgs(e, container),
		ast.Is(e, namesake), ast.Has(e, name), ast.New(ast.OpHasTag, e, world.Text(name)))
}

// simplifiable returns what an optimizer could rewrite, if only the operand were of the right type and never failed.
func (b *Builder) simplifiable() *ast.Expr {
	d := b.d
	e := dice.Pick(d, b.failing(), long(dice.Pick[int64](d, 1, math.MinInt64)), boolean(d.Coin()), world.Text("a"), ast.New(ast.OpContext))
	none, neutral := ast.New(ast.OpSet), long(int64(d.Below(2)))
	simple := dice.Pick(d,
		not(not(e)), not(not(e)), ast.New(ast.OpNeg, ast.New(ast.OpNeg, e)), e,
		b.eitherWay(ast.OpAnd, boolean(d.Coin()), e), b.eitherWay(ast.OpOr, boolean(d.Coin()), e), ast.New(dice.Pick(d, ast.OpAnd, ast.OpOr), e, e),
		b.eitherWay(dice.Pick(d, ast.OpAdd, ast.OpMul), neutral, e), ast.New(dice.Pick(d, ast.OpSub, ast.OpLessEq, ast.OpIn, ast.OpContainsAll), e, e),
		ifElse(e, boolean(true), boolean(d.Coin())), ifElse(boolean(d.Coin()), e, neutral),
		b.eitherWay(dice.Pick(d, ast.OpIn, ast.OpContains, ast.OpContainsAll, ast.OpContainsAny), none, e), ast.New(ast.OpIsEmpty, ast.New(ast.OpSet, e)),
		ast.Like(e, ast.Pattern{"", ""}), ast.Has(ast.Record([]string{"a"}, []*ast.Expr{e}), dice.Pick(d, "a", "b")),
		ast.GetAttr(ast.Record([]string{"a", "b"}, []*ast.Expr{neutral, e}), "a"),
		ast.Is(nil, b.w.TypeName()).WithArgs(ast.New(ast.OpPrincipal), e),
	)
	return eq(simple, dice.Pick(d, e, simple, boolean(true)))
}

// alikeInBits returns a small value of one of the types that hold a number.
func (b *Builder) alikeInBits() *ast.Expr {
	t := dice.Pick(b.d, world.Long, world.Decimal, world.Datetime, world.Duration, world.Bool)
	return b.w.Spell(&world.Datum{Type: t, Number: int64(b.d.Below(2))})
}
