// Package schemasyntax reads and prints schemas in Cedar's two syntaxes, and resolves their names.
//
// Both parsers make a [Document], which keeps common types and annotations. [Document.Resolve] turns it into
// a schema.Schema, and [Describe] turns one back.
package schemasyntax

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Document is a schema as its author wrote it.
type Document struct {
	file       *source.File
	namespaces []*namespace
}

// declaration is what all declarations have. The name is without its namespace.
type declaration struct {
	name        string
	span        source.Span
	annotations []ast.Annotation
}

type namespace struct {
	declaration
	commonTypes []*commonType
	entityTypes []*entityType
	actions     []*action
}

type commonType struct {
	declaration
	definition *typeExpr
}

type entityType struct {
	declaration
	parents []reference
	shape   *typeExpr // nil if there is none
	tags    *typeExpr
	enum    []string
}

type action struct {
	declaration
	parents    []actionReference
	principals []reference
	resources  []reference
	context    *typeExpr // nil if there is none
}

// reference is the name of a type, with or without a namespace.
type reference struct {
	name string
	span source.Span
}

// actionReference names an action. Its type's name is "" where the author left it out.
type actionReference struct {
	reference
	id string
}

// form says what a typeExpr is, and for a name, what it may refer to.
type form uint8

const (
	builtinName form = iota // a primitive or extension type, whatever else has its name
	entityName
	commonName
	anyName // a common type if there is one, or else an entity type
	setType
	recordType
)

type typeExpr struct {
	form form
	reference
	element    *typeExpr
	attributes []attribute
}

type attribute struct {
	declaration
	optional bool
	of       *typeExpr
}

// builtinPrefix gives the built-in types names that nothing can shadow.
const builtinPrefix = "__cedar::"

// qualify returns the full name of something declared in the namespace.
func (n *namespace) qualify(name string) string {
	if n.name == "" {
		return name
	}
	return n.name + "::" + name
}

// splitName parts a full name into its namespace and the rest.
func splitName(name string) (namespace, base string) {
	if i := strings.LastIndex(name, "::"); i >= 0 {
		return name[:i], name[i+2:]
	}
	return "", name
}
