// Package merge joins two versions of a schema into one, in which policies written for each can be compared.
package merge

import (
	"cmp"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/schema"
)

// Merged is the second schema, with all that only the first declares added to it. Where both declare an attribute,
// a tag or an action's groups, the second has its way.
type Merged struct {
	*schema.Schema

	versions [2]*schema.Schema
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
			entityTypes = append(entityTypes, old)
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
	return &Merged{schema.New(entityTypes, actions), [2]*schema.Schema{first, second}}
}

func union(a, b []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// mergedTypes remembers its answers because common types can share parts exponentially often.
type mergedTypes map[[2]*schema.Type]*schema.Type

func (known mergedTypes) of(first, second *schema.Type) *schema.Type {
	if first == nil || second == nil || first.Kind != second.Kind || second.Kind != schema.Record {
		return cmp.Or(second, first)
	}
	pair := [2]*schema.Type{first, second}
	if known[pair] == nil {
		joined := &schema.Type{Kind: schema.Record}
		for _, attr := range second.Attrs {
			old, _ := first.Attr(attr.Name)
			attr.Type = known.of(old.Type, attr.Type)
			joined.Attrs = append(joined.Attrs, attr)
		}
		for _, old := range first.Attrs {
			if _, kept := second.Attr(old.Name); !kept {
				joined.Attrs = append(joined.Attrs, old)
			}
		}
		slices.SortFunc(joined.Attrs, func(a, b schema.Attr) int { return cmp.Compare(a.Name, b.Name) })
		known[pair] = joined
	}
	return known[pair]
}
