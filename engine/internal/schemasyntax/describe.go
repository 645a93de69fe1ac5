package schemasyntax

import (
	"strconv"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// A type of more nodes than this becomes a common type, so that one which shares nodes prints at its own size.
const inlineNodes = tuning.InlineNodes

// Describe makes a document that resolves to the schema.
func Describe(s *schema.Schema) *Document {
	d := &describer{namespaces: map[string]*namespace{}, described: map[*schema.Type]sizedExpr{}, taken: map[string]bool{}}
	for _, t := range s.EntityTypes() {
		_, base := splitName(t.Name)
		d.taken[base] = true
	}
	for _, t := range s.EntityTypes() {
		namespace, base := splitName(t.Name)
		described := &entityType{declaration: declaration{name: base}, parents: references(t.Parents), shape: d.inline(t.Attrs).typeExpr, enum: t.Enum}
		if t.Tags != nil {
			described.tags = d.typeExpr(t.Tags).typeExpr
		}
		n := d.namespace(namespace)
		n.entityTypes = append(n.entityTypes, described)
	}
	for _, a := range s.Actions() {
		namespace, _ := splitName(a.UID.Type)
		described := &action{
			declaration: declaration{name: a.UID.ID},
			parents:     mapped(a.Parents, func(uid value.EntityUID) actionReference { return actionReference{reference{name: uid.Type}, uid.ID} }),
			principals:  references(a.Principals),
			resources:   references(a.Resources),
			context:     d.typeExpr(a.Context).typeExpr,
		}
		n := d.namespace(namespace)
		n.actions = append(n.actions, described)
	}
	return &d.document
}

type describer struct {
	document   Document
	namespaces map[string]*namespace
	described  map[*schema.Type]sizedExpr
	taken      map[string]bool // the names that a common type would hide or be hidden by
	named      int
}

type sizedExpr struct {
	*typeExpr
	nodes int
}

func references(names []string) []reference {
	return mapped(names, func(name string) reference { return reference{name: name} })
}

func (d *describer) namespace(name string) *namespace {
	if d.namespaces[name] == nil {
		d.namespaces[name] = &namespace{declaration: declaration{name: name}}
		d.document.namespaces = append(d.document.namespaces, d.namespaces[name])
	}
	return d.namespaces[name]
}

func (d *describer) typeExpr(t *schema.Type) sizedExpr {
	described, done := d.described[t]
	if !done {
		// Within a namespace that has actions, only a common type can name the Action type outside it.
		if described = d.inline(t); described.nodes > inlineNodes || t.Kind == schema.Entity && t.Name == "Action" {
			described = sizedExpr{d.asCommonType(described.typeExpr), 1}
		}
		d.described[t] = described
	}
	return described
}

func (d *describer) inline(t *schema.Type) sizedExpr {
	switch t.Kind {
	case schema.Entity:
		return sizedExpr{&typeExpr{form: entityName, reference: reference{name: t.Name}}, 1}
	case schema.Set:
		element := d.typeExpr(t.Element)
		return sizedExpr{&typeExpr{form: setType, element: element.typeExpr}, element.nodes + 1}
	case schema.Record:
		record := sizedExpr{&typeExpr{form: recordType}, 1}
		for _, attr := range t.Attrs {
			of := d.typeExpr(attr.Type)
			record.attributes = append(record.attributes, attribute{declaration{name: attr.Name}, attr.Optional, of.typeExpr})
			record.nodes += of.nodes
		}
		return record
	}
	return sizedExpr{&typeExpr{form: builtinName, reference: reference{name: t.String()}}, 1}
}

func (d *describer) asCommonType(definition *typeExpr) *typeExpr {
	name := ""
	for name == "" || d.taken[name] {
		d.named++
		name = "Type" + strconv.Itoa(d.named)
	}
	n := d.namespace("")
	n.commonTypes = append(n.commonTypes, &commonType{declaration{name: name}, definition})
	return &typeExpr{form: commonName, reference: reference{name: name}}
}
