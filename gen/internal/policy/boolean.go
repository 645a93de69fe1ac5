package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

var (
	orderOps      = []ast.Op{ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq}
	decimalOrders = []string{"lessThan", "lessThanOrEqual", "greaterThan", "greaterThanOrEqual"}
	ipTests       = []string{"isIpv4", "isIpv6", "isLoopback", "isMulticast"}
)

// boolean returns a Boolean that is not a bare literal. It may leave guards pending.
func (b *Builder) boolean(depth int) *ast.Expr {
	mark := len(b.pending)
	e := b.connective(depth)
	if b.d.Chance(75) {
		return b.discharge(mark, e)
	}
	return e
}

func (b *Builder) connective(depth int) *ast.Expr {
	d := b.d
	defer d.Leave(d.Enter())
	if b.slip(7) {
		return b.deadCode()
	}
	if depth <= 0 {
		return b.atom(0)
	}
	operand := func() *ast.Expr {
		switch {
		case b.slip(4):
			return b.mistake(world.Bool, depth-1)
		case d.Chance(7):
			return boolean(d.Coin())
		}
		return b.boolean(depth - 1)
	}
	switch d.Weighted(50, 12, 14, 9, 6, 12*min(len(b.envs)-1, 1)) {
	case 0:
		return b.atom(depth)
	case 1:
		return and(operand(), operand())
	case 2:
		return or(operand(), operand())
	case 3:
		e := not(operand())
		for d.Chance(25) {
			e = not(e)
		}
		return e
	case 4:
		return ifElse(operand(), operand(), operand())
	}
	test, passes := b.narrowing()
	if d.Chance(30) {
		return ifElse(test, b.within(passes, depth-1), b.within(func(env schema.Environment) bool { return !passes(env) }, depth-1))
	}
	return b.guard(test, b.within(passes, depth-1))
}

// chain returns a long run of && or of ||, in which few operands end the evaluation.
func (b *Builder) chain() *ast.Expr {
	d := b.d
	op := dice.Pick(d, ast.OpAnd, ast.OpOr)
	neutral := func() *ast.Expr {
		n := sample.SmallLong(d)
		return ast.New(map[ast.Op]ast.Op{ast.OpAnd: ast.OpLessEq, ast.OpOr: ast.OpLess}[op], long(n), long(n))
	}
	operands := append(dice.Repeat(dice.Pick(d, 3, 7, 15, 31), neutral), b.boolean(0), b.boolean(0))
	e := neutral()
	for _, operand := range dice.Shuffle(d, operands) {
		e = b.eitherWay(op, e, operand)
	}
	return e
}

// narrowing returns a test whose value the validator knows in each environment, and where it is true.
func (b *Builder) narrowing() (*ast.Expr, func(schema.Environment) bool) {
	chosen := dice.Pick(b.d, b.envs...)
	switch b.d.Below(4) {
	case 0:
		return ast.Is(ast.New(ast.OpPrincipal), chosen.Principal), func(env schema.Environment) bool { return env.Principal == chosen.Principal }
	case 1:
		return ast.Is(ast.New(ast.OpResource), chosen.Resource), func(env schema.Environment) bool { return env.Resource == chosen.Resource }
	case 2:
		return ast.New(ast.OpEq, ast.New(ast.OpAction), entity(chosen.Action.UID)), func(env schema.Environment) bool { return env.Action == chosen.Action }
	default:
		group := b.w.Ancestor(chosen.Action.UID)
		return ast.New(ast.OpIn, ast.New(ast.OpAction), entity(group)), func(env schema.Environment) bool { return b.w.ActionIn(env.Action.UID, group) }
	}
}

