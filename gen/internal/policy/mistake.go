package policy

import (
	"math"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// mistake returns what should not stand where type t is wanted.
func (b *Builder) mistake(t *schema.Type, depth int) *ast.Expr {
	d := b.d
	switch near := b.w.NearType(t); {
	case t.Kind == schema.Entity && d.Coin():
		return entity(b.w.Stranger())
	case t.Kind == schema.Extension && d.Coin():
		return b.construct(t)
	case d.Chance(20):
		return b.failing()
	case d.Chance(25): // right in one branch only
		return ast.New(ast.OpIf, append([]*ast.Expr{b.bystander()}, dice.Shuffle(d, []*ast.Expr{b.unguarded(t), b.unguarded(near)})...)...)
	case b.can(near):
		return b.expr(near, depth-1)
	default:
		return b.unguarded(near)
	}
}

// failing returns an expression that fails, with any kind of error.
func (b *Builder) failing() *ast.Expr {
	switch b.d.Below(7) {
	case 0:
		return ast.New(ast.OpAdd, long(math.MaxInt64), long(1))
	case 1:
		return ast.Call("decimal", world.Text("1"))
	case 2:
		return ast.Call("isIpv4", ast.Call("ip", world.Text("::")), long(1))
	case 3:
		return ast.GetAttr(entity(value.EntityUID{Type: b.w.TypeName(), ID: "nobody"}), "a")
	case 4:
		return ast.GetAttr(ast.New(ast.OpContext), "nothing")
	case 5:
		return ast.New(ast.OpGetTag, ast.New(ast.OpPrincipal), world.Text("nothing"))
	default:
		return not(long(1))
	}
}

// wrongOperator applies a Boolean operator or method with no regard to its operands' types.
func (b *Builder) wrongOperator(first, second *ast.Expr) *ast.Expr {
	d := b.d
	switch d.Weighted(4, 4, 3, 1, 1, 1, 1, 1) {
	case 0:
		return ast.New(dice.Pick(d, orderOps...), first, second)
	case 1:
		return ast.New(dice.Pick(d, ast.OpIn, ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpHasTag, ast.OpAnd, ast.OpOr), first, second)
	case 2:
		return ast.Call(dice.Pick(d, dice.Pick(d, decimalOrders...), "isInRange"), first, second)
	case 3:
		return ast.Call(dice.Pick(d, ipTests...), first)
	case 4:
		return ast.New(dice.Pick(d, ast.OpIsEmpty, ast.OpNot), first)
	case 5:
		return ast.Like(first, ast.Pattern{"", ""})
	case 6:
		return ast.Is(first, b.w.TypeName())
	default:
		return ast.Has(first, dice.Pick(d, b.w.Names...))
	}
}

// lookalike returns a value of another type that an implementation may hold in the same bits.
func (b *Builder) lookalike(datum *world.Datum) *ast.Expr {
	d := b.d
	switch t := datum.Type; {
	case t.Kind == schema.Entity:
		fields := ast.Record([]string{"type", "id"}, []*ast.Expr{world.Text(datum.UID.Type), world.Text(datum.UID.ID)})
		return dice.Pick(d, fields, world.Text(datum.UID.ID), world.Text(datum.UID.String()), entity(value.EntityUID{Type: b.w.TypeName(), ID: datum.UID.ID}))
	case t.Kind == schema.Record && len(t.Attrs) > 0 && d.Chance(75): // the same values under other names
		record := b.w.Spell(datum)
		for i := range record.Names {
			record.Names[i] += "_"
		}
		return record
	case t.Kind == schema.Set || t.Kind == schema.Record || t == world.String:
		return dice.Pick(d, ast.New(ast.OpSet), ast.New(ast.OpRecord), world.Text(""), ast.New(ast.OpSet, b.w.Spell(datum)))
	case t == world.IP:
		return world.Text(sample.SpellIP(d, datum.IP))
	default:
		return b.w.Spell(&world.Datum{Type: dice.Pick(d, world.Bool, world.Long, world.Decimal, world.Datetime, world.Duration), Number: datum.Number})
	}
}

// deadCode puts a type error behind a test. It validates only if the validator can tell that the error is never reached.
func (b *Builder) deadCode() *ast.Expr {
	d := b.d
	test := b.knowable(d.Weighted(5, 4, 1))
	wrong := dice.Pick(d, ast.GetAttr(ast.New(ast.OpContext), "nothing"), not(long(1)), long(1), ast.New(ast.OpLess, long(1), world.Text("a")))
	switch d.Weighted(4, 3, 1, 1) {
	case 0:
		return and(test, wrong)
	case 1:
		return or(test, wrong)
	case 2:
		return ifElse(test, wrong, b.bystander())
	default:
		return ifElse(test, b.bystander(), wrong)
	}
}

// knowable returns a Boolean of one of the forms that can have the type True or False.
func (b *Builder) knowable(depth int) *ast.Expr {
	d := b.d
	if depth > 0 {
		first, second := b.knowable(depth-1), b.knowable(0)
		field := func(e *ast.Expr) *ast.Expr { return ast.Record([]string{"a"}, []*ast.Expr{e}) }
		switch d.Weighted(3, 3, 3, 3, 1, 1, 1) {
		case 0:
			return not(first)
		case 1:
			return b.eitherWay(ast.OpAnd, first, second)
		case 2:
			return b.eitherWay(ast.OpOr, first, second)
		case 3:
			return ifElse(b.knowable(0), first, second)
		case 4:
			return ast.GetAttr(ifElse(b.bystander(), field(first), field(second)), "a")
		case 5:
			return ast.Has(ifElse(b.bystander(), field(first), field(second)), dice.Pick(d, "a", "b"))
		default:
			return ast.New(ast.OpEq, first, second)
		}
	}
	switch d.Weighted(3, 5, 2, 5, 3, 2, 2, 1) {
	case 0:
		return b.bystander()
	case 1:
		return b.has(0)
	case 2:
		return b.is(0)
	case 3:
		left, entityType := b.someEntity(d.Below(2))
		return ast.New(ast.OpIn, left, b.container(entityType, 0))
	case 4:
		left, _ := b.someEntity(0)
		right, _ := b.someEntity(0)
		return ast.New(dice.Pick(d, ast.OpEq, ast.OpNotEq), left, right)
	case 5:
		test, _ := b.narrowing()
		return test
	case 6:
		t := b.w.Type(0)
		return ast.New(dice.Pick(d, ast.OpEq, ast.OpNotEq), b.unguarded(t), b.unguarded(dice.Pick(d, t, t, b.w.Type(0))))
	default: // a test that an earlier one has answered
		test := b.has(0)
		return dice.Pick(d, and(test, not(test)), ifElse(test, test, boolean(true)), or(test, not(test)))
	}
}

// Wild returns a tree of any operators with no regard to types. Its shapes try printers and parsers, and its
// errors the order of evaluation.
func (b *Builder) Wild(depth int) *ast.Expr {
	d := b.d
	if depth <= 0 {
		switch d.Weighted(3, 2, 2, 2, 3) {
		case 0:
			return long(dice.Pick(d, -1, 0, 1, math.MinInt64, sample.SmallLong(d)))
		case 1:
			return boolean(d.Coin())
		case 2:
			return ast.New(dice.Pick(d, ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext))
		case 3:
			return b.failing()
		default:
			return b.w.Spell(b.w.Datum(b.w.Type(1)))
		}
	}
	operand := func() *ast.Expr { return b.Wild(depth - d.Between(1, 2)) }
	switch d.Weighted(5, 4, 3, 2, 2, 3, 2, 1, 1, 1, 1) {
	case 0:
		return b.wrongOperator(operand(), operand())
	case 1:
		return ast.New(dice.Pick(d, ast.OpAdd, ast.OpSub, ast.OpMul), operand(), operand())
	case 2:
		return ast.New(dice.Pick(d, ast.OpAnd, ast.OpOr), operand(), operand())
	case 3:
		return ast.New(dice.Pick(d, ast.OpEq, ast.OpNotEq, ast.OpGetTag), operand(), operand())
	case 4:
		return ifElse(operand(), operand(), operand())
	case 5:
		e := operand()
		for op := ast.OpNeg; e.Op != op || d.Chance(55); e = ast.New(op, e) {
			if d.Chance(25) {
				op = ast.OpNeg + ast.OpNot - op
			}
		}
		return e
	case 6:
		return ast.GetAttr(operand(), dice.Pick(d, dice.Pick(d, b.w.Names...), sample.Name(d)))
	case 7:
		return ast.Is(nil, b.w.TypeName()).WithArgs(operand(), operand())
	case 8:
		return ast.New(ast.OpSet, dice.Repeat(d.Below(4), operand)...)
	case 9:
		names := sample.Distinct(d.Below(4), func() string { return sample.Name(d) })
		return ast.Record(names, dice.Repeat(len(names), operand))
	default:
		return ast.Call(dice.Pick(d, "offset", "durationSince", "toDate", "toTime", "toHours", "ip", "duration"), dice.Repeat(d.Between(1, 2), operand)...)
	}
}
