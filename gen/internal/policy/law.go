package policy

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// law is two Booleans that are equal by the theory of their types, or that only look so.
type law [2]*ast.Expr

// Law returns two policies that differ by a law, which no rearranging of their text would show to be true or false.
func (b *Builder) Law() (*ast.Policy, *ast.Policy) {
	p := &ast.Policy{}
	b.scope(p, false)
	var sides law
	if data := b.pathWhere(func(p *path) bool { return p.typ == world.Duration || p.typ == world.Datetime }); data != nil && b.d.Chance(35) {
		sides = b.roundingLaw(b.follow(data, 0), data.typ)
	} else if data := b.pathWhere(func(p *path) bool { return p.parent != nil && p.typ.Kind != schema.Entity }); data != nil && b.d.Chance(65) {
		sides = dice.Pick(b.d, b.laws(b.follow(data, 0), data.typ)...)
	} else {
		sides = dice.Pick(b.d, b.hierarchyLaws()...)
	}
	for _, guard := range b.take(0) {
		p.Conditions = append(p.Conditions, ast.Condition{Body: guard})
	}
	q := clone(p)
	p.Conditions, q.Conditions = append(p.Conditions, ast.Condition{Body: sides[0]}), append(q.Conditions, ast.Condition{Body: sides[1]})
	return p, q
}

func eq(a, b *ast.Expr) *ast.Expr   { return ast.New(ast.OpEq, a, b) }
func less(a, b *ast.Expr) *ast.Expr { return ast.New(ast.OpLess, a, b) }
func in(a, b *ast.Expr) *ast.Expr   { return ast.New(ast.OpIn, a, b) }

// roundingLaw says how one duration or instant, most often a negative one, is rounded. Fixing it spares the solver a division.
func (b *Builder) roundingLaw(x *ast.Expr, t *schema.Type) law {
	unit := dice.Pick(b.d, sample.Units[:4]...)
	n := int64(b.d.Between(-3, 1))*unit.Length + dice.Pick(b.d, 1, -1, unit.Length/2)
	fixed := eq(x, b.w.Spell(&world.Datum{Type: t, Number: n}))
	rounded := eq(ast.Call(unit.Method, x), long(n/unit.Length))
	if t == world.Datetime {
		rounded = dice.Pick(b.d,
			eq(ast.Call("toTime", x), b.w.Spell(&world.Datum{Type: world.Duration, Number: sample.TimeOfDay(n)})),
			eq(ast.Call("toDate", x), b.w.Spell(&world.Datum{Type: t, Number: n - sample.TimeOfDay(n)})))
	}
	return law{fixed, and(fixed, rounded)}
}

func (b *Builder) hierarchyLaws() []law {
	x, lowest := b.someEntity(0)
	middle := b.w.Ancestor(b.w.UID(lowest))
	y, z := b.stored(world.EntityOf(middle.Type), 0), b.stored(world.EntityOf(b.w.Ancestor(middle).Type), 0)
	peer := b.stored(world.EntityOf(middle.Type), 0)
	chain := and(in(x, y), in(y, z))
	return []law{
		{chain, and(chain, in(x, z))},
		{or(chain, in(x, z)), in(x, z)},
		{chain, in(x, z)},
		{and(in(y, peer), in(peer, y)), eq(y, peer)},
		{in(x, ast.New(ast.OpSet, y, peer)), or(in(x, y), in(x, peer))},
		{in(x, y), dice.Pick(b.d, eq(x, y), or(in(x, y), eq(x, y)))},
		{and(in(x, y), in(x, z)), chain},
	}
}

