package world

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// absentID is the id of entities that no store holds.
const absentID = "ghost"

func (w *World) id() string {
	defer w.d.Leave(w.d.Enter())
	if w.d.Chance(20) {
		return sample.Text(w.d, !w.Solvable)
	}
	return dice.Pick(w.d, "a", "b", "c", "d", "e", "A", "alice")
}

// populate makes the store. The types share their ids.
func (w *World) populate() {
	d := w.d
	ids := sample.Distinct(5, w.id)
	if near := sample.NearText(d, ids[0]); !slices.Contains(ids, near) {
		ids = slices.Insert(ids, 1, near)
	}
	if w.rarelyLarge(100) {
		ids = sample.Twins(d, 4)
	}
	var uids []value.EntityUID
	for _, t := range w.Schema.EntityTypes() {
		w.ids[t.Name] = slices.Compact(slices.Sorted(slices.Values(t.Enum)))
		if t.Enum == nil {
			w.ids[t.Name] = dice.Some(d, min(d.Between(2, 4), 1+w.size(2, 9/len(w.typeNames)+1)), ids[:min(4, len(ids))])
		}
		for _, id := range w.ids[t.Name] {
			uids = append(uids, value.EntityUID{Type: t.Name, ID: id})
		}
	}
	for _, action := range w.Schema.Actions() {
		w.ids[action.UID.Type] = append(w.ids[action.UID.Type], action.UID.ID)
		w.parents[action.UID] = action.Parents
	}
	w.connect(dice.Shuffle(d, uids))
	if w.rarelyLarge(25) {
		uids = append(uids, w.lengthen(uids)...)
	}
	for _, uid := range uids {
		if w.Solvable || !d.Chance(3) {
			w.Entities = append(w.Entities, w.entity(uid))
		}
	}
	if w.Schemaless || d.Chance(25) {
		for _, action := range w.Schema.Actions() {
			w.Entities = append(w.Entities, ast.Entity{UID: action.UID, Parents: action.Parents})
		}
	}
	dice.Shuffle(d, w.Entities)
}

// connect gives each entity parents among those after it.
func (w *World) connect(uids []value.EntityUID) {
	d := w.d
	defer d.Leave(d.Enter())
	density := dice.Pick(d, 25, 40, 70)
	for i, uid := range uids {
		allowed := w.Schema.EntityType(uid.Type).Parents
		var parents []value.EntityUID
		for _, parent := range uids[i+1:] {
			// Later parents are rarer, or most ancestors would be parents too.
			if slices.Contains(allowed, parent.Type) && d.Chance((density+20)/(1+len(parents))) {
				parents = append(parents, parent)
			}
		}
		if len(allowed) > 0 && !w.Solvable && d.Chance(8) {
			if t := dice.Pick(d, allowed...); w.Schema.EntityType(t).Enum == nil {
				parents = append(parents, value.EntityUID{Type: t, ID: absentID})
			}
		}
		w.parents[uid] = dice.Shuffle(d, parents)
	}
}

// lengthen puts a chain of new entities between one and its parents, if some type can be in itself.
func (w *World) lengthen(uids []value.EntityUID) (chain []value.EntityUID) {
	at := slices.IndexFunc(uids, func(uid value.EntityUID) bool {
		t := w.Schema.EntityType(uid.Type)
		return slices.Contains(t.Parents, t.Name) && len(t.Attrs.Attrs) < 5 && len(w.parents[uid]) > 0
	})
	if at < 0 {
		return nil
	}
	last := uids[at]
	for i := range 4 + w.d.Size(128) {
		next := value.EntityUID{Type: last.Type, ID: fmt.Sprint("link", i)}
		w.parents[next], w.parents[last] = w.parents[last], []value.EntityUID{next}
		chain, last = append(chain, next), next
	}
	return chain
}

func (w *World) entity(uid value.EntityUID) ast.Entity {
	d := w.d
	defer d.Leave(d.Enter())
	t := w.Schema.EntityType(uid.Type)
	entity := ast.Entity{UID: uid, Attrs: w.record(t.Attrs), Parents: w.parents[uid]}
	if len(entity.Parents) > 0 && d.Chance(3) {
		entity.Parents = append(slices.Clone(entity.Parents), entity.Parents[0])
	}
	if t.Tags != nil {
		var tags []schema.Attr
		for _, key := range w.TagKeys {
			tags = append(tags, schema.Attr{Name: key, Type: t.Tags, Optional: true})
		}
		entity.Tags = w.record(RecordOf(tags...))
	}
	return entity
}

// UID returns an entity of a declared type, which the store most often holds.
func (w *World) UID(entityType string) value.EntityUID {
	defer w.d.Leave(w.d.Enter())
	if t := w.Schema.EntityType(entityType); t != nil && t.Enum == nil && !w.Solvable && w.d.Chance(4) {
		return value.EntityUID{Type: entityType, ID: absentID}
	}
	return value.EntityUID{Type: entityType, ID: dice.Pick(w.d, w.ids[entityType]...)}
}

// Action returns a declared action.
func (w *World) Action() value.EntityUID { return dice.Pick(w.d, w.Schema.Actions()...).UID }

// Ancestor returns the entity or one that it is in.
func (w *World) Ancestor(uid value.EntityUID) value.EntityUID {
	for steps := dice.Pick(w.d, 0, 1, 1, 2, 3, 1000); steps > 0 && len(w.parents[uid]) > 0; steps-- {
		uid = dice.Pick(w.d, w.parents[uid]...)
	}
	return uid
}

// CanBeIn reports whether the schema lets an entity of one type be in one of another.
func (w *World) CanBeIn(descendant, ancestor string) bool {
	reached := []string{descendant}
	for i := 0; i < len(reached); i++ {
		for _, parent := range w.Schema.EntityType(reached[i]).Parents {
			if !slices.Contains(reached, parent) {
				reached = append(reached, parent)
			}
		}
	}
	return slices.Contains(reached, ancestor)
}

// ActionIn reports whether an action is in a group, or is that group.
func (w *World) ActionIn(action, group value.EntityUID) bool {
	return action == group || slices.ContainsFunc(w.parents[action], func(parent value.EntityUID) bool { return w.ActionIn(parent, group) })
}

// Stranger returns an entity that the schema most likely does not allow, with a name like one that it does.
func (w *World) Stranger() value.EntityUID {
	d := w.d
	uid := dice.Pick(d, w.UID(w.TypeName()), w.UID(w.TypeName()), w.Action())
	for _, t := range w.Schema.EntityTypes() {
		if t.Enum != nil && d.Coin() {
			return value.EntityUID{Type: t.Name, ID: sample.NearText(d, t.Enum[0])}
		}
	}
	if uid.IsAction() && d.Chance(70) {
		uid.ID = sample.NearText(d, uid.ID)
		return uid
	}
	namespace, base := Split(uid.Type)
	uid.Type = dice.Pick(d, base, Qualify("Other", base), Qualify("Other", uid.Type), Qualify(namespace, base+"s"), Qualify(uid.Type, base))
	return uid
}
