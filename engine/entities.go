package engine

import (
	"iter"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/plainjson"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Entities is an immutable store of entities and their hierarchy. Any number of goroutines may share it.
// [Entities.With], [Entities.Without] and [Entities.Overlay] make others from it.
type Entities struct {
	store  store.Store
	schema *schema.Schema // nil if it has none
}

// Entity is an entity made of plain values.
type Entity struct {
	UID     value.EntityUID
	Parents []value.EntityUID // direct parents
	Attrs   value.Value       // a record; the zero Value is the empty one
	Tags    value.Value       // likewise
}

// A store may hold on to a file of up to this many bytes. From a larger one it copies what it needs.
const largestKeptFile = tuning.LargestKeptFile

// ParseEntities reads entities as JSON. The schema may be nil; see [NewEntities].
// With one, entity references and extension values need no __entity or __extn wrapper.
func ParseEntities(name string, data []byte, s *schema.Schema) (*Entities, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	quick := &loader{schema: s}
	quick.all.Copies = len(file.Text) > largestKeptFile
	if plainjson.Entities(file.Text, s, &quick.all, func(uid value.EntityUID, attrs, tags value.Value, parents []value.EntityUID) bool {
		return quick.add(&Entity{uid, parents, attrs, tags}) == nil
	}) {
		if entities, _, err := quick.finish(); err == nil {
			return entities, nil
		}
	}
	// The file has a fault, or a form that only the full reader knows.
	return (&loader{schema: s}).load(func(visit func(*ast.Entity) error) error {
		return cedarjson.EachEntity(file, s, func(entity ast.Entity) error { return visit(&entity) })
	})
}

// NewEntities makes a store. An entity may be declared twice only with the same content, and the hierarchy must have no cycle.
// If the schema is not nil, the entities must conform to it, and it supplies the actions.
func NewEntities(entities []ast.Entity, s *schema.Schema) (*Entities, error) {
	size := store.Size{Entities: len(entities)}
	for i := range entities {
		size.Parents += len(entities[i].Parents)
		eval.Measure(entities[i].Attrs, &size)
		eval.Measure(entities[i].Tags, &size)
	}
	l := &loader{schema: s}
	l.reserve(size)
	return l.load(func(visit func(*ast.Entity) error) error {
		for i := range entities {
			if err := visit(&entities[i]); err != nil {
				return err
			}
		}
		return nil
	})
}

// EntitiesOf is [NewEntities] for plain values, which the store shares. The schema may be nil.
func EntitiesOf(s *schema.Schema, entities ...Entity) (*Entities, error) {
	size := store.Size{Entities: len(entities)}
	for i := range entities {
		size.Parents += len(entities[i].Parents)
	}
	l := loader{schema: s}
	l.reserve(size)
	for _, entity := range entities {
		if err := entity.complete(); err != nil {
			return nil, err
		}
		if err := l.add(&entity); err != nil {
			return nil, err
		}
	}
	built, _, err := l.finish()
	return built, err
}

// complete puts the empty record in place of the zero Value, and refuses what is no Cedar record.
func (e *Entity) complete() error {
	for _, record := range [...]*value.Value{&e.Attrs, &e.Tags} {
		switch {
		case record.Kind() == value.KindNone:
			*record = value.Record()
		case record.Kind() != value.KindRecord:
			return code.Errorf(code.NotARecord, "the attributes and tags of `%s` must be records", e.UID)
		case len(record.Fields()) > 0 && !isWhole(*record):
			return code.Errorf(code.ZeroValue, "`%s` holds the zero Value, which is no Cedar value", e.UID)
		}
	}
	return nil
}

// isWhole reports whether a set or a record has no zero Value within it.
func isWhole(v value.Value) bool {
	if v.Kind() == value.KindSet {
		for _, element := range v.Elements() {
			if !isPlain(element) && !isWhole(element) {
				return false
			}
		}
		return true
	}
	fields := v.Fields()
	for i := range fields {
		if field := fields[i].Value; !isPlain(field) && !isWhole(field) {
			return false
		}
	}
	return v.Kind() == value.KindRecord
}

func isPlain(v value.Value) bool {
	return v.Kind() != value.KindNone && v.Kind() != value.KindSet && v.Kind() != value.KindRecord
}

// Get returns an entity, and whether the store has it. Its parents are the caller's to change, and in no particular order.
func (e *Entities) Get(uid value.EntityUID) (Entity, bool) {
	stored := e.orNone().store.Find(&uid)
	if stored == nil || !stored.Declared {
		return Entity{}, false
	}
	return plain(stored), true
}

// All returns the store's entities, in no particular order. The actions that a schema supplies are among them.
func (e *Entities) All() iter.Seq[Entity] {
	return func(yield func(Entity) bool) {
		e.orNone().store.Declared(func(stored *store.Entity) bool { return yield(plain(stored)) })
	}
}

func plain(stored *store.Entity) Entity {
	return Entity{UID: stored.Ref.AsEntity(), Parents: stored.AppendParents(nil), Attrs: stored.Attrs, Tags: *stored.Tags}
}

var noEntities Entities

func (e *Entities) orNone() *Entities {
	if e == nil {
		return &noEntities
	}
	return e
}
