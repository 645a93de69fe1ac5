package schemasyntax

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// ParseCedar reads a schema in Cedar's own syntax.
func ParseCedar(file *source.File) (*Document, error) {
	p := cedarParser{lexer.NewStream(file)}
	if file.LooksLikeJSON() {
		p.Fail(p.Token.Span, code.SchemaIsJSON, "this is JSON, but a schema in Cedar's syntax was asked for")
	}
	document := &Document{file: file}
	var unnamed *namespace
	for !p.AtEnd() {
		annotations := p.Annotations()
		if p.Accept("namespace") {
			document.namespaces = append(document.namespaces, p.namespace(annotations))
			continue
		}
		if unnamed == nil {
			unnamed = &namespace{}
			document.namespaces = append(document.namespaces, unnamed)
		}
		p.declaration(unnamed, annotations, "`namespace`, `entity`, `action` or `type`")
	}
	return document, p.Err()
}

type cedarParser struct{ *lexer.Stream }

func (p cedarParser) namespace(annotations []ast.Annotation) *namespace {
	name := p.path("a namespace's name")
	n := &namespace{declaration: declaration{name.name, name.span, annotations}}
	p.Expect("{")
	for !p.At("}") && !p.AtEnd() {
		p.declaration(n, p.Annotations(), "`entity`, `action` or `type`")
	}
	p.Expect("}")
	return n
}

func (p cedarParser) declaration(n *namespace, annotations []ast.Annotation, wanted string) {
	switch {
	case p.Accept("entity"):
		p.entityTypes(n, annotations)
	case p.Accept("action"):
		p.actions(n, annotations)
	case p.Accept("type"):
		name := p.word("a type's name")
		declared := declaration{name, p.Previous, annotations}
		p.Expect("=")
		n.commonTypes = append(n.commonTypes, &commonType{declared, p.typeExpr()})
	case p.At("permit") || p.At("forbid"):
		p.Fail(p.Token.Span, code.SchemaIsPolicy, "this is a policy, but a schema belongs here")
	default:
		p.Unexpected(wanted)
	}
	p.Expect(";")
}

func (p cedarParser) entityTypes(n *namespace, annotations []ast.Annotation) {
	names := p.declared(annotations, func() string { return p.word("an entity type's name") })
	var body entityType
	if p.Accept("enum") {
		p.Expect("[")
		p.separated(func() { body.enum = append(body.enum, p.String("an id in double quotes")) })
		p.Expect("]")
	} else {
		if p.Accept("in") {
			body.parents = p.entityTypeList()
		}
		if p.Accept("=") || p.At("{") {
			body.shape = p.record()
		}
		if p.Accept("tags") {
			body.tags = p.typeExpr()
		}
	}
	for _, name := range names {
		declared := body
		declared.declaration = name
		n.entityTypes = append(n.entityTypes, &declared)
	}
}

func (p cedarParser) actions(n *namespace, annotations []ast.Annotation) {
	names := p.declared(annotations, func() string { return p.name("an action's name") })
	var body action
	if p.Accept("in") {
		parent := func() { body.parents = append(body.parents, p.actionReference()) }
		if p.Accept("[") {
			p.separated(parent)
			p.Expect("]")
		} else {
			parent()
		}
	}
	if p.Accept("appliesTo") {
		p.appliesTo(&body)
	}
	if p.Accept("attributes") {
		p.Expect("{")
		p.Expect("}")
	}
	for _, name := range names {
		declared := body
		declared.declaration = name
		n.actions = append(n.actions, &declared)
	}
}

