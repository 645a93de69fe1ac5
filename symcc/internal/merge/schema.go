// Package merge compares policies that are written for two versions of a schema.
//
// An input has all that either version declares, and each set decides on its own version's view of it, as
// spec/lean/Cedar/Validation/View.lean defines. [Schemas] describes those inputs as one schema. [Merged.Restate]
// rewrites a set so that it decides on the whole input as it did on its view.
package merge

import (
	"cmp"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/schema"
)

// The merged schema has attributes of its own. A NUL keeps their names apart from the user's.
const (
	// A Boolean, beside an attribute that only one version requires: whether the input lacks that attribute.
	// The attribute itself stays required, so that a read without a guard still has a type.
	lacksPrefix = "\x00lacks "
	// A set, for a version and a type: the ancestors that the version sees. See [Merged.hasDetour].
	seenPrefix = "\x00seen "
)

// Merged is a schema with all that either version declares. Where they give one attribute or tag different types,
// or one action different groups, it follows the second.
type Merged struct {
	*schema.Schema

	versions [2]*schema.Schema
	detours  [2]map[typePair]bool
}

// Schemas merges two schemas.
func Schemas(first, second *schema.Schema) *Merged {
	types := mergedTypes{}
	var entityTypes []*schema.EntityType
	for _, declared := range second.EntityTypes() {
		joined := *declared
		if old := first.EntityType(declared.Name); old != nil {
			joined.Parents, joined.Enum = union(old.Parents, declared.Parents), nil
			joined.Attrs, joined.Tags = types.of(old.Attrs, declared.Attrs), types.of(old.Tags, declared.Tags)
			if len(old.Enum) > 0 && len(declared.Enum) > 0 {
				joined.Enum = union(old.Enum, declared.Enum)
			}
		}
		entityTypes = append(entityTypes, &joined)
	}
	for _, old := range first.EntityTypes() {
		if second.EntityType(old.Name) == nil {
			entityTypes = append(entityTypes, new(*old))
		}
	}
	var actions []*schema.Action
	for _, declared := range second.Actions() {
		joined := *declared
		if old := first.Action(declared.UID); old != nil {
			joined.Context = types.of(old.Context, declared.Context)
		}
		actions = append(actions, &joined)
	}
	for _, old := range first.Actions() {
		if second.Action(old.UID) == nil {
			actions = append(actions, old)
		}
	}
	m := &Merged{Schema: schema.New(entityTypes, actions), versions: [2]*schema.Schema{first, second}}
	m.declareDetours()
	return m
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

func recordOf(attrs []schema.Attr) *schema.Type {
	slices.SortFunc(attrs, func(a, b schema.Attr) int { return cmp.Compare(a.Name, b.Name) })
	return &schema.Type{Kind: schema.Record, Attrs: attrs}
}

// mergedTypes remembers its answers because common types can share parts exponentially often.
type mergedTypes map[[2]*schema.Type]*schema.Type

func (known mergedTypes) of(first, second *schema.Type) *schema.Type {
	if first == nil || second == nil || first.Kind != second.Kind || second.Kind != schema.Record {
		return cmp.Or(second, first)
	}
	pair := [2]*schema.Type{first, second}
	if known[pair] == nil {
		var attrs []schema.Attr
		for _, attr := range second.Attrs {
			old, inBoth := first.Attr(attr.Name)
			attr.Type = known.of(old.Type, attr.Type)
			if inBoth && old.Optional != attr.Optional {
				attr.Optional = false
				attrs = append(attrs, schema.Attr{Name: lacksPrefix + attr.Name, Type: &schema.Type{Kind: schema.Bool}})
			}
			attrs = append(attrs, attr)
		}
		for _, old := range first.Attrs {
			if _, kept := second.Attr(old.Name); !kept {
				attrs = append(attrs, old)
			}
		}
		known[pair] = recordOf(attrs)
	}
	return known[pair]
}

// attributesOf returns the record type of an entity type's attributes, or a record type itself. It is nil for others.
func attributesOf(s *schema.Schema, t *schema.Type) *schema.Type {
	if t.Kind == schema.Record {
		return t
	}
	if declared := s.EntityType(t.Name); declared != nil && t.Kind == schema.Entity {
		return declared.Attrs
	}
	return nil
}

// tagsOf returns the type of an entity type's tags, or nil.
func tagsOf(s *schema.Schema, entityType string) *schema.Type {
	if declared := s.EntityType(entityType); declared != nil {
		return declared.Tags
	}
	return nil
}
