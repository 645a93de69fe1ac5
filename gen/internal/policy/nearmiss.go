package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// nearMiss returns a Boolean that is little more than one mistake, at one of the validator's finer rules.
func (b *Builder) nearMiss() *ast.Expr {
	switch b.d.Weighted(50, 22, 22, 6) {
	case 0:
		if p := b.pathWhere(func(p *path) bool { return p.optional }); p != nil {
			mark := len(b.pending)
			use := b.test(b.follow(p, 0), p.typ, 0)
			if last := len(b.pending) - 1; last >= mark {
				test := b.take(last)[0]
				if b.d.Chance(12) { // valid if the validator knows the second test from the first
					return and(test, or(test, not(long(1))))
				}
				return b.misguard(test, use)
			}
			return use
		}
	case 1:
		return b.mismatch()
	case 3:
		e := b.construct(dice.Pick(b.d, world.Extensions...))
		return eq(e, e)
	}
	return b.deadCode()
}

// mismatch puts two expressions of like types where Cedar wants one type.
func (b *Builder) mismatch() *ast.Expr {
	d := b.d
	var first, second *ast.Expr
	switch p := b.pathWhere(func(p *path) bool { return !world.HasLiterals(p.typ) }); {
	case d.Chance(25):
		ordered := dice.Some(d, 2, []*schema.Type{world.Long, world.Datetime, world.Duration, world.Decimal})
		return ast.New(dice.Pick(d, orderOps...), b.stored(ordered[0], 0), b.stored(ordered[1], 0))
	case p != nil && d.Coin():
		first, second = b.follow(p, 0), b.unguarded(allRequired(p.typ))
	default:
		t := b.someType()
		first, second = b.stored(t, 0), b.unguarded(b.w.NearType(t))
	}
	if d.Coin() {
		first, second = second, first
	}
	set := func(elements ...*ast.Expr) *ast.Expr { return ast.New(ast.OpSet, elements...) }
	return dice.Pick(d, eq(first, second), eq(first, second), ast.New(ast.OpIsEmpty, set(first, second)), ast.New(ast.OpIsEmpty, set(ifElse(b.bystander(), first, second))),
		ast.New(ast.OpContains, set(first), second), ast.New(dice.Pick(d, ast.OpContainsAll, ast.OpContainsAny), set(first), set(second)))
}

// allRequired returns the type with no attribute optional.
func allRequired(t *schema.Type) *schema.Type {
	switch t.Kind {
	case schema.Set:
		return world.SetOf(allRequired(t.Element))
	case schema.Record:
		attrs := slices.Clone(t.Attrs)
		for i, attr := range attrs {
			attrs[i] = schema.Attr{Name: attr.Name, Type: allRequired(attr.Type)}
		}
		return world.RecordOf(attrs...)
	default:
		return t
	}
}

// AddStrayLinks appends a template with no conditions, and links it to entities of any type. Many can never apply.
func (b *Builder) AddStrayLinks(set *ast.PolicySet) {
	d := b.d
	d.NextPart()
	b.Slips = 0
	template := &ast.Policy{}
	b.scope(template, true)
	Append(d, set, template)
	fill := func(scope ast.Scope, declared string) *value.EntityUID {
		if !scope.Slot {
			return nil
		}
		return new(dice.Pick(d, b.w.UID(declared), b.w.UID(b.w.TypeName()), b.w.UID(b.w.TypeName()), b.w.UID(b.w.TypeName()), b.w.Action()))
	}
	for range 3 {
		env := dice.Pick(d, b.envs...)
		set.Links = append(set.Links, ast.Link{ID: linkID(d, set), TemplateID: template.ID,
			Principal: fill(template.Principal, env.Principal), Resource: fill(template.Resource, env.Resource)})
	}
}
