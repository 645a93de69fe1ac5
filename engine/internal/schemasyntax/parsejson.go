package schemasyntax

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// ParseJSON reads a schema in Cedar's JSON format.
func ParseJSON(file *source.File) (*Document, error) {
	root, err := file.ParseJSON()
	if err != nil {
		return nil, err
	}
	if root.Kind == source.JSONArray && (len(root.Items) == 0 || root.Items[0].Get("uid") != nil) {
		return nil, file.Errorf(root.Span, "this is a list of entities, but a schema belongs here").
			WithCode(code.SchemaIsEntities)
	}
	if root.Get("entityTypes").Get("entityTypes") == nil && root.Get("entityTypes") != nil {
		return nil, file.Errorf(root.Get("entityTypes").KeySpan, "a schema's outermost keys are its namespaces").
			WithCode(code.MissingNamespace).
			WithHint(`for no namespace, write {"": {"entityTypes": …, "actions": …}}`)
	}
	p := &jsonParser{file: file}
	document := &Document{file: file}
	for _, member := range p.items(root, source.JSONObject, "a schema") {
		document.namespaces = append(document.namespaces, p.namespace(&member))
	}
	return document, p.err
}

// jsonParser keeps its first error. Each method takes nil for a member that is absent.
type jsonParser struct {
	file    *source.File
	err     error
	nesting int
}

func (p *jsonParser) check(err error) bool {
	if p.err == nil {
		p.err = err
	}
	return p.err == nil
}

func (p *jsonParser) fail(at source.Span, rule, format string, args ...any) {
	p.check(p.file.Errorf(at, format, args...).WithCode(rule))
}

func (p *jsonParser) is(j *source.JSON, kind source.JSONKind, what string) bool {
	return j != nil && p.check(p.file.Expect(j, kind, what))
}

func (p *jsonParser) items(j *source.JSON, kind source.JSONKind, what string) []source.JSON {
	if !p.is(j, kind, what) {
		return nil
	}
	return j.Items
}

func (p *jsonParser) text(j *source.JSON, what string) reference {
	if !p.is(j, source.JSONString, what) {
		return reference{}
	}
	return reference{j.Text, j.Span}
}

// fields checks an object's keys. As in Rust Cedar, an array may give the members by position.
func (p *jsonParser) fields(j *source.JSON, what string, keys ...string) *source.JSON {
	if j != nil && j.Kind == source.JSONArray && len(j.Items) <= len(keys) {
		object := source.JSON{Kind: source.JSONObject, Span: j.Span}
		for i, item := range j.Items {
			item.Key, item.KeySpan = strings.TrimSuffix(keys[i], "?"), item.Span
			object.Items = append(object.Items, item)
		}
		j = &object
	}
	if j == nil || !p.check(p.file.ExpectKeys(j, what, keys...)) {
		return nil
	}
	return j
}

// nullable reads null as an absent member.
func nullable(j *source.JSON) *source.JSON {
	if j == nil || j.Kind == source.JSONNull {
		return nil
	}
	return j
}

func (p *jsonParser) declaration(member, body *source.JSON) declaration {
	declared := declaration{name: member.Key, span: member.KeySpan}
	for _, annotation := range p.items(body.Get("annotations"), source.JSONObject, `"annotations"`) {
		if !lexer.IsWord(annotation.Key) {
			p.fail(annotation.KeySpan, code.SchemaAnnotationName, "an annotation's name must be an identifier")
		}
		declared.annotations = append(declared.annotations, ast.Annotation{Key: annotation.Key, Value: p.text(nullable(&annotation), "an annotation").name})
	}
	return declared
}

func (p *jsonParser) namespace(member *source.JSON) *namespace {
	body := p.fields(member, "a namespace", "commonTypes?", "entityTypes", "actions", "annotations?")
	n := &namespace{declaration: p.declaration(member, body)}
	if n.name == "" && len(n.annotations) > 0 {
		p.fail(body.Get("annotations").KeySpan, code.EmptyNamespaceAnnotated,
			"the empty namespace cannot have annotations")
	}
	for _, item := range p.items(body.Get("commonTypes"), source.JSONObject, `"commonTypes"`) {
		n.commonTypes = append(n.commonTypes, &commonType{p.declaration(&item, &item), p.typeExpr(&item, "annotations?")})
	}
	for _, item := range p.items(body.Get("entityTypes"), source.JSONObject, `"entityTypes"`) {
		n.entityTypes = append(n.entityTypes, p.entityType(&item))
	}
	for _, item := range p.items(body.Get("actions"), source.JSONObject, `"actions"`) {
		n.actions = append(n.actions, p.action(&item))
	}
	return n
}

