package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func (c *Compiler) getAttr(e *ast.Expr) Code {
	owner, name, at := c.Expr(e.Args[0]), e.Name, siteOf(e)
	general := func(env *Env) value.Value {
		v := owner(env)
		record := v
		switch v.Kind() {
		case value.KindRecord:
		case value.KindEntity:
			attrs, _ := env.content(v)
			if attrs == nil {
				return env.fail(at.left, MissingEntity, "entity `%s` does not exist", v)
			}
			record = *attrs
		default:
			return env.wrongType(at.left, "an entity or a record", v)
		}
		attr, found := record.Get(name)
		switch {
		case found:
			return attr
		case v.Kind() == value.KindRecord:
			return env.fail(at.whole, MissingAttribute, "the record has no attribute `%s`", name)
		default:
			return env.fail(at.whole, MissingAttribute, "`%s` has no attribute `%s`", v, name)
		}
	}
	p := c.pathOf(e)
	if p == nil {
		return general
	}
	return func(env *Env) value.Value {
		if attr := env.at(p); !failed(*attr) {
			return *attr
		}
		return general(env) // for the error
	}
}

func (c *Compiler) has(e *ast.Expr) Condition {
	general, p := c.hasAnywhere(e), c.pathTo(e.Args[0], e.Names...)
	if p == nil {
		return general
	}
	return func(env *Env) Verdict {
		switch {
		case !failed(*env.at(p)):
			return Yes
		case env.Source != nil: // paths do not lead into what is loaded
		case p.owner == nil && p.variable != ast.OpContext, p.owner != nil && env.at(p.owner).Kind() == value.KindRecord:
			return No
		}
		return general(env) // which tells a missing attribute from an error
	}
}

func (c *Compiler) hasAnywhere(e *ast.Expr) Condition {
	owner, path, at := c.Expr(e.Args[0]), e.Names, siteOf(e)
	return func(env *Env) Verdict {
		v := owner(env)
		for _, name := range path {
			if v.Kind() == value.KindEntity {
				attrs, _ := env.content(v)
				if attrs == nil {
					return No
				}
				v = *attrs
			} else if v.Kind() != value.KindRecord {
				return env.wrongTypeVerdict(at.whole, "an entity or a record", v)
			}
			var found bool
			if v, found = v.Get(name); !found {
				return No
			}
		}
		return Yes
	}
}

// tagOperands evaluates an entity and a tag's key, and reports whether they are that.
func (env *Env) tagOperands(at site, sides operands) (ref value.Value, key string, ok bool) {
	ref, keyValue := sides.run(env)
	switch {
	case failed(keyValue):
	case ref.Kind() != value.KindEntity:
		env.wrongType(at.left, "an entity", ref)
	case keyValue.Kind() != value.KindString:
		env.wrongType(at.right, "String", keyValue)
	default:
		ok = true
	}
	return ref, keyValue.AsString(), ok
}

func (c *Compiler) getTag(e *ast.Expr) Code {
	sides, at := c.operands(e), siteOf(e)
	return func(env *Env) value.Value {
		ref, key, ok := env.tagOperands(at, sides)
		if !ok {
			return value.Value{}
		}
		_, tags := env.content(ref)
		if tags == nil {
			return env.fail(at.left, MissingEntity, "entity `%s` does not exist", ref)
		}
		tag, found := tags.Get(key)
		if !found {
			return env.fail(at.whole, MissingTag, "`%s` has no tag %s", ref, value.Quote(key))
		}
		return tag
	}
}

func (c *Compiler) hasTag(e *ast.Expr) Condition {
	sides, at := c.operands(e), siteOf(e)
	return func(env *Env) Verdict {
		ref, key, ok := env.tagOperands(at, sides)
		if !ok {
			return Failed
		}
		_, tags := env.content(ref)
		if tags == nil {
			return No
		}
		_, found := tags.Get(key)
		return verdict(found)
	}
}