func (b *Builder) laws(x *ast.Expr, t *schema.Type) []law {
	d := b.d
	y, same := b.expr(t, 0), eq(x, x)
	switch {
	case t == world.Long:
		plus := func(e *ast.Expr, n int64) *ast.Expr { return ast.New(ast.OpAdd, e, long(n)) }
		return []law{
			{less(x, y), less(ast.New(ast.OpSub, x, y), long(0))},
			{less(x, y), ast.New(ast.OpLessEq, plus(x, 1), y)},
			{less(x, plus(x, 1)), same},
			{less(x, long(0)), dice.Pick(d, not(same), less(long(0), ast.New(ast.OpNeg, x)), ast.New(ast.OpLessEq, x, long(-1)))},
			{and(less(long(-1), x), less(x, long(1))), eq(x, long(0))},
			{eq(ast.New(ast.OpMul, x, long(2)), y), eq(ast.New(ast.OpAdd, x, x), y)},
		}
	case t == world.String:
		text := b.w.Datum(t).Text
		is := func(text string) *ast.Expr { return eq(x, world.Text(text)) }
		// A string that a pattern's pieces do not suggest, since something else fixes it.
		fixed := dice.Pick(d, or(is(text+"bc"), is("cd"+text)), ast.New(ast.OpContains, ast.New(ast.OpSet, world.Text(text+"bc"), y), x))
		return []law{
			{and(fixed, ast.Like(x, ast.Pattern{text, ""})), dice.Pick(d, not(same), is(text))},
			{and(fixed, not(ast.Like(x, ast.Pattern{"", text}))), not(same)},
			{is(text), ast.Like(x, dice.Pick(d, ast.Pattern{text}, ast.Pattern{text, ""}, sample.Pattern(d, text)))},
			{is(text), is(sample.NearText(d, text))},
			{is(text), and(is(text), ast.Like(x, sample.Pattern(d, text)))},
			{is(text + "A"), is(text + dice.Pick(d, `\u{41}`, `\u0041`, `\x41`))},
			{and(ast.Like(x, ast.Pattern{text, ""}), ast.Like(x, ast.Pattern{"", text})), ast.Like(x, ast.Pattern{text, text})},
		}
	case t == world.IP:
		inRange := func(text string) *ast.Expr { return ast.Call("isInRange", x, ast.Call("ip", world.Text(text))) }
		return []law{
			{ast.Call("isIpv4", x), dice.Pick(d, not(ast.Call("isIpv6", x)), inRange("0.0.0.0/0"), inRange("::/0"))},
			{ast.Call("isLoopback", x), or(inRange(dice.Pick(d, "127.0.0.0/8", "127.0.0.1")), inRange("::1"))},
			{ast.Call("isMulticast", x), or(inRange("224.0.0.0/4"), inRange(dice.Pick(d, "ff00::/8", "ff00::/9")))},
			{and(ast.Call("isInRange", x, y), ast.Call("isInRange", y, x)), eq(x, y)},
		}
	case t == world.Decimal:
		return []law{
			{ast.Call("lessThan", x, y), not(ast.Call(dice.Pick(d, decimalOrders[2:]...), x, y))},
			{ast.Call("lessThan", x, ast.Call("decimal", world.Text("0.0"))), dice.Pick(d, not(same), ast.Call("lessThanOrEqual", x, ast.Call("decimal", world.Text("-0.0001"))))},
		}
	case t == world.Datetime:
		return []law{
			{less(x, y), less(ast.Call("durationSince", x, y), ast.Call("duration", world.Text("0s")))},
			{less(x, ast.Call("offset", x, b.unguarded(world.Duration))), same},
			{less(x, y), not(ast.New(dice.Pick(d, ast.OpLess, ast.OpLessEq), y, x))},
		}
	case t == world.Duration:
		return []law{{less(x, y), less(ast.Call(dice.Pick(d, "toMilliseconds", "toMilliseconds", "toSeconds"), x), ast.Call("toMilliseconds", y))}}
	case t.Kind == schema.Set:
		all := ast.New(ast.OpContainsAll, x, y)
		return []law{
			{eq(x, y), dice.Pick(d, all, and(all, all.WithArgs(y, x)))},
			{ast.New(ast.OpIsEmpty, x), not(ast.New(ast.OpContainsAny, x, dice.Pick(d, x, y)))},
			{all, and(all, ast.New(ast.OpContainsAny, x, y))},
		}
	case t.Kind == schema.Record && len(t.Attrs) > 0:
		attr := dice.Pick(d, t.Attrs...)
		if attr.Optional {
			return []law{{eq(x, y), and(eq(x, y), eq(ast.Has(x, attr.Name), ast.Has(y, attr.Name)))}, {ast.Has(x, attr.Name), same}}
		}
		return []law{{eq(x, y), eq(ast.GetAttr(x, attr.Name), ast.GetAttr(y, attr.Name))}}
	}
	return []law{{eq(x, y), ast.New(ast.OpContains, ast.New(ast.OpSet, y), x)}}
}
