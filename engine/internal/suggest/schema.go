package suggest

import (
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// EntityType returns a hint for an entity type that the schema lacks, or "".
func EntityType(s *schema.Schema, name string) string {
	return amongNamed(name, s.EntityTypes(), func(t *schema.EntityType) string { return t.Name })
}

// Action returns a hint for an action that the schema lacks, or "".
func Action(s *schema.Schema, uid value.EntityUID) string {
	return amongNamed(uid.String(), s.Actions(), func(a *schema.Action) string { return a.UID.String() })
}

// Attr returns a hint for an attribute that the record type lacks, or "".
func Attr(record *schema.Type, name string) string {
	if record == nil {
		return ""
	}
	return amongNamed(name, record.Attrs, func(a schema.Attr) string { return a.Name })
}

// EnumID returns a hint for an id that the enumeration lacks, or "".
func EnumID(t *schema.EntityType, uid value.EntityUID) string {
	return amongNamed(uid.String(), t.Enum, func(id string) string { return value.EntityUID{Type: t.Name, ID: id}.String() })
}

func amongNamed[T any](name string, candidates []T, nameOf func(T) string) string {
	names := make([]string, len(candidates))
	for i, candidate := range candidates {
		names[i] = nameOf(candidate)
	}
	return Among(name, names)
}
