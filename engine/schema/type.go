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

// Equal reports whether two types are the same.
func (t *Type) Equal(other *Type) bool { return t.equal(other, map[[2]*Type]bool{}) }

// equal visits each pair of records once, since common types can share nodes to make a tree of exponential size.
func (t *Type) equal(other *Type, seen map[[2]*Type]bool) bool {
	switch {
	case t == other:
		return true
	case t == nil || other == nil || t.Kind != other.Kind || t.Name != other.Name:
		return false
	case t.Kind != Record:
		return t.Element.equal(other.Element, seen)
	case seen[[2]*Type{t, other}]:
		return true
	}
	seen[[2]*Type{t, other}] = true
	return slices.EqualFunc(t.Attrs, other.Attrs, func(a, b Attr) bool {
		return a.Name == b.Name && a.Optional == b.Optional && a.Type.equal(b.Type, seen)
	})
}

// String returns the type as in a schema. Past some thousands of characters, the rest is left out as "…".
func (t *Type) String() string {
	var text strings.Builder
	t.write(&text)
	return text.String()
}

func (t *Type) write(text *strings.Builder) {
	const limit = 4096
	switch t.Kind {
	case Entity, Extension:
		text.WriteString(t.Name)
	case Set:
		text.WriteString("Set<")
		t.Element.write(text)
		text.WriteString(">")
	case Record:
		text.WriteString("{")
		for i, attr := range t.Attrs {
			if i > 0 {
				text.WriteString(", ")
			}
			if text.Len() > limit {
				text.WriteString("…")
				break
			}
			text.WriteString(value.Quote(attr.Name))
			if attr.Optional {
				text.WriteString("?")
			}
			text.WriteString(": ")
			attr.Type.write(text)
		}
		text.WriteString("}")
	default:
		text.WriteString([...]string{"Bool", "True", "False", "Long", "String"}[t.Kind])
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
