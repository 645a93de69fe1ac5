package schemasyntax

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/internal/suggest"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// names is what a document declares, by full name.
type names struct {
	file        *source.File
	commonTypes map[string]definition
	entityTypes map[string]bool
	actionTypes map[string]bool
	actions     map[value.EntityUID]*action
}

// definition is a type and the namespace in which its names are looked up.
type definition struct {
	*typeExpr
	in *namespace
}

// meaning is what a name refers to: a builtinName, an entityName or a commonName, with its full name.
type meaning struct {
	form form
	name string
}

var primitives = map[string]schema.Kind{"Bool": schema.Bool, "Long": schema.Long, "String": schema.String}

func isBuiltin(name string) bool {
	_, isPrimitive := primitives[name]
	return isPrimitive || extension.Constructor(name) != nil
}

// isTypeKeyword reports whether either syntax gives the word a meaning, so that no common type may have it as its name.
func isTypeKeyword(name string) bool {
	switch name {
	case "Bool", "Boolean", "Entity", "Extension", "Long", "Record", "Set", "String":
		return true
	}
	return false
}

// declaredNames collects the declarations, and refuses a name that is malformed, repeated or shadowing.
func (d *Document) declaredNames() (*names, error) {
	all := &names{d.file, map[string]definition{}, map[string]bool{}, map[string]bool{}, map[value.EntityUID]*action{}}
	namespaces := map[string]bool{}
	for _, n := range d.namespaces {
		if n.name != "" && !lexer.IsTypeName(n.name) {
			return nil, all.badName(n.declaration, "a namespace")
		}
		if namespaces[n.name] {
			return nil, all.twice(n.declaration, "the namespace", n.name)
		}
		namespaces[n.name] = true
		if err := all.declare(n); err != nil {
			return nil, err
		}
	}
	for _, n := range d.namespaces {
		if err := all.checkShadowing(n); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (all *names) declare(n *namespace) error {
	for _, t := range n.commonTypes {
		name := n.qualify(t.name)
		if !lexer.IsIdentifier(t.name) || isTypeKeyword(t.name) {
			return all.badName(t.declaration, "a common type")
		}
		if _, repeated := all.commonTypes[name]; repeated {
			return all.twice(t.declaration, "the common type", name)
		}
		all.commonTypes[name] = definition{t.definition, n}
	}
	for _, t := range n.entityTypes {
		name := n.qualify(t.name)
		if !lexer.IsIdentifier(t.name) || t.name == "Action" {
			return all.badName(t.declaration, "an entity type")
		}
		if all.entityTypes[name] {
			return all.twice(t.declaration, "the entity type", name)
		}
		all.entityTypes[name] = true
	}
	for _, a := range n.actions {
		uid := n.actionUID(a)
		if all.actions[uid] != nil {
			return all.twice(a.declaration, "the action", uid.String())
		}
		all.actions[uid], all.actionTypes[uid.Type] = a, true
	}
	return nil
}

func (n *namespace) actionUID(a *action) value.EntityUID {
	return value.EntityUID{Type: n.qualify("Action"), ID: a.name}
}

func (all *names) badName(d declaration, what string) error {
	cause := "it is reserved"
	if !lexer.IsWord(d.name) && !strings.Contains(d.name, "__cedar") {
		cause = "it is not an identifier"
	}
	return all.file.Errorf(d.span, "`%s` cannot be the name of %s: %s", d.name, what, cause).
		WithCode(code.BadName)
}

func (all *names) twice(d declaration, what, name string) error {
	return all.file.Errorf(d.span, "%s `%s` is declared twice", what, name).WithCode(code.DuplicateDeclaration)
}

// checkShadowing refuses a declaration that would hide one made outside any namespace.
func (all *names) checkShadowing(n *namespace) error {
	if n.name == "" {
		return nil
	}
	var types []declaration
	for _, t := range n.commonTypes {
		types = append(types, t.declaration)
	}
	for _, t := range n.entityTypes {
		types = append(types, t.declaration)
	}
	const message, hint = "`%s` would hide `%s`, which is declared outside any namespace", "rename one of them"
	for _, t := range types {
		if _, isCommon := all.commonTypes[t.name]; isCommon || all.entityTypes[t.name] {
			return all.file.Errorf(t.span, message, n.qualify(t.name), t.name).WithCode(code.Shadowing).WithHint(hint)
		}
	}
	for _, a := range n.actions {
		if outer := (value.EntityUID{Type: "Action", ID: a.name}); all.actions[outer] != nil {
			return all.file.Errorf(a.span, message, n.actionUID(a), outer).WithCode(code.Shadowing).WithHint(hint)
		}
	}
	return nil
}

// candidates returns the full names that a name may stand for, nearest first.
func (n *namespace) candidates(name string) []string {
	if n.name == "" || strings.Contains(name, "::") {
		return []string{name}
	}
	return []string{n.qualify(name), name}
}

// lookUp finds what a name means in a namespace, given the form that says what it may refer to.
func (all *names) lookUp(n *namespace, allowed form, name string) (meaning, bool) {
	if allowed == builtinName {
		return meaning{builtinName, name}, true
	}
	for _, full := range n.candidates(name) {
		if _, isCommon := all.commonTypes[full]; isCommon && allowed != entityName {
			return meaning{commonName, full}, true
		}
		if allowed != commonName && (all.entityTypes[full] || all.actionTypes[full]) {
			return meaning{entityName, full}, true
		}
	}
	// A built-in type is like a common type outside any namespace, which gives way to an entity type of its name.
	builtin := strings.TrimPrefix(name, builtinPrefix)
	return meaning{builtinName, builtin}, allowed != entityName && isBuiltin(builtin) && !all.entityTypes[name]
}

func (all *names) lookUpAction(n *namespace, parent actionReference) (value.EntityUID, error) {
	typeName := parent.name
	if typeName == "" {
		typeName = "Action"
	}
	candidates := n.candidates(typeName)
	for _, full := range candidates {
		if uid := (value.EntityUID{Type: full, ID: parent.id}); all.actions[uid] != nil {
			return uid, nil
		}
	}
	var declared []string
	for uid := range all.actions {
		declared = append(declared, uid.String())
	}
	missing := value.EntityUID{Type: candidates[0], ID: parent.id}
	return missing, all.file.Errorf(parent.span, "there is no action `%s`", missing).
		WithCode(code.UnknownActionGroup).WithHint(suggest.Among(missing.String(), declared))
}

// undeclared explains a name that lookUp did not find.
func (all *names) undeclared(n *namespace, allowed form, name reference) error {
	what := map[form]string{entityName: "entity type", commonName: "common type", anyName: "type"}[allowed]
	err := all.file.Errorf(name.span, "there is no %s `%s`", what, name.name).WithCode(code.UnknownType)
	switch other, found := all.lookUp(n, anyName, name.name); {
	case found && other.form == entityName:
		return err.WithHint("that is an entity type")
	case found:
		return err.WithHint("that type is not an entity type")
	case name.name == "Boolean":
		return err.WithHint("did you mean `Bool`?")
	}
	var declared []string
	add := func(full string) {
		if namespace, base := splitName(full); namespace == n.name && !strings.Contains(name.name, "::") {
			full = base
		}
		declared = append(declared, full)
	}
	for full := range all.entityTypes {
		add(full)
	}
	if allowed != entityName {
		for full := range all.commonTypes {
			add(full)
		}
		for primitive := range primitives {
			add(primitive)
		}
		for _, function := range extension.Functions() {
			add(function.Result)
		}
	}
	return err.WithHint(suggest.Among(name.name, declared))
}
