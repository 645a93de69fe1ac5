package validate

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

var (
	boolType    = &schema.Type{Kind: schema.Bool}
	trueType    = &schema.Type{Kind: schema.True}
	falseType   = &schema.Type{Kind: schema.False}
	longType    = &schema.Type{Kind: schema.Long}
	stringType  = &schema.Type{Kind: schema.String}
	emptyRecord = &schema.Type{Kind: schema.Record}
)

func entityType(name string) *schema.Type { return &schema.Type{Kind: schema.Entity, Name: name} }

func isBoolean(t *schema.Type) bool {
	return t.Kind == schema.Bool || t.Kind == schema.True || t.Kind == schema.False
}

func elementOf(set *schema.Type) *schema.Type {
	if set == nil {
		return nil
	}
	return set.Element
}

// known returns the type of a Boolean whose value is known.
func known(b bool) *schema.Type {
	if b {
		return trueType
	}
	return falseType
}

func not(t *schema.Type) *schema.Type {
	if t == boolType {
		return boolType
	}
	return known(t == falseType)
}

// both returns the type of a conjunction.
func both(left, right *schema.Type) *schema.Type {
	if left == falseType || right == trueType {
		return left
	}
	return right
}

// commonType returns the least upper bound of two types, and reports an error if they have none.
func (c *checker) commonType(t *term, what string, a, b *schema.Type) *schema.Type {
	if a == nil || b == nil {
		return nil
	}
	joined := c.join(a, b)
	if joined == nil {
		c.fail(t.Span, code.IncompatibleTypes,
			"%s must have the same type, but have %.150s and %.150s", what, describeType(a), describeType(b)).hint(c.mismatchHint(a, b))
	}
	return joined
}

// join returns the least upper bound, or nil. In strict validation, types may differ only in what they know of a Boolean.
func (c *checker) join(a, b *schema.Type) *schema.Type {
	switch {
	case a == b:
		return a
	case a.Kind != b.Kind && isBoolean(a) && isBoolean(b):
		return boolType
	case a.Kind != b.Kind || a.Name != b.Name:
		return nil
	case a.Kind == schema.Record:
		// Common types share nodes, so without this memory the work could be exponential.
		joined, done := c.joined[[2]*schema.Type{a, b}]
		if !done {
			joined = c.joinRecords(a, b)
			c.joined[[2]*schema.Type{a, b}] = joined
		}
		return joined
	case a.Kind != schema.Set:
		return a
	}
	switch element := c.join(a.Element, b.Element); element {
	case nil:
		return nil
	case a.Element:
		return a
	default:
		return &schema.Type{Kind: schema.Set, Element: element}
	}
}

func (c *checker) joinRecords(a, b *schema.Type) *schema.Type {
	if len(a.Attrs) != len(b.Attrs) {
		return nil
	}
	attrs := slices.Clone(a.Attrs)
	for i, other := range b.Attrs {
		if attrs[i].Name != other.Name || attrs[i].Optional != other.Optional {
			return nil
		}
		if attrs[i].Type = c.join(attrs[i].Type, other.Type); attrs[i].Type == nil {
			return nil
		}
	}
	return &schema.Type{Kind: schema.Record, Attrs: attrs}
}
