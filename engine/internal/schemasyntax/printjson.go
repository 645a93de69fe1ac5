package schemasyntax

import (
	"encoding/json"
	"strings"
)

// JSON prints a document in Cedar's JSON format. Keys are sorted, as Rust Cedar sorts declarations.
func (d *Document) JSON() (string, error) {
	namespaces := object{}
	for _, n := range d.namespaces {
		namespaces[n.name] = n.json()
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(namespaces)
	return text.String(), err
}

type object = map[string]any

func (n *namespace) json() object {
	commonTypes, entityTypes, actions := object{}, object{}, object{}
	for _, t := range n.commonTypes {
		commonTypes[t.name] = t.annotate(t.definition.json())
	}
	for _, t := range n.entityTypes {
		entityTypes[t.name] = t.json()
	}
	for _, a := range n.actions {
		actions[a.name] = a.json()
	}
	body := object{"entityTypes": entityTypes, "actions": actions}
	if len(commonTypes) > 0 {
		body["commonTypes"] = commonTypes
	}
	return n.annotate(body)
}

func (d declaration) annotate(body object) object {
	if len(d.annotations) > 0 {
		annotations := object{}
		for _, annotation := range d.annotations {
			annotations[annotation.Key] = annotation.Value
		}
		body["annotations"] = annotations
	}
	return body
}

func (t *entityType) json() object {
	body := object{}
	if t.enum != nil {
		body["enum"] = t.enum
	}
	if len(t.parents) > 0 {
		body["memberOfTypes"] = mapped(t.parents, reference.text)
	}
	if !t.shape.saysNothing() {
		body["shape"] = t.shape.json()
	}
	if t.tags != nil {
		body["tags"] = t.tags.json()
	}
	return t.annotate(body)
}

func (a *action) json() object {
	appliesTo := object{"principalTypes": mapped(a.principals, reference.text), "resourceTypes": mapped(a.resources, reference.text)}
	if !a.context.saysNothing() {
		appliesTo["context"] = a.context.json()
	}
	body := object{"appliesTo": appliesTo}
	if len(a.parents) > 0 {
		body["memberOf"] = mapped(a.parents, func(parent actionReference) object {
			if parent.name == "" {
				return object{"id": parent.id}
			}
			return object{"id": parent.id, "type": parent.name}
		})
	}
	return a.annotate(body)
}

// saysNothing reports whether a shape or a context is absent or empty, which mean the same.
func (t *typeExpr) saysNothing() bool {
	return t == nil || t.form == recordType && len(t.attributes) == 0
}

func (t *typeExpr) json() object {
	_, isPrimitive := primitives[t.name]
	switch {
	case t.form == setType:
		return object{"type": "Set", "element": t.element.json()}
	case t.form == recordType:
		attributes := object{}
		for _, attr := range t.attributes {
			body := attr.annotate(attr.of.json())
			if attr.optional {
				body["required"] = false
			}
			attributes[attr.name] = body
		}
		return object{"type": "Record", "attributes": attributes}
	case t.form == entityName:
		return object{"type": "Entity", "name": t.name}
	case t.form == anyName || t.name == "EntityOrCommon":
		return object{"type": "EntityOrCommon", "name": t.name}
	case t.form == builtinName && t.name == "Bool":
		return object{"type": "Boolean"}
	case t.form == builtinName && !isPrimitive:
		return object{"type": "Extension", "name": t.name}
	}
	return object{"type": t.name}
}