// atom returns a Boolean whose operands are of other types.
func (b *Builder) atom(depth int) *ast.Expr {
	d := b.d
	switch d.Weighted(16, 10, 14, 5, 9, 6, 14, 11, 7, 12+12*min(b.Slips, 1)) {
	case 0:
		t := b.someType()
		return b.equality(b.stored(t, depth), t, depth)
	case 1:
		t := dice.Pick(d, world.Long, world.Long, world.Long, world.Datetime, world.Duration)
		return b.test(b.stored(t, depth), t, depth)
	case 2:
		left, entityType := b.someEntity(depth)
		return ast.New(ast.OpIn, left, b.container(entityType, depth))
	case 3:
		return b.is(depth)
	case 4:
		return b.has(depth)
	case 5:
		return b.test(b.stored(world.String, depth), world.String, depth)
	case 6:
		t := b.someType()
		if p := b.pathWhere(func(p *path) bool { return p.typ.Kind == schema.Set }); p != nil && d.Coin() {
			t = p.typ
		} else if t.Kind != schema.Set {
			t = world.SetOf(t)
		}
		return b.test(b.stored(t, depth), t, depth)
	case 7:
		t := dice.Pick(d, world.Decimal, world.IP, world.IP)
		return b.test(b.stored(t, depth), t, depth)
	case 8:
		return b.exact(depth)
	}
	p := b.pathWhere(func(p *path) bool { return p.optional || p.parent != nil && d.Chance(25) })
	if p == nil {
		return b.has(depth)
	}
	return b.test(b.follow(p, depth), p.typ, depth)
}

func (b *Builder) equality(e *ast.Expr, t *schema.Type, depth int) *ast.Expr {
	other := e
	if b.Loose && b.d.Chance(6) {
		other = b.lookalike(b.w.Datum(t))
	} else if b.d.Chance(96) {
		other = b.expr(b.perhapsNear(t, 10), depth-1)
	}
	return b.eitherWay(dice.Pick(b.d, ast.OpEq, ast.OpEq, ast.OpNotEq), e, other)
}

func (b *Builder) eitherWay(op ast.Op, first, second *ast.Expr) *ast.Expr {
	if b.d.Chance(30) {
		return ast.New(op, second, first)
	}
	return ast.New(op, first, second)
}

// test returns a Boolean that depends on e, which has type t.
func (b *Builder) test(e *ast.Expr, t *schema.Type, depth int) *ast.Expr {
	d := b.d
	other := func() *ast.Expr { return b.expr(t, depth-1) }
	switch {
	case d.Chance(12):
	case b.slip(6): // an operator for another type, on operands that agree with each other
		return b.wrongOperator(e, other())
	case t == world.Bool:
		return e
	case t == world.Long || t == world.Datetime || t == world.Duration:
		return b.eitherWay(dice.Pick(d, orderOps...), e, other())
	case t == world.String:
		return ast.Like(e, sample.Pattern(d, b.likelyText(e)))
	case t == world.Decimal:
		return b.call(dice.Pick(d, decimalOrders...), e, other())
	case t == world.IP && d.Coin():
		return b.call(dice.Pick(d, ipTests...), e)
	case t == world.IP:
		return b.call("isInRange", dice.Shuffle(d, []*ast.Expr{e, other()})...)
	case t.Kind == schema.Entity && d.Chance(70):
		return ast.New(ast.OpIn, e, b.container(t.Name, depth))
	case t.Kind == schema.Set:
		return b.setTest(e, t, depth)
	case t.Kind == schema.Record && d.Coin():
		return ast.Has(e, b.memberName(t))
	}
	return b.equality(e, t, depth)
}

func (b *Builder) likelyText(e *ast.Expr) string {
	if e.Op == ast.OpLiteral {
		return e.Value.AsString()
	}
	return b.w.Datum(world.String).Text
}

func (b *Builder) setTest(set *ast.Expr, t *schema.Type, depth int) *ast.Expr {
	switch choice := b.d.Weighted(5, 7, 2); {
	case choice == 0 && b.can(t.Element):
		return ast.New(ast.OpContains, set, b.stored(b.perhapsNear(t.Element, 10), depth-1))
	case choice == 2:
		return ast.New(ast.OpIsEmpty, set)
	default:
		return b.eitherWay(dice.Pick(b.d, ast.OpContainsAll, ast.OpContainsAny), set, b.expr(b.perhapsNear(t, 5), depth-1))
	}
}

