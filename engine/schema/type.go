package schema

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Kind is the form of a type.
type Kind uint8

// The forms. True and False are the types of expressions whose value is known; no schema declares them.
const (
	Bool Kind = iota
	True
	False
	Long
	String
	Entity    // Name is the entity type
	Set       // of Element
	Record    // with Attrs
	Extension // Name is the extension type, such as "ipaddr"
)

// Type is a Cedar type, with common types already replaced by what they stand for. It is immutable.
type Type struct {
	Kind    Kind
	Name    string
	Element *Type
	Attrs   []Attr // sorted by name
}

// Attr is an attribute of a record type.
type Attr struct {
	Name     string
	Type     *Type
	Optional bool
}

// Attr returns a record type's attribute, and whether it has it. A nil type has none.
func (t *Type) Attr(name string) (Attr, bool) {
	if t == nil {
		return Attr{}, false
	}
	i, found := slices.BinarySearchFunc(t.Attrs, name, func(a Attr, name string) int { return strings.Compare(a.Name, name) })
	if !found {
		return Attr{}, false
	}
	return t.Attrs[i], true
}

// String returns the type as in a schema.
func (t *Type) String() string {
	switch t.Kind {
	case Entity, Extension:
		return t.Name
	case Set:
		return "Set<" + t.Element.String() + ">"
	case Record:
		attrs := make([]string, len(t.Attrs))
		for i, attr := range t.Attrs {
			separator := ": "
			if attr.Optional {
				separator = "?: "
			}
			attrs[i] = value.Quote(attr.Name) + separator + attr.Type.String()
		}
		return "{" + strings.Join(attrs, ", ") + "}"
	default:
		return [...]string{"Bool", "True", "False", "Long", "String"}[t.Kind]
	}
}

// TypedExpr is an expression as the validator typed it in one request environment.
//
// Args[i] is the typing of Expr.Args[i]. It is nil for an operand that can never be evaluated, and so was
// not checked: the right of && after False or of || after True, the branch of an if that a True or False
// condition rules out, and the right of is … in when the is has type False.
type TypedExpr struct {
	Expr *ast.Expr
	Type *Type
	Args []*TypedExpr
}
