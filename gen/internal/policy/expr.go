package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// Any returns an expression of any type, about the request in focus.
func (b *Builder) Any(depth int) *ast.Expr {
	if b.d.Coin() {
		return b.guardedBool(depth)
	}
	t := b.someType()
	e := b.expr(t, depth)
	if guards := b.take(0); len(guards) > 0 && !b.slip(50) && b.can(t) {
		return ifElse(conjunction(guards), e, b.unguarded(t))
	}
	return e
}

// unguarded returns an expression that needs no guard: of type t if that has literals.
func (b *Builder) unguarded(t *schema.Type) *ast.Expr { return b.w.SpellTyped(b.w.Datum(t)) }

// someType returns a type of which expr can make expressions: most often one of the request's data.
func (b *Builder) someType() *schema.Type {
	if p := b.pathWhere(func(p *path) bool { return p.parent != nil || b.d.Chance(30) }); p != nil && b.d.Chance(65) {
		return p.typ
	}
	for {
		if t := b.w.Type(b.d.Between(1, 2)); b.can(t) {
			return t
		}
	}
}

// can reports whether expr can make an expression of a type.
func (b *Builder) can(t *schema.Type) bool { return b.Loose || b.canBuild(t) || b.pathTo(t) != nil }

// canBuild reports whether a type has expressions other than paths.
func (b *Builder) canBuild(t *schema.Type) bool {
	if t.Kind == schema.Set {
		return b.can(t.Element)
	}
	return b.Loose || !slices.ContainsFunc(t.Attrs, func(a schema.Attr) bool { return a.Optional || !b.can(a.Type) })
}

// expr returns an expression of a type for which can is true. Its guards are left pending.
func (b *Builder) expr(t *schema.Type, depth int) *ast.Expr {
	d := b.d
	defer d.Leave(d.Enter())
	if b.slip(5) {
		return b.mistake(t, depth)
	}
	switch nested := min(max(depth, 0), 1); d.Weighted(45, 50, 5*nested, 3*nested) {
	case 0:
		if p := b.pathTo(t); p != nil {
			return b.follow(p, depth)
		}
	case 2:
		return b.choice(t, depth)
	case 3:
		return b.projection(t, depth)
	}
	if !b.canBuild(t) {
		return b.follow(b.pathTo(t), depth)
	}
	if depth <= 0 && (b.Loose || world.HasLiterals(t)) {
		return b.literal(b.w.Datum(t))
	}
	return b.build(t, depth)
}

// stored is expr, but reads the request or the store if that can give the type.
func (b *Builder) stored(t *schema.Type, depth int) *ast.Expr {
	if p := b.pathTo(t); p != nil && b.d.Chance(65) {
		return b.follow(p, depth)
	}
	return b.expr(t, depth)
}

func (b *Builder) literal(datum *world.Datum) *ast.Expr {
	if b.Loose || datum.Type.Kind == schema.Set && len(datum.Parts) == 0 && b.slip(50) {
		return b.w.Spell(datum)
	}
	return b.w.SpellTyped(datum)
}

func (b *Builder) choice(t *schema.Type, depth int) *ast.Expr {
	mark := len(b.pending)
	first := b.expr(t, depth-1)
	if len(b.pending) > mark && b.d.Chance(70) {
		test := conjunction(b.take(mark))
		if b.slip(30) {
			return ifElse(test, b.expr(t, depth-1), first)
		}
		return ifElse(test, first, b.expr(t, depth-1))
	}
	return ifElse(b.boolean(depth-1), first, b.expr(b.perhapsNear(t, 15), depth-1))
}

// perhapsNear returns t, or if the Builder is being loose, a type just unlike it.
func (b *Builder) perhapsNear(t *schema.Type, percent int) *schema.Type {
	if b.loosely(percent) {
		if near := b.w.NearType(t); b.can(near) {
			return near
		}
	}
	return t
}

