package write

import (
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// SchemaJSON writes a schema in the JSON syntax.
func SchemaJSON(d *dice.Dice, s *schema.Schema) *JSON {
	defer d.Leave(d.Enter())
	l := newLayout(d, s)
	document := object()
	for _, namespace := range l.namespaces {
		commons, types, actions := object(), object(), object()
		for i, c := range l.commons {
			if base, here := declaredIn(namespace, c.name); here {
				commons.With(base, l.annotated(l.typeJSON(place{namespace, i}, c.typ)))
			}
		}
		for _, t := range s.EntityTypes() {
			if base, here := declaredIn(namespace, t.Name); here {
				types.With(base, l.annotated(l.entityJSON(namespace, t)))
			}
		}
		for _, action := range s.Actions() {
			if action.UID.Type == world.Qualify(namespace, "Action") {
				actions.With(action.UID.ID, l.annotated(l.actionJSON(namespace, action)))
			}
		}
		body := field("entityTypes", types).With("actions", actions)
		if len(commons.Keys) > 0 || d.Chance(20) {
			body.With("commonTypes", commons)
		}
		if namespace != "" {
			l.annotated(body)
		}
		document.With(namespace, body)
	}
	return document
}

func (l *layout) annotated(j *JSON) *JSON {
	if l.d.Chance(4) {
		j.With("annotations", field("doc", str(sample.Text(l.d, false))))
	}
	return j
}

func (l *layout) namesJSON(namespace string, names []string) *JSON {
	return arrayOf(repeating(l.d, names), func(name string) *JSON { return str(l.relative(namespace, name)) })
}

func (l *layout) entityJSON(namespace string, t *schema.EntityType) *JSON {
	if t.Enum != nil {
		return field("enum", arrayOf(t.Enum, str))
	}
	j := object()
	if len(t.Parents) > 0 || l.d.Coin() {
		j.With("memberOfTypes", l.namesJSON(namespace, t.Parents))
	}
	if len(t.Attrs.Attrs) > 0 || l.d.Coin() {
		j.With("shape", l.typeJSON(l.in(namespace), t.Attrs))
	}
	if t.Tags != nil {
		j.With("tags", l.typeJSON(l.in(namespace), t.Tags))
	}
	return j
}

func (l *layout) actionJSON(namespace string, action *schema.Action) *JSON {
	j := object()
	if len(action.Parents) > 0 || l.d.Chance(20) {
		j.With("memberOf", arrayOf(repeating(l.d, action.Parents), func(group value.EntityUID) *JSON {
			if group.Type = l.groupType(namespace, group); group.Type != "" {
				return typeAndID(group)
			}
			return field("id", str(group.ID))
		}))
	}
	if len(action.Principals) > 0 || l.d.Chance(30) {
		applies := field("principalTypes", l.namesJSON(namespace, action.Principals)).With("resourceTypes", l.namesJSON(namespace, action.Resources))
		if len(action.Context.Attrs) > 0 || l.d.Chance(30) {
			applies.With("context", l.typeJSON(l.in(namespace), action.Context))
		}
		j.With("appliesTo", applies)
	}
	return j
}

func (l *layout) typeJSON(at place, t *schema.Type) *JSON {
	defer l.d.Leave(l.d.Enter())
	named := func(form, name string) *JSON { return field("type", str(form)).With("name", str(name)) }
	switch name := l.commonName(at, t); {
	case name != "":
		return dice.Pick(l.d, field("type", str(name)), named("EntityOrCommon", name))
	case t.Kind == schema.Entity:
		return named(dice.Pick(l.d, "Entity", "Entity", "EntityOrCommon"), l.relative(at.namespace, t.Name))
	case t.Kind == schema.Set:
		return field("type", str("Set")).With("element", l.typeJSON(at, t.Element))
	case t.Kind == schema.Record:
		attrs := object()
		for _, attr := range t.Attrs {
			j := l.annotated(l.typeJSON(at, attr.Type))
			if attr.Optional || l.d.Chance(20) {
				j.With("required", bare(!attr.Optional))
			}
			attrs.With(attr.Name, j)
		}
		return field("type", str("Record")).With("attributes", attrs)
	case l.d.Chance(15):
		return named("EntityOrCommon", l.builtin(at.namespace, t))
	case t.Kind == schema.Extension:
		return named("Extension", t.Name)
	case t.Kind == schema.Bool:
		return field("type", str("Boolean"))
	default:
		return field("type", str(t.String()))
	}
}
