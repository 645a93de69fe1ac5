package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// guardedBool returns a Boolean that needs no guard from outside.
func (b *Builder) guardedBool(depth int) *ast.Expr {
	mark := len(b.pending)
	return b.discharge(mark, b.boolean(depth))
}

// take removes and returns the guards that were added since a mark.
func (b *Builder) take(mark int) []*ast.Expr {
	guards := slices.Clone(b.pending[mark:])
	b.pending = b.pending[:mark]
	return guards
}

// discharge puts a Boolean behind the guards that were added since a mark.
func (b *Builder) discharge(mark int, e *ast.Expr) *ast.Expr {
	guards := b.take(mark)
	if len(guards) > 1 && b.Slips == 0 && b.d.Coin() {
		return and(conjunction(guards), e)
	}
	for _, guard := range slices.Backward(guards) {
		e = b.guard(guard, e)
	}
	return e
}

func conjunction(all []*ast.Expr) *ast.Expr {
	e := all[0]
	for _, next := range all[1:] {
		e = and(e, next)
	}
	return e
}

// guard returns a Boolean that evaluates use only if test is true, unless it slips.
func (b *Builder) guard(test, use *ast.Expr) *ast.Expr {
	if b.slip(60) {
		return b.misguard(test, use)
	}
	if test = b.implying(test); b.d.Chance(20) {
		return ifElse(test, use, b.bystander())
	}
	return and(test, use)
}

// implying returns a Boolean from which the validator learns as much as from test.
func (b *Builder) implying(test *ast.Expr) *ast.Expr {
	if test.Op != ast.OpHas && test.Op != ast.OpHasTag {
		return test
	}
	switch b.d.Weighted(86, 4, 4, 3, 3) {
	case 1:
		return and(test, b.bystander())
	case 2:
		return and(b.bystander(), test)
	case 3:
		return or(and(b.bystander(), test), test)
	case 4:
		return ifElse(b.bystander(), test, test)
	default:
		return test
	}
}

// bystander returns a small Boolean that needs no guard and seldom fails. The validator seldom knows its value.
func (b *Builder) bystander() *ast.Expr {
	d := b.d
	switch d.Weighted(3, 3, 2, 2) {
	case 0:
		return ast.New(dice.Pick(d, ast.OpEq, ast.OpNotEq, ast.OpNotEq), ast.New(ast.OpPrincipal), entity(b.w.UID(dice.Pick(d, b.envs...).Principal)))
	case 1:
		return ast.New(dice.Pick(d, ast.OpEq, ast.OpNotEq, ast.OpIn), ast.New(ast.OpResource), entity(b.w.UID(dice.Pick(d, b.envs...).Resource)))
	case 2:
		return ast.New(ast.OpLess, long(0), long(int64(d.Below(3))))
	default:
		return boolean(d.Coin())
	}
}

// misguard puts test and use together in a way that a careless validator takes for a guard. A few of the ways
// are sound, and in a few more Cedar knows that.
func (b *Builder) misguard(test, use *ast.Expr) *ast.Expr {
	d := b.d
	switch d.Weighted(3, 2, 3, 3, 2, 1, 1, 6, 16) {
	case 0:
		return use
	case 1:
		return and(use, test)
	case 2:
		return or(test, use)
	case 3:
		return ifElse(test, b.bystander(), use)
	case 4:
		return or(and(test, b.bystander()), use)
	case 5:
		return or(not(test), use)
	case 6:
		return ifElse(not(test), b.bystander(), use)
	case 7:
		test = b.otherTest(test)
	default:
		test = b.weakened(test)
	}
	if d.Chance(25) {
		return ifElse(test, use, b.bystander())
	}
	return and(test, use)
}

// weakened returns a Boolean that has test in it, and most often can be true when test is false.
func (b *Builder) weakened(test *ast.Expr) *ast.Expr {
	d := b.d
	other := b.bystander()
	if d.Chance(12) {
		test = b.weakened(test)
	}
	switch d.Weighted(5, 5, 2, 3, 3, 3, 3, 1, 1, 1, 1) {
	case 0:
		return or(test, other)
	case 1:
		return or(other, test)
	case 2:
		return dice.Pick(d, or(test, b.otherTest(test)), or(b.otherTest(test), test))
	case 3:
		return not(test)
	case 4:
		return ifElse(test, dice.Pick(d, other, boolean(true)), b.bystander())
	case 5:
		return ifElse(other, test, b.bystander())
	case 6:
		return ifElse(other, b.bystander(), test)
	case 7:
		return not(not(test))
	case 8:
		return ast.New(dice.Pick(d, ast.OpEq, ast.OpNotEq), test, other)
	case 9:
		return ast.GetAttr(ast.Record([]string{"a", "b"}, []*ast.Expr{test, other}), dice.Pick(d, "a", "b"))
	default:
		return ast.New(ast.OpContains, ast.New(ast.OpSet, test, other), boolean(true))
	}
}

// otherTest returns a test like this one, but of another value, name or kind of member.
func (b *Builder) otherTest(test *ast.Expr) *ast.Expr {
	d := b.d
	if test.Op != ast.OpHas && test.Op != ast.OpHasTag {
		other, _ := b.narrowing()
		return other
	}
	base := test.Args[0]
	switch choice := d.Weighted(4, 4, 2); {
	case choice == 0:
		return test.WithArgs(append([]*ast.Expr{b.sibling(base)}, test.Args[1:]...)...)
	case choice == 1 && test.Op == ast.OpHasTag:
		return test.WithArgs(base, world.Text(dice.Pick(d, b.w.TagKeys...)))
	case test.Op == ast.OpHasTag:
		return ast.Has(base, test.Args[1].Value.AsString())
	case len(test.Names) > 1:
		return ast.Has(base, dice.Pick(d, test.Names[1:], test.Names[:len(test.Names)-1])...)
	case choice == 1:
		return ast.Has(base, dice.Pick(d, b.w.Names...))
	default:
		return ast.New(ast.OpHasTag, base, world.Text(test.Names[0]))
	}
}

// sibling returns an expression like e that starts from another entity.
func (b *Builder) sibling(e *ast.Expr) *ast.Expr {
	env := dice.Pick(b.d, b.envs...)
	switch e.Op {
	case ast.OpGetAttr, ast.OpGetTag:
		if b.d.Chance(25) {
			return e.Args[0]
		}
		return e.WithArgs(append([]*ast.Expr{b.sibling(e.Args[0])}, e.Args[1:]...)...)
	case ast.OpPrincipal:
		return dice.Pick(b.d, ast.New(ast.OpResource), entity(b.w.UID(env.Principal)))
	case ast.OpResource:
		return dice.Pick(b.d, ast.New(ast.OpPrincipal), entity(b.w.UID(env.Resource)))
	case ast.OpLiteral:
		if uid := e.Value.AsEntity(); b.w.Schema.EntityType(uid.Type) != nil {
			return entity(b.w.UID(uid.Type))
		}
	default:
	}
	return ast.New(ast.OpPrincipal)
}
