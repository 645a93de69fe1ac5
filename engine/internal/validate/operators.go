package validate

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// operator types the forms that grant no capability.
func (c *checker) operator(t *term) *schema.Type {
	switch t.Op {
	case ast.OpLiteral:
		if t.settled == nil {
			t.settled = c.literal(t.Value)
		}
		return t.settled
	case ast.OpPrincipal:
		return c.environment.principal
	case ast.OpAction:
		return c.environment.actionType
	case ast.OpResource:
		return c.environment.resource
	case ast.OpContext:
		return c.environment.Action.Context
	case ast.OpNot:
		defer c.safe.dropTo(c.safe.mark())
		return not(c.condition(t.args[0], "the operand of `!`"))
	case ast.OpNeg, ast.OpAdd, ast.OpSub, ast.OpMul:
		for i := range t.args {
			c.expect(t, i, schema.Long)
		}
		return longType
	case ast.OpEq:
		return c.equality(t)
	case ast.OpNotEq:
		return not(c.equality(t))
	case ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq:
		c.comparison(t)
	case ast.OpIn:
		return c.in(t, c.expect(t, 0, schema.Entity))
	case ast.OpIs:
		return c.is(t)
	case ast.OpContains:
		c.commonType(t, "a set's elements and the argument of `contains`", elementOf(c.expect(t, 0, schema.Set)), c.operand(t.args[1]))
	case ast.OpContainsAll, ast.OpContainsAny:
		c.commonType(t, "the two sets", c.expect(t, 0, schema.Set), c.expect(t, 1, schema.Set))
	case ast.OpIsEmpty:
		c.expect(t, 0, schema.Set)
	case ast.OpLike:
		c.expect(t, 0, schema.String)
	case ast.OpGetAttr:
		return c.getAttr(t)
	case ast.OpGetTag:
		return c.getTag(t)
	case ast.OpSet:
		return c.set(t)
	case ast.OpRecord:
		return c.record(t)
	case ast.OpCall:
		return c.call(t)
	case ast.OpIf, ast.OpAnd, ast.OpOr, ast.OpHas, ast.OpHasTag:
		// These grant capabilities, and are typed by apply.
	}
	return boolType
}

// expect types an operand, and returns nil unless it is of the kind.
func (c *checker) expect(t *term, i int, kind schema.Kind) *schema.Type {
	result := c.operand(t.args[i])
	if result == nil || result.Kind == kind {
		return result
	}
	c.unexpected(t.args[i], describeOperand(t, i), kindNames[kind], result).hint(misuseHint(t, i, result))
	return nil
}

func (c *checker) literal(v value.Value) *schema.Type {
	switch uid := v.AsEntity(); {
	case v.Kind() == value.KindBool:
		return known(v.AsBool())
	case v.Kind() == value.KindLong:
		return longType
	case v.Kind() == value.KindString:
		return stringType
	case c.schema.EntityType(uid.Type) != nil || c.schema.Action(uid) != nil || c.anyAction && uid.IsAction():
		return entityType(uid.Type)
	}
	return nil // undeclaredNames reports it
}

// constant returns the value of a literal or of the variable action, which an environment fixes, or else the zero Value.
func (c *checker) constant(t *term) value.Value {
	if t.Op == ast.OpAction {
		return c.environment.action
	}
	return t.literal
}

func (c *checker) equality(t *term) *schema.Type {
	left, right := c.operand(t.args[0]), c.operand(t.args[1])
	if left == nil || right == nil {
		return boolType
	}
	if left.Kind == schema.Entity && right.Kind == schema.Entity && left.Name != right.Name {
		return falseType
	}
	if a, b := c.constant(t.args[0]), c.constant(t.args[1]); a.Kind() != value.KindNone && b.Kind() != value.KindNone {
		return known(a.Equal(b))
	}
	c.commonType(t, "the two sides of this comparison", left, right)
	return boolType
}

func (c *checker) comparison(t *term) {
	ordered := func(i int) *schema.Type {
		result := c.operand(t.args[i])
		if result == nil || result.Kind == schema.Long || result.Kind == schema.Extension && extension.Ordered(result.Name) {
			return result
		}
		c.unexpected(t.args[i], describeOperand(t, i), "a Long, a datetime or a duration", result).hint(misuseHint(t, i, result))
		return nil
	}
	c.commonType(t, "the two sides of this comparison", ordered(0), ordered(1))
}

func (c *checker) is(t *term) *schema.Type {
	member := c.expect(t, 0, schema.Entity)
	switch {
	case member != nil && member.Name != t.Name:
		return falseType
	case len(t.args) == 2:
		return c.in(t, member)
	case member == nil:
		return boolType
	}
	return trueType
}

// in types t.args[0] in t.args[1], given the type of the first.
func (c *checker) in(t *term, member *schema.Type) *schema.Type {
	right := c.operand(t.args[1])
	group := right
	if right != nil && right.Kind == schema.Set {
		group = right.Element
	}
	if group != nil && group.Kind != schema.Entity {
		c.unexpected(t.args[1], "the right of `in`", "an entity or a set of entities", right).hint(misuseHint(t, 1, right))
		return boolType
	}
	if member == nil || group == nil {
		return boolType
	}
	if within, decided := c.actionIn(t.args[0], t.args[1]); decided {
		return known(within)
	}
	if member.Name != group.Name && !c.schema.MayHaveAncestor(member.Name, group.Name) {
		return falseType
	}
	return boolType
}

// actionIn decides in from the schema, if the left is a known action and the right a known entity or a list of them.
func (c *checker) actionIn(left, right *term) (within, decided bool) {
	action := c.constant(left).AsEntity()
	if !action.IsAction() {
		return false, false
	}
	groups := right.args
	if right.Op != ast.OpSet {
		groups = []*term{right}
	}
	for _, t := range groups {
		group := c.constant(t)
		if group.Kind() != value.KindEntity {
			return false, false
		}
		within = within || c.schema.ActionIn(action, group.AsEntity())
	}
	return within, true
}

func (c *checker) set(t *term) *schema.Type {
	if len(t.args) == 0 {
		c.fail(t.Span, code.EmptySet, "the empty set has no type").hint("to test whether a set is empty, use `.isEmpty()`")
		return nil
	}
	element := c.operand(t.args[0])
	for _, arg := range t.args[1:] {
		element = c.commonType(t, "the elements of a set", element, c.operand(arg))
	}
	if element == nil {
		return nil
	}
	if t.settled == nil || t.settled.Element != element {
		t.settled = &schema.Type{Kind: schema.Set, Element: element}
	}
	return t.settled
}

func (c *checker) record(t *term) *schema.Type {
	attrs := make([]schema.Attr, len(t.args))
	for i, arg := range t.args {
		attrs[i] = schema.Attr{Name: t.Names[i], Type: c.operand(arg)}
	}
	if slices.ContainsFunc(attrs, func(attr schema.Attr) bool { return attr.Type == nil }) {
		return nil
	}
	slices.SortFunc(attrs, func(a, b schema.Attr) int { return strings.Compare(a.Name, b.Name) })
	return &schema.Type{Kind: schema.Record, Attrs: attrs}
}
