package tolean

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/schema"
)

// Schema returns a module that defines `schema`.
func Schema(s *schema.Schema) string {
	w := &schemaWriter{names: map[*schema.Type]string{}}
	fmt.Fprintf(&w.definitions, header, "translate-schema")
	entityTypes, actions := written(s.EntityTypes(), w.entityType), written(s.Actions(), w.action)
	return fmt.Sprintf("%s\nset_option maxRecDepth 1000000 in\ndef schema : Schema where\n  entityTypes := .ofList %s\n  actions := .ofList %s\n",
		&w.definitions, lines(entityTypes, "    "), lines(actions, "    "))
}

// schemaWriter gives each record within a type a definition, since common types that are written out can double in size at each level.
type schemaWriter struct {
	definitions strings.Builder
	names       map[*schema.Type]string
}

func (w *schemaWriter) entityType(t *schema.EntityType) string {
	fields := []string{"parents := " + list(t.Parents, text), "attrs := " + w.attributes(t.Attrs)}
	if t.Tags != nil {
		fields = append(fields, "tags := some ("+w.typeOf(t.Tags)+")")
	}
	if len(t.Enum) > 0 {
		fields = append(fields, "enum := some "+list(t.Enum, text))
	}
	return "(" + text(t.Name) + ", { " + strings.Join(fields, ", ") + " })"
}

func (w *schemaWriter) action(a *schema.Action) string {
	return fmt.Sprintf("(%s, { parents := %s, principals := %s, resources := %s, context := %s })",
		uid(a.UID), list(a.Parents, uid), list(a.Principals, text), list(a.Resources, text), w.attributes(a.Context))
}

func (w *schemaWriter) attributes(record *schema.Type) string {
	byName := slices.SortedFunc(slices.Values(record.Attrs), func(a, b schema.Attr) int { return strings.Compare(a.Name, b.Name) })
	return list(byName, func(a schema.Attr) string {
		presence := ".required"
		if a.Optional {
			presence = ".optional"
		}
		return "(" + text(a.Name) + ", " + presence + ", " + w.typeOf(a.Type) + ")"
	})
}

func (w *schemaWriter) typeOf(t *schema.Type) string {
	switch t.Kind {
	case schema.Bool:
		return ".bool none"
	case schema.Long:
		return ".long"
	case schema.String:
		return ".string"
	case schema.Entity:
		return ".entity " + text(t.Name)
	case schema.Set:
		return ".set (" + w.typeOf(t.Element) + ")"
	case schema.Extension:
		return ".ext ." + strings.TrimSuffix(t.Name, "addr") // the model calls ipaddr ip
	default:
		if w.names[t] == "" {
			attributes := w.attributes(t)
			w.names[t] = fmt.Sprint("schema.record", len(w.names))
			fmt.Fprintf(&w.definitions, "\ndef %s : Ty := .record %s\n", w.names[t], attributes)
		}
		return w.names[t]
	}
}