// projection returns {…, name: e, …}.name.
func (b *Builder) projection(t *schema.Type, depth int) *ast.Expr {
	names := sample.Distinct(b.d.Between(1, 3), func() string { return dice.Pick(b.d, dice.Pick(b.d, b.w.Names...), sample.Name(b.d)) })
	if b.d.Chance(6) {
		names = []string{dice.Pick(b.d, "__entity", "__extn", "__expr")} // which only JSON data reserves
	}
	at := b.d.Below(len(names))
	values := make([]*ast.Expr, len(names))
	for i := range values {
		if i == at {
			values[i] = b.expr(t, depth-1)
		} else {
			values[i] = b.expr(b.w.Type(0), 0)
		}
	}
	return ast.GetAttr(ast.Record(names, values), names[at])
}

// build returns a literal or an operation with a result of type t.
func (b *Builder) build(t *schema.Type, depth int) *ast.Expr {
	d := b.d
	operand := func(t *schema.Type) *ast.Expr { return b.expr(t, depth-1) }
	switch computed := d.Chance(60); {
	case t == world.Bool:
		return b.boolean(depth - 1)
	case t == world.Long && computed:
		return b.arithmetic(depth)
	case t == world.Datetime && computed && d.Chance(60):
		return b.call("offset", operand(world.Datetime), operand(world.Duration))
	case t == world.Datetime && computed:
		return b.call("toDate", operand(world.Datetime))
	case t == world.Duration && computed && d.Chance(60):
		return b.call("durationSince", operand(world.Datetime), operand(world.Datetime))
	case t == world.Duration && computed:
		return b.call("toTime", operand(world.Datetime))
	case t.Kind == schema.Extension && b.slip(12):
		return b.construct(t)
	case (b.Loose || world.HasLiterals(t)) && (!computed || len(t.Attrs) > 4 || t.Kind != schema.Set && t.Kind != schema.Record):
		return b.literal(b.w.Datum(t))
	case t.Kind == schema.Set:
		return ast.New(ast.OpSet, dice.Repeat(d.Between(1, 3), func() *ast.Expr { return operand(b.perhapsNear(t.Element, 10)) })...)
	}
	record := ast.New(ast.OpRecord)
	for _, attr := range dice.Some(d, len(t.Attrs), t.Attrs) {
		if !attr.Optional || d.Coin() {
			record.Names, record.Args = append(record.Names, attr.Name), append(record.Args, operand(attr.Type))
		}
	}
	return record
}

func (b *Builder) arithmetic(depth int) *ast.Expr {
	switch b.d.Weighted(7, 2, 2) {
	case 0:
		op := dice.Pick(b.d, ast.OpAdd, ast.OpSub, ast.OpMul)
		if op == ast.OpMul && b.w.Solvable && b.d.Chance(90) { // a solver is slow to multiply two unknowns
			return b.eitherWay(op, b.expr(world.Long, depth-1), b.unguarded(world.Long))
		}
		return ast.New(op, b.expr(world.Long, depth-1), b.expr(world.Long, depth-1))
	case 1:
		return ast.New(ast.OpNeg, b.expr(world.Long, depth-1))
	default:
		return b.call(dice.Pick(b.d, sample.Units...).Method, b.expr(world.Duration, depth-1))
	}
}

// call calls an extension function, with an argument too many or too few if it slips.
func (b *Builder) call(name string, args ...*ast.Expr) *ast.Expr {
	switch {
	case !b.slip(4):
		return ast.Call(name, args...)
	case len(args) > 1 && b.d.Coin():
		return ast.Call(name, args[0])
	default:
		return ast.Call(name, append(args, dice.Pick(b.d, args[len(args)-1], long(1), b.failing()))...)
	}
}

// construct calls a constructor on something other than a valid literal, or only just valid.
func (b *Builder) construct(t *schema.Type) *ast.Expr {
	d, name := b.d, world.Constructor(t)
	valid := b.w.Spell(b.w.Datum(t))
	switch d.Weighted(6, 2, 2, 1) {
	case 0:
		return ast.Call(name, world.Text(sample.Doubtful(d, name)))
	case 1:
		return ast.Call(name, ifElse(b.bystander(), valid.Args[0], world.Text(sample.Doubtful(d, name))))
	case 2:
		return ast.Call(name, dice.Pick(d, b.expr(world.String, 0), b.expr(world.String, 0), valid, long(1)))
	default:
		return ast.Call(name, dice.Pick(d, nil, []*ast.Expr{valid.Args[0], valid.Args[0]})...)
	}
}
