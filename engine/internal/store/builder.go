package store

import (
	"cmp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/engine/value"
)

var (
	serials atomic.Uint64
	noTags  = value.Record()
)

// Builder gathers the entities of a store. It copies what it keeps, so that the store holds on to no file.
type Builder struct {
	known directory // until Build, each entity's number is its place in known.all
	names map[string]string
}

// Name returns the store's one copy of a type's or an attribute's name.
func (b *Builder) Name(name string) string {
	kept, found := b.names[name]
	if !found {
		if b.names == nil {
			b.names = map[string]string{}
		}
		kept = strings.Clone(name)
		b.names[kept] = kept
	}
	return kept
}

// Literal returns the store's copy of a Boolean, Long, string or entity reference.
func (b *Builder) Literal(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindString:
		return value.String(strings.Clone(v.AsString()))
	case value.KindEntity:
		return b.Entity(v.AsEntity()).Ref
	default:
		return v
	}
}

// Entity returns the entity of that name, which starts out not declared.
func (b *Builder) Entity(uid value.EntityUID) *Entity {
	entity := b.known.Find(&uid)
	if entity == nil {
		entity = &Entity{uid: value.EntityUID{Type: b.Name(uid.Type), ID: strings.Clone(uid.ID)}, number: int32(len(b.known.all))}
		entity.Ref = value.EntityAt(&entity.uid)
		b.known.add(entity)
	}
	return entity
}

// Declare gives an entity its content. It reports false if the entity already has other content.
func (b *Builder) Declare(uid value.EntityUID, attrs, tags value.Value, parentUIDs []value.EntityUID) bool {
	entity := b.Entity(uid)
	parents := make([]*Entity, len(parentUIDs))
	for i, parent := range parentUIDs {
		parents[i] = b.Entity(parent)
	}
	slices.SortFunc(parents, func(a, b *Entity) int { return cmp.Compare(a.number, b.number) })
	parents = slices.Compact(parents)
	if entity.Declared {
		return entity.Attrs.Equal(attrs) && entity.Tags.Equal(tags) && slices.Equal(entity.Parents, parents)
	}
	entity.Declared, entity.Attrs, entity.Tags, entity.Parents = true, attrs, &noTags, parents
	if len(tags.Fields()) > 0 {
		entity.Tags = new(tags)
	}
	return true
}

// Build finishes the store. If the hierarchy has a cycle it returns that in its place: entities of which each is
// a child of the next, the last being the first again.
func (b *Builder) Build() (*Store, []value.EntityUID) {
	numbered, cycle := number(b.known.all)
	if cycle != nil {
		return nil, cycle
	}
	store := &Store{directory: directory{slots: b.known.slots}, byNumber: make([]value.Value, len(numbered)), serial: serials.Add(1)}
	var merged []Run
	for i, entity := range numbered {
		store.byNumber[i] = entity.Ref
		entity.gatherFilter()
		merged = entity.gatherRuns(merged[:0])
	}
	return store, nil
}
