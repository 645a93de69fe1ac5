// Package policy generates expressions and policies about a world, directed by types.
//
// Left alone, a Builder makes what strict validation accepts. Each place where that takes care is also a place
// where the Builder can be told to slip, which gives near misses and ill-typed expressions.
package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// Builder makes expressions and policies.
type Builder struct {
	// Slips is how many mistakes the Builder may yet make.
	Slips int
	// Loose lets it make what evaluates well but does not validate, such as an empty set or a set of mixed types.
	Loose bool
	// TemplatePercent is how many of its policies are templates.
	TemplatePercent int

	d       *dice.Dice
	w       *world.World
	envs    []schema.Environment // in which the expression in hand can be reached
	rooted  []*path              // from the variables, in envs
	open    []*path              // from any entity of a type
	pending []*ast.Expr          // has and hasTag tests that must be true before the expression in hand
}

// New makes a Builder.
func New(d *dice.Dice, w *world.World) *Builder {
	b := &Builder{TemplatePercent: 15, d: d, w: w}
	for _, t := range w.Schema.EntityTypes() {
		root := &path{typ: world.EntityOf(t.Name)}
		b.open = b.extend(b.open, root, []*schema.Type{root.typ}, 2)
	}
	return b
}

// slip reports whether to make a mistake here.
func (b *Builder) slip(percent int) bool {
	if b.Slips == 0 || !b.d.Chance(percent) {
		return false
	}
	b.Slips--
	return true
}

// loosely reports whether to do here what only validation minds.
func (b *Builder) loosely(percent int) bool {
	if b.Loose {
		return b.d.Chance(percent)
	}
	return b.slip(percent)
}

// Focus makes later expressions suit the types of one request.
func (b *Builder) Focus(request ast.Request) {
	b.enter([]schema.Environment{{Principal: request.Principal.Type, Action: b.w.Schema.Action(request.Action), Resource: request.Resource.Type}})
}

// within returns a Boolean for those of the environments that pass a test, with all the guards that it needs.
func (b *Builder) within(passes func(schema.Environment) bool, depth int) *ast.Expr {
	envs, rooted := b.envs, b.rooted
	if narrowed := filter(envs, passes); len(narrowed) > 0 && len(narrowed) < len(envs) {
		b.enter(narrowed)
	}
	e := b.guardedBool(depth)
	b.envs, b.rooted = envs, rooted
	return e
}

func filter[T any](items []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keep(item) })
}

func boolean(v bool) *ast.Expr             { return ast.Literal(value.Bool(v)) }
func long(n int64) *ast.Expr               { return ast.Literal(value.Long(n)) }
func entity(uid value.EntityUID) *ast.Expr { return ast.Literal(value.Entity(uid)) }

func and(a, b *ast.Expr) *ast.Expr       { return ast.New(ast.OpAnd, a, b) }
func or(a, b *ast.Expr) *ast.Expr        { return ast.New(ast.OpOr, a, b) }
func not(e *ast.Expr) *ast.Expr          { return ast.New(ast.OpNot, e) }
func ifElse(c, a, b *ast.Expr) *ast.Expr { return ast.New(ast.OpIf, c, a, b) }
