package store

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/engine/internal/digest"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var (
	serials atomic.Uint64
	noTags  = value.Record()
)

// Builder gathers the entities of a store.
type Builder struct {
	// Copies makes it copy the text that it keeps, so that the store holds on to no large file.
	Copies bool

	known directory // until Build, each entity's number is its place in known.all
	names map[string]string

	entities slab[Entity]
	parents  slab[*Entity]
	fields   slab[value.Field]
	values   slab[value.Value]
	edges    int
}

// Size is how much a store will hold.
type Size struct{ Entities, Parents, Fields, Values int }

// Reserve makes room in an empty builder. It may be given too much or too little.
func (b *Builder) Reserve(size Size) {
	slots := 1 << bits.Len(uint(4*size.Entities))
	pointers := make([]*Entity, slots+size.Entities+size.Parents)
	b.known.slots, b.known.all, b.parents.free = pointers[:slots], pointers[slots:slots:slots+size.Entities], pointers[slots+size.Entities:]
	b.entities.reserve(size.Entities)
	b.fields.reserve(size.Fields)
	b.values.reserve(size.Values)
}

// Fields returns room for a record's fields.
func (b *Builder) Fields(count int) []value.Field { return b.fields.take(count) }

// Values returns room for a set's elements.
func (b *Builder) Values(count int) []value.Value { return b.values.take(count) }

// Name returns what the store keeps for a type's or an attribute's name.
func (b *Builder) Name(name string) string {
	if !b.Copies {
		return name
	}
	return b.oneCopy(name)
}

func (b *Builder) oneCopy(name string) string {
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

// Text returns what the store keeps for a string or an id.
func (b *Builder) Text(text string) string {
	if !b.Copies {
		return text
	}
	return strings.Clone(text)
}

// Value returns a value made of the store's own parts.
func (b *Builder) Value(v value.Value) value.Value {
	switch v.Kind() {
	case value.KindString:
		return value.String(b.Text(v.AsString()))
	case value.KindEntity:
		if known := b.known.Lookup(v); known != nil {
			return known.Ref
		}
		return b.Entity(v.AsEntity()).Ref
	case value.KindSet:
		elements := b.Values(len(v.Elements()))
		for i, element := range v.Elements() {
			elements[i] = b.Value(element)
		}
		return value.Set(elements...)
	case value.KindRecord:
		fields := b.Fields(len(v.Fields()))
		for i, field := range v.Fields() {
			fields[i] = value.Field{Name: b.Name(field.Name), Value: b.Value(field.Value)}
		}
		return value.Record(fields...)
	default:
		return v
	}
}

// Entity returns the entity of that name, which starts out not declared.
func (b *Builder) Entity(uid value.EntityUID) *Entity {
	hash, words, short := digest.Of(uid.Type, uid.ID)
	entity := b.known.probe(&uid, hash, &words, short)
	if entity == nil {
		entity = &b.entities.take(1)[0]
		entity.uid.Type, entity.uid.ID, entity.words, entity.number = b.Name(uid.Type), b.Text(uid.ID), words, int32(len(b.known.all))
		entity.Ref = value.EntityAt(&entity.uid)
		b.known.add(entity)
	}
	return entity
}

// Declare gives an entity its content. It reports false if the entity already has other content.
func (b *Builder) Declare(uid value.EntityUID, attrs, tags value.Value, parentUIDs []value.EntityUID) bool {
	entity := b.Entity(uid)
	parents := b.parents.take(len(parentUIDs))
	for i, parent := range parentUIDs {
		parents[i] = b.Entity(parent)
	}
	parents = inOrder(parents)
	if entity.Declared {
		return entity.Attrs.Equal(attrs) && entity.Tags.Equal(tags) && slices.Equal(entity.Parents, parents)
	}
	entity.declare(attrs, tags)
	entity.Parents = parents
	b.edges += len(parents)
	return true
}

func (e *Entity) declare(attrs, tags value.Value) {
	e.Declared, e.Attrs, e.Tags = true, attrs, &noTags
	if len(tags.Fields()) > 0 {
		e.Tags = new(tags)
	}
}

// inOrder sorts entities by number in place, and drops repeats.
func inOrder(entities []*Entity) []*Entity {
	for i := 1; i < len(entities); i++ {
		if entities[i].number <= entities[i-1].number {
			slices.SortFunc(entities, func(a, b *Entity) int { return cmp.Compare(a.number, b.number) })
			return slices.CompactFunc(entities, sameNumber)
		}
	}
	return entities
}

func sameNumber(a, b *Entity) bool { return a.number == b.number }

// Build finishes the store. If the hierarchy has a cycle it returns that in its place: entities of which each is
// a child of the next, the last being the first again.
func (b *Builder) Build() (Store, []value.EntityUID) {
	numbered, cycle := number(b.known.all)
	if cycle != nil {
		return Store{}, cycle
	}
	var kept slab[Run]
	kept.reserve(len(numbered) + b.edges/2)
	merged := make([]Run, 0, 32)
	for _, entity := range numbered {
		entity.gatherFilter()
		merged = entity.gatherRuns(merged[:0], &kept)
	}
	return Store{directory: directory{slots: b.known.slots}, byNumber: numbered, ofBuilt: new(derived), serial: serials.Add(1)}, nil
}
