package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// path is a way to reach data through attributes and tags.
type path struct {
	typ      *schema.Type // nil for a variable whose type depends on the environment
	parent   *path        // nil for a root
	variable ast.Op       // of a root; OpLiteral stands for any entity of type typ
	name     string
	tag      bool
	optional bool
}

// enter sets the environments, and finds the paths that have one type in all of them.
func (b *Builder) enter(envs []schema.Environment) {
	defer b.d.Leave(b.d.Enter())
	b.envs, b.rooted = envs, nil
	for _, variable := range []ast.Op{ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext} {
		var types []*schema.Type
		for _, env := range envs {
			if t := typeOf(variable, env); !slices.ContainsFunc(types, func(seen *schema.Type) bool { return world.Same(seen, t) }) {
				types = append(types, t)
			}
		}
		root := &path{variable: variable}
		if len(types) == 1 {
			root.typ = types[0]
			b.rooted = append(b.rooted, root)
		}
		b.rooted = b.extend(b.rooted, root, types, 3)
	}
}

func typeOf(variable ast.Op, env schema.Environment) *schema.Type {
	switch variable {
	case ast.OpPrincipal:
		return world.EntityOf(env.Principal)
	case ast.OpAction:
		return world.EntityOf(env.Action.UID.Type)
	case ast.OpResource:
		return world.EntityOf(env.Resource)
	default:
		return env.Action.Context
	}
}

// members returns the attributes and the type of tags that a value of a type has.
func (b *Builder) members(t *schema.Type) (attrs []schema.Attr, tags *schema.Type) {
	if t.Kind != schema.Entity {
		return t.Attrs, nil
	}
	if declared := b.w.Schema.EntityType(t.Name); declared != nil {
		return declared.Attrs.Attrs, declared.Tags
	}
	return nil, nil
}

// extend appends the paths that go on from one whose value has any of the types. A step that only some of the
// types allow counts as optional.
func (b *Builder) extend(paths []*path, from *path, types []*schema.Type, depth int) []*path {
	var steps []*path
	var counts []int
	add := func(step *path) {
		i := slices.IndexFunc(steps, func(seen *path) bool { return seen.name == step.name && seen.tag == step.tag })
		if i < 0 {
			steps, counts = append(steps, step), append(counts, 1)
			return
		}
		counts[i]++
		steps[i].optional = steps[i].optional || step.optional
		if !world.Same(steps[i].typ, step.typ) {
			steps[i].typ = nil
		}
	}
	for _, t := range types {
		attrs, tags := b.members(t)
		if len(types) == 1 && len(attrs) > 6 {
			attrs = dice.Some(b.d, 6, attrs)
		}
		for _, attr := range attrs {
			add(&path{typ: attr.Type, parent: from, name: attr.Name, optional: attr.Optional})
		}
		if tags != nil {
			add(&path{typ: tags, parent: from, tag: true, optional: true})
		}
	}
	for i, step := range steps {
		if step.typ == nil {
			continue
		}
		step.optional = step.optional || counts[i] < len(types)
		paths = append(paths, step)
		if depth > 1 && (step.typ.Kind == schema.Record || step.typ.Kind == schema.Entity && b.d.Aside().Chance(40)) {
			paths = b.extend(paths, step, []*schema.Type{step.typ}, depth-1)
		}
	}
	return paths
}

// pathWhere returns a path that passes a test, or nil. It favours those from the variables.
func (b *Builder) pathWhere(passes func(*path) bool) *path {
	defer b.d.Leave(b.d.Enter())
	lists := [2][]*path{b.rooted, b.open}
	if b.d.Chance(15) {
		lists[0], lists[1] = lists[1], lists[0]
	}
	for _, list := range lists {
		found := make([]*path, 0, 32)
		for _, p := range list {
			if passes(p) {
				found = append(found, p)
			}
		}
		if len(found) > 0 {
			return dice.Pick(b.d, found...)
		}
	}
	return nil
}

func (b *Builder) pathTo(t *schema.Type) *path {
	return b.pathWhere(func(p *path) bool { return world.Same(p.typ, t) })
}

// follow returns the expression for a path, and adds the guards that it needs to those pending.
func (b *Builder) follow(p *path, depth int) *ast.Expr {
	switch {
	case p.parent == nil && p.variable == ast.OpLiteral && depth <= 0:
		return entity(b.w.UID(p.typ.Name))
	case p.parent == nil && p.variable == ast.OpLiteral:
		return b.expr(p.typ, depth-1)
	case p.parent == nil:
		return ast.New(p.variable)
	}
	base := b.follow(p.parent, depth)
	if p.tag {
		key := b.tagKey(depth)
		b.pending = append(b.pending, ast.New(ast.OpHasTag, base, key))
		return ast.New(ast.OpGetTag, base, key)
	}
	if p.optional || b.d.Chance(4) {
		b.requireAttr(base, p.name)
	}
	if b.slip(3) {
		return ast.GetAttr(base, b.otherName(p.name))
	}
	return ast.GetAttr(base, p.name)
}

// requireAttr adds the guard base has name, at times as part of a longer has a.b.c.
func (b *Builder) requireAttr(base *ast.Expr, name string) {
	names := []string{name}
	for base.Op == ast.OpGetAttr && sample.IsIdentifier(base.Name) && sample.IsIdentifier(name) && b.d.Chance(60) {
		base, names = base.Args[0], slices.Insert(names, 0, base.Name)
		// The longer test stands for the shorter.
		if last := len(b.pending) - 1; last >= 0 && b.pending[last].Op == ast.OpHas && b.pending[last].Args[0] == base && len(b.pending[last].Names) == 1 && b.pending[last].Names[0] == names[0] {
			b.pending = b.pending[:last]
		}
	}
	b.pending = append(b.pending, ast.Has(base, names...))
}

func (b *Builder) tagKey(depth int) *ast.Expr {
	if b.d.Chance(20) && depth > 0 {
		return b.expr(world.String, depth-1)
	}
	return world.Text(dice.Pick(b.d, b.w.TagKeys...))
}

func (b *Builder) otherName(name string) string {
	return dice.Pick(b.d, dice.Pick(b.d, b.w.Names...), dice.Pick(b.d, b.w.TagKeys...), sample.NearText(b.d, name))
}