// someEntity returns an entity, and a type that it has in some environment.
func (b *Builder) someEntity(depth int) (*ast.Expr, string) {
	env := dice.Pick(b.d, b.envs...)
	switch b.d.Weighted(30, 25, 12, 28, 5) {
	case 0:
		return ast.New(ast.OpPrincipal), env.Principal
	case 1:
		return ast.New(ast.OpResource), env.Resource
	case 2:
		return ast.New(ast.OpAction), env.Action.UID.Type
	case 3:
		t := b.w.TypeName()
		return b.expr(world.EntityOf(t), depth), t
	default:
		t := b.w.Action().Type
		return b.expr(world.EntityOf(t), depth), t
	}
}

// container returns the right side of in, for a left side of the given type.
func (b *Builder) container(entityType string, depth int) *ast.Expr {
	d := b.d
	ancestor := b.w.Ancestor(b.w.UID(entityType))
	if d.Chance(12) {
		ancestor = dice.Pick(d, b.w.UID(b.w.TypeName()), b.w.UID(b.w.TypeName()), b.w.Action())
	}
	t := world.EntityOf(ancestor.Type)
	switch d.Weighted(35, 10, 15, 15, 25) {
	case 0:
		return entity(ancestor)
	case 1:
		return ast.New(dice.Pick(d, ast.OpPrincipal, ast.OpResource))
	case 2:
		return b.stored(t, depth-1)
	case 3:
		return b.stored(world.SetOf(t), depth-1)
	}
	elements := dice.Repeat(d.Below(3), func() *ast.Expr { return b.expr(t, 0) })
	if b.loosely(25) {
		elements = append(elements, entity(b.w.UID(b.w.TypeName())))
	}
	if b.slip(20) { // an error even if another element matches
		elements = append(elements, b.unguarded(b.w.Type(1)))
	}
	return ast.New(ast.OpSet, dice.Shuffle(d, append(elements, entity(ancestor)))...)
}

func (b *Builder) is(depth int) *ast.Expr {
	e, entityType := b.someEntity(depth)
	test := ast.Is(e, dice.Pick(b.d, entityType, entityType, b.w.TypeName()))
	if b.loosely(15) {
		test.Name = b.w.Stranger().Type
	}
	if b.d.Chance(40) {
		test.Args = append(test.Args, b.container(entityType, depth))
	}
	return test
}

func (b *Builder) has(depth int) *ast.Expr {
	d := b.d
	switch d.Weighted(3, 2, 2, 2, 3) {
	case 0:
		e, entityType := b.someEntity(depth)
		return ast.Has(e, b.memberName(world.EntityOf(entityType)))
	case 1:
		e, _ := b.someEntity(depth)
		return ast.New(ast.OpHasTag, e, b.tagKey(depth))
	case 2:
		if p := b.pathWhere(func(p *path) bool { return p.tag }); p != nil {
			return ast.New(ast.OpHasTag, b.follow(p.parent, depth), b.tagKey(depth))
		}
	case 3:
		if p := b.pathWhere(func(p *path) bool { return p.parent != nil && p.parent.parent != nil && !p.tag }); p != nil {
			return b.hasPath(p, depth)
		}
	}
	return ast.Has(ast.New(ast.OpContext), b.memberName(dice.Pick(d, b.envs...).Action.Context))
}

// hasPath tests for the last steps of a path with has a.b.c, as far as their names allow.
func (b *Builder) hasPath(p *path, depth int) *ast.Expr {
	names := []string{dice.Pick(b.d, p.name, p.name, dice.Pick(b.d, b.w.Names...))}
	for p = p.parent; p.parent != nil && !p.tag && sample.IsIdentifier(p.name) && sample.IsIdentifier(names[0]); p = p.parent {
		names = slices.Insert(names, 0, p.name)
	}
	if sample.IsIdentifier(names[0]) && b.slip(30) { // a step into what may be no record
		names = append(names, "a")
	}
	return ast.Has(b.follow(p, depth), names...)
}

// memberName returns a name that values of a type often have.
func (b *Builder) memberName(t *schema.Type) string {
	if attrs, _ := b.members(t); len(attrs) > 0 && b.d.Chance(65) {
		return dice.Pick(b.d, attrs...).Name
	}
	return b.otherName(dice.Pick(b.d, b.w.Names...))
}
