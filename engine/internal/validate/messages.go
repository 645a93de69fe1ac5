package validate

import (
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

var kindNames = map[schema.Kind]string{schema.Long: "a Long", schema.String: "a String", schema.Entity: "an entity", schema.Set: "a set"}

func (c *checker) unexpected(t *term, what, wanted string, found *schema.Type) reported {
	return c.fail(t.Span, code.OperandType, "%s must be %s, but has type %.150s", what, wanted, describeType(found))
}

// describeType names a type as a schema would, and so does not say True or False.
func describeType(t *schema.Type) string {
	if isBoolean(t) {
		t = boolType
	}
	return "`" + t.String() + "`"
}

func describeOperand(t *term, i int) string {
	name := t.Op.String()
	switch t.Op {
	case ast.OpNeg:
		return "the operand of `-`"
	case ast.OpCall:
		if name = t.Name; !extension.Lookup(name).Method {
			i++
		}
		fallthrough
	case ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpIsEmpty, ast.OpGetTag, ast.OpHasTag:
		if i == 0 {
			return "the left of `." + name + "`"
		}
		return "the argument of `" + name + "`"
	default:
		return [...]string{"the left of `", "the right of `"}[i] + name + "`"
	}
}

// describeOwner names the entity or record whose attribute is read.
func (c *checker) describeOwner(access *term, owner *schema.Type) string {
	if owner.Kind == schema.Entity {
		return "`" + owner.Name + "`"
	}
	if text := c.excerpt(access.args[0]); text != "…" {
		return "`" + text + "`"
	}
	return "this record"
}

// excerpt returns a variable, a literal or a short chain of attributes as text, and anything else as "…".
func (c *checker) excerpt(t *term) string {
	const longest = 60
	var path string
	for ; t.Op == ast.OpGetAttr && len(path) <= longest; t = t.args[0] {
		path = "." + t.Name + path
	}
	switch {
	case t.Op == ast.OpLiteral:
		path = t.Value.String() + path
	case len(t.args) == 0 && t.uses != 0:
		path = t.Op.String() + path
	default:
		return "…"
	}
	if len(path) > longest {
		return "…"
	}
	return path
}

// misuseHint names the operator that was probably meant.
func misuseHint(t *term, i int, found *schema.Type) string {
	isContains := t.Op == ast.OpContains || t.Op == ast.OpContainsAll || t.Op == ast.OpContainsAny
	switch {
	case t.Op == ast.OpIn && (i == 0 || found.Kind == schema.Set):
		return "`in` is for the entity hierarchy; for a set's elements, use `.contains(…)`"
	case isContains && i == 0 && found.Kind == schema.String:
		return "to search a string, use `like`"
	case isContains && i == 0 && found.Kind == schema.Entity:
		return "for the entity hierarchy, use `in`"
	case isContains && i == 1:
		return "for one element, use `.contains(…)`"
	case t.Op == ast.OpAdd && found.Kind == schema.String:
		return "Cedar cannot join strings"
	case found.Kind == schema.Extension && found.Name == "decimal" && strings.ContainsAny(t.Op.String(), "<>"):
		return "decimals are compared with `.lessThan(…)` and its like"
	}
	return ""
}

func constructorHint(wanted string, found *schema.Type) string {
	if constructor := extension.Constructor(wanted); constructor != nil && found.Kind == schema.String {
		return "make one with `" + constructor.Name + `("…")` + "`"
	}
	return ""
}

// mismatchHint says where two record types differ, which is hard to see in their text.
func (c *checker) mismatchHint(a, b *schema.Type) string {
	for a.Kind == schema.Set && b.Kind == schema.Set {
		a, b = a.Element, b.Element
	}
	if a.Kind != schema.Record || b.Kind != schema.Record {
		return ""
	}
	for _, pair := range [][2]*schema.Type{{a, b}, {b, a}} {
		for _, attr := range pair[0].Attrs {
			switch other, shared := pair[1].Attr(attr.Name); {
			case !shared:
				return fmt.Sprintf("only one has the attribute `%s`", attr.Name)
			case attr.Optional != other.Optional:
				return fmt.Sprintf("the attribute `%s` is optional in only one", attr.Name)
			case c.join(attr.Type, other.Type) == nil:
				return fmt.Sprintf("they differ in the type of the attribute `%s`", attr.Name)
			}
		}
	}
	return ""
}
