package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// HierarchyLaw is [Builder.Law] about a chain of entities that climbs through as many types as the schema allows.
func (b *Builder) HierarchyLaw() (*ast.Policy, *ast.Policy) {
	return b.differingBy(func() law {
		var steps []*ast.Expr
		types := b.climb()
		entities := make([]*ast.Expr, len(types))
		for i, name := range types {
			entities[i] = b.stored(world.EntityOf(name), 0)
			if i > 0 {
				steps = append(steps, in(entities[i-1], entities[i]))
			}
		}
		chain, lowest, highest := conjunction(steps), entities[0], entities[len(entities)-1]
		return dice.Pick(b.d,
			law{chain, and(chain, in(lowest, highest))},
			law{or(chain, in(lowest, highest)), in(lowest, highest)},
			law{and(chain, in(highest, lowest)), and(chain, eq(highest, lowest))},
			law{conjunction(steps[1:]), and(conjunction(steps[1:]), in(lowest, highest))})
	})
}

// climb returns three or four entity types, each of which may be a parent of the one before, if there are such.
func (b *Builder) climb() []string {
	types := b.w.Schema.EntityTypes()
	if below := filter(types, func(t *schema.EntityType) bool { return len(t.Parents) > 0 }); len(below) > 0 {
		types = below
	}
	path := []string{dice.Pick(b.d, types...).Name}
	for range b.d.Between(2, 3) {
		last := path[len(path)-1]
		parents := b.w.Schema.EntityType(last).Parents
		if unseen := filter(parents, func(name string) bool { return !slices.Contains(path, name) }); len(unseen) > 0 {
			parents = unseen
		}
		if len(parents) == 0 {
			parents = []string{last}
		}
		path = append(path, dice.Pick(b.d, parents...))
	}
	return path
}

// PatternLaw is [Builder.Law] about patterns on one string, of which one often takes all that another does.
func (b *Builder) PatternLaw() (*ast.Policy, *ast.Policy) {
	return b.differingBy(func() law {
		x, text := b.stored(world.String, 0), dice.Pick(b.d, b.w.Datum(world.String).Text, "ab", "abc")
		like := func() *ast.Expr { return ast.Like(x, sample.Pattern(b.d, text)) }
		p, q := like(), like()
		// Short pieces often overlap, so that a string has both although neither comes before the other.
		first, second := dice.Pick(b.d, "a", "ab", "ba"), dice.Pick(b.d, "b", "ab", "bc")
		has := func(pieces ...string) *ast.Expr {
			return ast.Like(x, slices.Concat([]string{""}, pieces, []string{""}))
		}
		fixed := eq(x, world.Text(text))
		return dice.Pick(b.d,
			law{p, and(p, q)}, law{p, or(p, q)}, law{and(p, not(q)), and(p, not(like()))},
			law{and(fixed, p), and(fixed, not(q))},
			law{has(first, second), has(first + second)},
			law{and(has(first), has(second)), or(has(first, second), has(second, first))})
	})
}

// differingBy returns two policies with one scope and the same guards, each with a side of the law.
func (b *Builder) differingBy(draw func() law) (*ast.Policy, *ast.Policy) {
	p := &ast.Policy{}
	b.scope(p, false)
	sides := draw()
	for _, guard := range b.take(0) {
		p.Conditions = append(p.Conditions, ast.Condition{Body: guard})
	}
	q := clone(p)
	p.Conditions, q.Conditions = append(p.Conditions, ast.Condition{Body: sides[0]}), append(q.Conditions, ast.Condition{Body: sides[1]})
	return p, q
}
