package validate

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/internal/suggest"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// has types e has a.b as e has a && e.a has b.
func (c *checker) has(t *term) *schema.Type {
	owner := c.operand(t.args[0])
	result := trueType
	for i, name := range t.Names {
		attrs := c.attributes(t, owner, "`has`")
		attr, declared := attrs.Attr(name)
		switch {
		case attrs == nil:
			result = boolType
		case !declared:
			return falseType
		case c.safe.holds(t.grants[i]):
		// An entity may be missing from the store, and then it lacks even its required attributes.
		case attr.Optional || owner.Kind == schema.Entity:
			result = boolType
		}
		owner = attr.Type
	}
	c.safe.grant(t.grants...)
	return result
}

func (c *checker) getAttr(t *term) *schema.Type {
	owner := c.operand(t.args[0])
	attrs := c.attributes(t, owner, "`.`")
	attr, declared := attrs.Attr(t.Name)
	switch {
	case attrs == nil:
	case !declared:
		c.fail(narrowed(c.file, t.Span, t.Name), code.UndeclaredAttribute,
			"%s has no attribute `%s`", c.describeOwner(t, owner), t.Name).hint(suggest.Attr(attrs, t.Name))
	case attr.Optional && !c.safe.holds(t.id):
		name := t.Name
		if !lexer.IsIdentifier(name) {
			name = value.Quote(name)
		}
		c.fail(narrowed(c.file, t.Span, t.Name), code.UnguardedAttribute,
			"the attribute `%s` of %s is optional, and may be absent here", t.Name, c.describeOwner(t, owner)).
			hint(fmt.Sprintf("test it first, with `%s has %s && …`", c.excerpt(t.args[0]), name))
	}
	return attr.Type
}

// attributes returns the record type that holds an entity's or a record's attributes.
func (c *checker) attributes(t *term, owner *schema.Type, operator string) *schema.Type {
	switch {
	case owner == nil || owner.Kind == schema.Record:
		return owner
	case owner.Kind != schema.Entity:
		c.unexpected(t, "the left of "+operator, "an entity or a record", owner)
		return nil
	}
	if declared := c.schema.EntityType(owner.Name); declared != nil {
		return declared.Attrs
	}
	return emptyRecord
}

func (c *checker) hasTag(t *term) *schema.Type {
	switch owner := c.tagOwner(t); {
	case owner != nil && c.tagType(owner) == nil:
		return falseType
	case owner != nil && c.safe.holds(t.grants[0]):
		c.safe.grant(t.grants...)
		return trueType
	}
	c.safe.grant(t.grants...)
	return boolType
}

func (c *checker) getTag(t *term) *schema.Type {
	owner := c.tagOwner(t)
	if owner == nil {
		return nil
	}
	tags := c.tagType(owner)
	if tags == nil {
		c.fail(t.Span, code.UndeclaredTags, "`%s` has no tags", owner.Name)
	} else if !c.safe.holds(t.id) {
		c.fail(t.Span, code.UnguardedTag, "this tag of `%s` may be absent here", owner.Name).
			hint(fmt.Sprintf("test it first, with `%s.hasTag(%s) && …`", c.excerpt(t.args[0]), c.excerpt(t.args[1])))
	}
	return tags
}

// tagOwner checks the operands of hasTag or getTag, and returns the type of the first.
func (c *checker) tagOwner(t *term) *schema.Type {
	owner := c.expect(t, 0, schema.Entity)
	c.expect(t, 1, schema.String)
	return owner
}

func (c *checker) tagType(owner *schema.Type) *schema.Type {
	if declared := c.schema.EntityType(owner.Name); declared != nil {
		return declared.Tags
	}
	return nil
}
