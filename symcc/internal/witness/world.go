// Package witness holds a concrete request and store, makes them complete, and makes them small.
package witness

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Numbers makes values of the extension types that are one signed number, each value of which is valid.
var Numbers = map[string]func(int64) value.Value{
	"decimal": extension.Decimal, "datetime": extension.Datetime, "duration": extension.Duration,
}

// World is a request and a store.
type World struct {
	Principal, Action, Resource value.EntityUID
	Context                     value.Value
	// Roots are entities that the store must hold although nothing in the world may refer to them.
	Roots []value.EntityUID
	// Absent marks the entities that the store lacks, whatever their entries say.
	Absent map[value.EntityUID]bool
	// Oversized is set once a required attribute has been left out for its size. The world then does not conform.
	Oversized error

	sizes    Sizes
	schema   *schema.Schema
	entities map[value.EntityUID]*Entity
}

// Entity is an entry in the store. Attrs and Tags are records.
type Entity struct {
	Attrs, Tags value.Value
	Parents     []value.EntityUID
}

// New makes a world with an empty context and store.
func New(s *schema.Schema) *World {
	return &World{Context: value.Record(), Absent: map[value.EntityUID]bool{}, sizes: Sizes{}, schema: s, entities: map[value.EntityUID]*Entity{}}
}

// Entity returns an entity's entry, which it adds if need be.
func (w *World) Entity(uid value.EntityUID) *Entity {
	if w.entities[uid] == nil {
		w.entities[uid] = &Entity{Attrs: value.Record(), Tags: value.Record()}
		if action := w.schema.Action(uid); action != nil {
			w.entities[uid].Parents = slices.Clone(action.Parents)
		}
	}
	return w.entities[uid]
}

// UIDs returns the names of the entities, in order.
func (w *World) UIDs() []value.EntityUID {
	return slices.SortedFunc(maps.Keys(w.entities), value.EntityUID.Compare)
}

// AddParent adds an edge unless it is there.
func (w *World) AddParent(child, parent value.EntityUID) {
	if entity := w.Entity(child); !slices.Contains(entity.Parents, parent) {
		entity.Parents = append(entity.Parents, parent)
	}
}

// Ancestors returns an entity's ancestors, nearest first.
func (w *World) Ancestors(uid value.EntityUID) []value.EntityUID {
	found := []value.EntityUID{uid}
	for i := 0; i < len(found); i++ {
		for _, parent := range w.Entity(found[i]).Parents {
			if !slices.Contains(found, parent) {
				found = append(found, parent)
			}
		}
	}
	return found[1:]
}

// With returns the record with an attribute set.
func With(record value.Value, name string, v value.Value) value.Value {
	return value.Record(append([]value.Field{{Name: name, Value: v}}, record.Fields()...)...)
}

// Plainest returns the value that stands where any of the type would do.
func (w *World) Plainest(t *schema.Type) value.Value {
	switch t.Kind {
	case schema.Long:
		return value.Long(0)
	case schema.String:
		return value.String("")
	case schema.Entity:
		return value.Entity(w.anyEntity(t.Name))
	case schema.Set:
		return value.Set()
	case schema.Record:
		return w.filled(value.Record(), t)
	case schema.Extension:
		if t.Name == "ipaddr" {
			return extension.IP(netip.PrefixFrom(netip.IPv4Unspecified(), 32))
		}
		return Numbers[t.Name](0)
	default:
		return value.Bool(false)
	}
}

func (w *World) anyEntity(entityType string) value.EntityUID {
	declared := w.schema.EntityType(entityType)
	switch actions := w.schema.Actions(); {
	case declared == nil:
		return actions[slices.IndexFunc(actions, func(a *schema.Action) bool { return a.UID.Type == entityType })].UID
	case len(declared.Enum) > 0:
		return value.EntityUID{Type: entityType, ID: declared.Enum[0]}
	}
	return value.EntityUID{Type: entityType, ID: "any"}
}

// filled returns the record with the required attributes that it lacks.
func (w *World) filled(record value.Value, t *schema.Type) value.Value {
	fields := slices.Clone(record.Fields())
	for _, attr := range t.Attrs {
		switch _, present := record.Get(attr.Name); {
		case present || attr.Optional:
		case w.sizes.TooLarge(attr.Type):
			w.Oversized = &SizeError{What: "the required attribute " + value.Quote(attr.Name)}
		default:
			fields = append(fields, value.Field{Name: attr.Name, Value: w.Plainest(attr.Type)})
		}
	}
	return value.Record(fields...)
}

// Complete adds each required attribute and each entity that is referred to. It returns the entities that matter,
// in order: those that the request and the roots lead to, and those with parents or tags.
func (w *World) Complete() []value.EntityUID {
	seen := map[value.EntityUID]bool{}
	var visit func(value.Value)
	visitEntity := func(uid value.EntityUID) {
		if seen[uid] {
			return
		}
		seen[uid] = true
		entity := w.Entity(uid)
		if w.Absent[uid] {
			return
		}
		if declared := w.schema.EntityType(uid.Type); declared != nil {
			entity.Attrs = w.filled(entity.Attrs, declared.Attrs)
		}
		visit(entity.Attrs)
		visit(entity.Tags)
		for _, parent := range entity.Parents {
			visit(value.Entity(parent))
		}
	}
	visit = func(v value.Value) {
		if v.Kind() == value.KindEntity {
			visitEntity(v.AsEntity())
		}
		for _, element := range v.Elements() {
			visit(element)
		}
		for _, field := range v.Fields() {
			visit(field.Value)
		}
	}
	w.Context = w.filled(w.Context, w.schema.Action(w.Action).Context)
	visit(w.Context)
	for _, uid := range append([]value.EntityUID{w.Principal, w.Action, w.Resource}, w.Roots...) {
		visitEntity(uid)
	}
	for _, uid := range w.UIDs() {
		if entity := w.entities[uid]; !uid.IsAction() && !w.Absent[uid] && len(entity.Parents)+len(entity.Tags.Fields()) > 0 {
			visitEntity(uid)
		}
	}
	return slices.SortedFunc(maps.Keys(seen), value.EntityUID.Compare)
}

// Missing completes the world, and returns the entities that matter and that the store lacks.
func (w *World) Missing() []value.EntityUID {
	return slices.DeleteFunc(w.Complete(), func(uid value.EntityUID) bool { return !w.Absent[uid] })
}

// Declarations completes the world, and gives the request and the entities that matter as data.
func (w *World) Declarations() (ast.Request, []ast.Entity) {
	var entities []ast.Entity
	for _, uid := range w.Complete() {
		if w.Absent[uid] {
			continue
		}
		entity := w.entities[uid]
		declared := ast.Entity{UID: uid, Attrs: extension.Spell(entity.Attrs), Parents: slices.SortedFunc(slices.Values(entity.Parents), value.EntityUID.Compare)}
		if len(entity.Tags.Fields()) > 0 {
			declared.Tags = extension.Spell(entity.Tags)
		}
		entities = append(entities, declared)
	}
	return ast.Request{Principal: w.Principal, Action: w.Action, Resource: w.Resource, Context: extension.Spell(w.Context)}, entities
}