func (p *jsonParser) entityType(member *source.JSON) *entityType {
	body := p.fields(member, "an entity type", "memberOfTypes?", "shape?", "tags?", "enum?", "annotations?")
	declared := &entityType{
		declaration: p.declaration(member, body),
		parents:     p.references(body, "memberOfTypes"),
		shape:       p.typeExpr(body.Get("shape")),
		tags:        p.typeExpr(body.Get("tags")),
	}
	if enum := body.Get("enum"); enum != nil {
		p.fields(body, "an enumeration", "enum", "annotations?")
		for _, id := range p.items(enum, source.JSONArray, `"enum"`) {
			declared.enum = append(declared.enum, p.text(&id, "an id").name)
		}
		if len(declared.enum) == 0 {
			p.fail(enum.Span, code.EmptyEnumeration, "an enumeration needs at least one id")
		}
	}
	return declared
}

func (p *jsonParser) action(member *source.JSON) *action {
	body := p.fields(member, "an action", "attributes?", "appliesTo?", "memberOf?", "annotations?")
	if attributes := nullable(body.Get("attributes")); attributes != nil {
		p.fail(attributes.KeySpan, code.ActionAttributes, "an action cannot have attributes")
	}
	appliesTo := p.fields(nullable(body.Get("appliesTo")), `"appliesTo"`, "resourceTypes", "principalTypes", "context?")
	declared := &action{
		declaration: p.declaration(member, body),
		principals:  p.references(appliesTo, "principalTypes"),
		resources:   p.references(appliesTo, "resourceTypes"),
		context:     p.typeExpr(appliesTo.Get("context")),
	}
	for _, item := range p.items(nullable(body.Get("memberOf")), source.JSONArray, `"memberOf"`) {
		parent := p.fields(&item, "an action group", "id", "type?")
		actionType := nullable(parent.Get("type"))
		name := p.text(actionType, "an action's type").name
		if actionType != nil && name == "" {
			p.fail(actionType.Span, code.EmptyActionType, "an action's type cannot be empty")
		}
		declared.parents = append(declared.parents, actionReference{reference{name, item.Span}, p.text(parent.Get("id"), "an action's id").name})
	}
	return declared
}

func (p *jsonParser) references(object *source.JSON, key string) []reference {
	var names []reference
	for _, item := range p.items(object.Get(key), source.JSONArray, `"`+key+`"`) {
		names = append(names, p.text(&item, "an entity type"))
	}
	return names
}

// typeExpr reads a type, whose object may also have the extra keys.
func (p *jsonParser) typeExpr(j *source.JSON, extra ...string) *typeExpr {
	if !p.is(j, source.JSONObject, "a type") {
		return nil
	}
	kind := p.text(j.Get("type"), `"type"`)
	keys := func(own ...string) { p.fields(j, "this type", append(append(own, "type"), extra...)...) }
	switch kind.name {
	case "Long", "String":
		keys()
		return &typeExpr{form: builtinName, reference: kind}
	case "Boolean":
		keys()
		return &typeExpr{form: builtinName, reference: reference{"Bool", kind.span}}
	case "Extension":
		keys("name")
		name := p.text(j.Get("name"), `"name"`)
		if extension.Constructor(name.name) == nil {
			p.fail(name.span, code.UnknownExtensionType, "there is no extension type `%s`", name.name)
		}
		return &typeExpr{form: builtinName, reference: name}
	case "Entity":
		keys("name")
		return &typeExpr{form: entityName, reference: p.text(j.Get("name"), `"name"`)}
	case "EntityOrCommon":
		keys("name")
		return &typeExpr{form: anyName, reference: p.text(j.Get("name"), `"name"`)}
	case "Set":
		keys("element")
		defer p.nest(j)()
		return &typeExpr{form: setType, reference: reference{span: j.Span}, element: p.typeExpr(j.Get("element"))}
	case "Record":
		keys("attributes", "additionalAttributes?")
		defer p.nest(j)()
		return p.record(j)
	}
	if j.Get("type") == nil {
		p.fail(j.Span, code.TypeWithoutKind, `a type lacks the key "type"`)
	}
	keys()
	return &typeExpr{form: commonName, reference: kind}
}

func (p *jsonParser) nest(j *source.JSON) (leave func()) {
	if p.nesting++; p.nesting > source.MaxNesting {
		p.check(tooDeep(p.file, j.Span))
	}
	return func() { p.nesting-- }
}

func (p *jsonParser) record(j *source.JSON) *typeExpr {
	if open := j.Get("additionalAttributes"); p.is(open, source.JSONBool, `"additionalAttributes"`) && open.Text == "true" {
		p.fail(open.Span, code.OpenRecord, "a record cannot have additional attributes: declare each one")
	}
	record := &typeExpr{form: recordType, reference: reference{span: j.Span}}
	for _, item := range p.items(j.Get("attributes"), source.JSONObject, `"attributes"`) {
		required := item.Get("required")
		record.attributes = append(record.attributes, attribute{
			declaration: p.declaration(&item, &item),
			optional:    p.is(required, source.JSONBool, `"required"`) && required.Text == "false",
			of:          p.typeExpr(&item, "required?", "annotations?"),
		})
	}
	return record
}