// ofTypes tests the types after `is` in a scope, of which either may be empty, and then what else there is. That may be nil.
func ofTypes(principal, resource string, rest Condition) Condition {
	principalType, resourceType := keyOf(principal), keyOf(resource)
	return func(env *Env) Verdict {
		switch {
		case resource != "" && !resourceType.is(env.Vars[Resource].Ref.AsEntity().Type):
			return No
		case principal != "" && !principalType.is(env.Vars[Principal].Ref.AsEntity().Type):
			return No
		case rest == nil:
			return Yes
		}
		return rest(env)
	}
}

func (c *Compiler) is(e *ast.Expr) Condition {
	operand, entityType, at := c.Expr(e.Args[0]), e.Name, siteOf(e)
	var container Code
	if len(e.Args) == 2 {
		container = c.Expr(e.Args[1])
	}
	return func(env *Env) Verdict {
		ref := operand(env)
		switch {
		case ref.Kind() != value.KindEntity:
			return env.wrongTypeVerdict(at.left, "an entity", ref)
		case ref.AsEntity().Type != entityType:
			return No
		case container == nil:
			return Yes
		}
		return env.referenceIn(at.right, ref, container(env))
	}
}

func (c *Compiler) in(e *ast.Expr) Condition {
	sides, at := c.operands(e), siteOf(e)
	if variable, ok := variableOf(e.Args[0]); ok {
		container, p := sides.right, c.pathOf(e.Args[1])
		return func(env *Env) Verdict {
			v, right := &env.Vars[variable], value.Value{}
			if p != nil {
				right = *env.at(p)
			}
			if failed(right) {
				right = container(env)
			}
			if right.Kind() == value.KindEntity && v.Entity != nil && !v.Entity.MayBeIn(right.EntityHash()) {
				return No // the usual answer, given without a call
			}
			return env.in(at.right, v.Ref, v.Entity, right)
		}
	}
	return func(env *Env) Verdict {
		ref, container := sides.run(env)
		if failed(container) {
			return Failed
		}
		if ref.Kind() != value.KindEntity {
			return env.wrongTypeVerdict(at.left, "an entity", ref)
		}
		return env.referenceIn(at.right, ref, container)
	}
}

func (env *Env) referenceIn(containerAt source.Span, ref, container value.Value) Verdict {
	return env.in(containerAt, ref, env.Walker.Place(env.Store, env.Store.Lookup(ref), &env.placed[len(env.Vars)]), container)
}

// in reports whether an entity is in another, or in any of a set.
func (env *Env) in(containerAt source.Span, ref value.Value, entity *store.Entity, container value.Value) Verdict {
	if container.Kind() == value.KindEntity {
		if entity == nil && env.Source != nil {
			return env.loadedIn(ref, container)
		}
		return verdict(env.descends(ref, entity, container))
	}
	if container.Kind() != value.KindSet {
		return env.wrongTypeVerdict(containerAt, "an entity or a set of entities", container)
	}
	// A set is sorted by kind, so what is no entity would be at one of its ends.
	elements := container.Elements()
	if len(elements) > 0 {
		for _, end := range [...]value.Value{elements[0], elements[len(elements)-1]} {
			if end.Kind() != value.KindEntity {
				return env.wrongTypeVerdict(containerAt, "an entity in the set", end)
			}
		}
	}
	if entity == nil && env.Source != nil {
		return env.loadedIn(ref, elements...)
	}
	for _, ancestor := range elements {
		if (entity == nil || entity.MayBeIn(ancestor.EntityHash())) && env.descends(ref, entity, ancestor) {
			return Yes
		}
	}
	return No
}

func (env *Env) descends(ref value.Value, entity *store.Entity, ancestorRef value.Value) bool {
	if entity == nil {
		return ref.Equal(ancestorRef)
	}
	if !entity.MayBeIn(ancestorRef.EntityHash()) {
		return false
	}
	ancestor := env.Store.Lookup(ancestorRef)
	return ancestor != nil && env.Walker.In(entity, ancestor)
}
