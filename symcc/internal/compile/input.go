package compile

import (
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// role is the part of a request or store that an uninterpreted function stands for.
type role uint8

const (
	auxiliaryRole role = iota // no input, but a part of the encoding
	principalRole
	resourceRole
	attributeRole    // the value of attribute name
	hasAttributeRole // whether the optional attribute name is there
	tagRole          // the value of a tag
	hasTagRole       // whether a tag is there
	ancestorsRole    // the ancestors whose type is name
	storedRole       // whether the store holds the entity
)

// symbol identifies an uninterpreted function.
type symbol struct {
	role  role
	owner string // the entity type that it applies to; empty for the request and its context
	name  string
}

func (s symbol) String() string {
	owner := s.owner
	if owner == "" {
		owner = "context"
	}
	switch s.role {
	case principalRole:
		return "principal"
	case resourceRole:
		return "resource"
	case attributeRole:
		return owner + "[" + value.Quote(s.name) + "]"
	case hasAttributeRole:
		return owner + " has " + value.Quote(s.name)
	case tagRole:
		return owner + ".getTag"
	case hasTagRole:
		return owner + ".hasTag"
	case ancestorsRole:
		return "the ancestors of type " + s.name + " of " + owner
	case storedRole:
		return "whether the store holds an entity of type " + owner
	default:
		return s.name
	}
}

func (c *Compiler) apply(s symbol, result *term.Sort, args ...*term.Term) *term.Term {
	f := c.functions[s]
	if f == nil {
		f = &term.Func{Label: s.String(), Result: result}
		for _, arg := range args {
			f.Params = append(f.Params, arg.Sort)
		}
		c.functions[s], c.symbols[f] = f, s
	}
	return c.Apply(f, args...)
}

func (c *Compiler) principal() *term.Term {
	return c.apply(symbol{role: principalRole}, c.entitySort(c.environment.Principal))
}

func (c *Compiler) resource() *term.Term {
	return c.apply(symbol{role: resourceRole}, c.entitySort(c.environment.Resource))
}

// stored says that the store holds an entity. One that it lacks has no attribute, tag or ancestor.
func (c *Compiler) stored(entity *term.Term) *term.Term {
	if !c.schema.AbsentEntities {
		return c.True
	}
	return c.apply(symbol{role: storedRole, owner: entity.Sort.Name}, c.BoolSort(), entity)
}

// contextRecord has a variable for each attribute, so that a query holds only those that it reads.
func (c *Compiler) contextRecord() *term.Term {
	if c.context == nil {
		t := c.environment.Action.Context
		fields := make([]*term.Term, len(t.Attrs))
		for i, attr := range t.Attrs {
			field := c.attribute("", attr)
			fields[i] = field.Value
			if attr.Optional {
				fields[i] = c.Ite(field.OK, c.Some(field.Value), c.None(field.Value.Sort))
			}
		}
		c.context = c.Construct(c.sort(t), 0, fields...)
	}
	return c.context
}

// attribute reads a declared attribute of an entity, or with no entity of the context.
func (c *Compiler) attribute(owner string, attr schema.Attr, entity ...*term.Term) Result {
	c.limit(attr.Type, symbol{attributeRole, owner, attr.Name})
	result := Result{c.True, c.apply(symbol{attributeRole, owner, attr.Name}, c.sort(attr.Type), entity...)}
	if attr.Optional {
		result.OK = c.apply(symbol{hasAttributeRole, owner, attr.Name}, c.BoolSort(), entity...)
	}
	return result
}

// limit refuses to read a type whose values the solver would have to spell out at great length.
func (c *Compiler) limit(t *schema.Type, read symbol) {
	if c.sizes.TooLarge(t) {
		panic(unencodable{&witness.SizeError{What: read.String()}})
	}
}

// attributesOf returns the record type of an entity type's attributes, or of the context's. It is nil for actions.
func (c *Compiler) attributesOf(owner string) *schema.Type {
	if owner == "" {
		return c.environment.Action.Context
	}
	if declared := c.schema.EntityType(owner); declared != nil {
		return declared.Attrs
	}
	return nil
}

// field reads an attribute of a record or entity, and gives its type. That is nil if there is no such attribute.
func (c *Compiler) field(target *term.Term, t *schema.Type, name string) (Result, *schema.Type) {
	if t.Kind == schema.Entity {
		attr, declared := c.attributesOf(t.Name).Attr(name)
		if !declared {
			return Result{OK: c.False}, nil
		}
		c.consulted = append(c.consulted, target)
		field := c.attribute(t.Name, attr, target)
		return Result{c.And(c.stored(target), field.OK), field.Value}, attr.Type
	}
	for i, attr := range t.Attrs {
		switch {
		case attr.Name != name:
		case attr.Optional:
			option := c.Select(target, 0, i)
			return Result{c.IsSome(option), c.content(option)}, attr.Type
		default:
			return Result{c.True, c.Select(target, 0, i)}, attr.Type
		}
	}
	return Result{OK: c.False}, nil
}

// content reads an option, and gives a free variable for an absent one. A bare selector would mean as much,
// but cvc5 leaves that unevaluated in a model.
func (c *Compiler) content(option *term.Term) *term.Term {
	content := c.Content(option)
	if content.Op != term.OpSelect {
		return content
	}
	if c.absent[content.Sort] == nil {
		c.absent[content.Sort] = c.Apply(&term.Func{Label: "stands for an absent attribute", Result: content.Sort})
	}
	return c.Ite(c.IsSome(option), content, c.absent[content.Sort])
}

// tag reads an entity's tag. The Value is nil if its type has no tags.
func (c *Compiler) tag(entity, key *term.Term) Result {
	declared := c.schema.EntityType(entity.Sort.Name)
	if declared == nil || declared.Tags == nil {
		return Result{OK: c.False}
	}
	c.limit(declared.Tags, symbol{role: tagRole, owner: declared.Name})
	return Result{
		c.And(c.stored(entity), c.apply(symbol{role: hasTagRole, owner: declared.Name}, c.BoolSort(), entity, key)),
		c.apply(symbol{role: tagRole, owner: declared.Name}, c.sort(declared.Tags), entity, key),
	}
}