func (p cedarParser) appliesTo(a *action) {
	keyword, given := p.Previous, map[string]bool{}
	p.Expect("{")
	p.List("}", func() {
		if !p.At("principal") && !p.At("resource") && !p.At("context") {
			p.Unexpected("`principal`, `resource` or `context`")
		}
		key := p.Next()
		if given[key.Text] {
			p.Fail(key.Span, code.AppliesToTwice, "`appliesTo` gives `%s` twice", key.Text)
		}
		given[key.Text] = true
		p.Expect(":")
		switch {
		case key.Text == "principal":
			a.principals = p.applicableTypes(key)
		case key.Text == "resource":
			a.resources = p.applicableTypes(key)
		case p.At("{"):
			a.context = p.record()
		default:
			a.context = &typeExpr{form: commonName, reference: p.path("a record type or the name of one")}
		}
	})
	for _, key := range []string{"principal", "resource"} {
		if !given[key] {
			p.Fail(keyword, code.AppliesToLacks, "`appliesTo` lacks `%s`", key).WithHint("it needs both `principal` and `resource`")
		}
	}
}

func (p cedarParser) applicableTypes(key lexer.Token) []reference {
	types := p.entityTypeList()
	if len(types) == 0 {
		p.Fail(key.Span.To(p.Previous), code.AppliesToEmpty, "`%s` needs at least one entity type", key.Text).
			WithHint("for an action that is only a group, leave out `appliesTo`")
	}
	return types
}

func (p cedarParser) entityTypeList() []reference {
	if !p.Accept("[") {
		return []reference{p.path("an entity type")}
	}
	var types []reference
	if !p.At("]") {
		p.separated(func() { types = append(types, p.path("an entity type")) })
	}
	p.Expect("]")
	return types
}

func (p cedarParser) actionReference() actionReference {
	start := p.Token.Span
	var path []string
	for p.Token.Kind == lexer.Identifier && p.Peek().Text == "::" {
		path = append(path, p.word("a namespace"))
		p.Next()
	}
	var id string
	if path == nil {
		id = p.name("an action")
	} else {
		id = p.String("an action's id in double quotes")
	}
	return actionReference{reference{strings.Join(path, "::"), start.To(p.Previous)}, id}
}

func (p cedarParser) typeExpr() *typeExpr {
	if p.At("{") {
		return p.record()
	}
	name := p.path("a type")
	if name.name != "Set" || !p.Accept("<") {
		return &typeExpr{form: anyName, reference: name}
	}
	p.Enter()
	defer p.Leave()
	element := p.typeExpr()
	p.Expect(">")
	return &typeExpr{form: setType, reference: reference{span: name.span.To(p.Previous)}, element: element}
}

func (p cedarParser) record() *typeExpr {
	p.Enter()
	defer p.Leave()
	record, start, position := &typeExpr{form: recordType}, p.Token.Span, map[string]int{}
	p.Expect("{")
	p.List("}", func() {
		annotations := p.Annotations()
		name := p.name("an attribute's name")
		declared := attribute{declaration: declaration{name, p.Previous, annotations}}
		declared.optional = p.Accept("?")
		p.Expect(":")
		declared.of = p.typeExpr()
		// As in Rust Cedar, the last attribute of a name replaces the others.
		if i, repeated := position[name]; repeated {
			record.attributes[i] = declared
		} else {
			position[name] = len(record.attributes)
			record.attributes = append(record.attributes, declared)
		}
	})
	record.span = start.To(p.Previous)
	return record
}

// declared reads the names that one declaration gives.
func (p cedarParser) declared(annotations []ast.Annotation, readName func() string) []declaration {
	var names []declaration
	p.separated(func() {
		name := readName()
		names = append(names, declaration{name, p.Previous, annotations})
	})
	return names
}

// separated reads one or more items with commas between them, and none after the last.
func (p cedarParser) separated(item func()) {
	for item(); p.Accept(","); {
		item()
	}
}

func (p cedarParser) path(what string) reference {
	start := p.Token.Span
	parts := []string{p.word(what)}
	for p.Accept("::") {
		parts = append(parts, p.word(what))
	}
	return reference{strings.Join(parts, "::"), start.To(p.Previous)}
}

// name reads an identifier or a string.
func (p cedarParser) name(what string) string {
	if p.Token.Kind == lexer.String {
		return p.String(what)
	}
	return p.word(what)
}

// word reads an identifier. In a schema __cedar is one, though no type or namespace may be declared with it.
func (p cedarParser) word(what string) string {
	if p.At("__cedar") {
		return p.Next().Text
	}
	return p.Identifier(what)
}
