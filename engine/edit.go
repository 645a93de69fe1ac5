package engine

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// With returns a store that has these entities, each in place of any of its name. The old store stays as it is, and may be nil.
// It is an error if they make a cycle, or do not conform to the store's schema, or if two of one name differ.
//
// The two stores share all else, so the cost is that of the change, even for a group with many members. But once about as many
// changes have been made as the store has entities, one call builds it anew, to free what they replaced.
func (e *Entities) With(entities ...Entity) (*Entities, error) {
	changed, err := e.orNone().declare(entities, false)
	return changed.renewed(), err
}

// Overlay is [Entities.With] for a request's own entities. It never builds the store anew, so its cost does not depend on
// the store's size. A store that is to last should not be made of one overlay upon another.
func (e *Entities) Overlay(entities ...Entity) (*Entities, error) {
	return e.orNone().declare(entities, true)
}

// Without returns a store that lacks these entities, as if their declarations were taken out of a file. So an entity that names
// one of them as its parent is still in it, though no longer in its ancestors. A name that the store lacks is passed over.
// It is an error to remove an action that the store's schema supplies. The cost is as for [Entities.With].
func (e *Entities) Without(uids ...value.EntityUID) (*Entities, error) {
	e = e.orNone()
	editor := e.edit()
	for _, uid := range uids {
		if e.schema != nil && e.schema.Action(uid) != nil {
			return nil, code.Errorf(code.DeclaredAction, "the action `%s` cannot be removed, since the schema declares it", uid)
		}
		editor.Remove(uid)
	}
	changed, err := e.finish(&editor, false)
	return changed.renewed(), err
}

func (e *Entities) declare(entities []Entity, overlay bool) (*Entities, error) {
	editor := e.edit()
	given := map[value.EntityUID]int{}
	for i, entity := range entities {
		if err := entity.complete(); err != nil {
			return nil, err
		}
		if err := entity.check(e.schema); err != nil {
			return nil, err
		}
		if first, repeated := given[entity.UID]; repeated && !entity.sameAs(entities[first]) {
			return nil, declaredTwice(entity.UID)
		}
		given[entity.UID] = i
		if e.schema == nil || !entity.UID.IsAction() {
			editor.Declare(entity.UID, entity.Attrs, entity.Tags, entity.Parents)
		} else if err := e.checkAction(entity); err != nil {
			return nil, err
		}
	}
	return e.finish(&editor, overlay)
}

// checkAction lets an action be given again if that leaves it in the groups that the schema gives it.
func (e *Entities) checkAction(action Entity) error {
	ancestors := slices.Clone(action.Parents)
	for _, parent := range action.Parents {
		ancestors = append(ancestors, e.schema.ActionAncestors(parent)...)
	}
	return conform.Action(e.schema, action.UID, ancestors)
}

func (e *Entity) sameAs(other Entity) bool {
	parents := func(of *Entity) []value.EntityUID {
		return slices.Compact(slices.SortedFunc(slices.Values(of.Parents), value.EntityUID.Compare))
	}
	return other.complete() == nil && e.Attrs.Equal(other.Attrs) && e.Tags.Equal(other.Tags) && slices.Equal(parents(e), parents(&other))
}

func (e *Entities) edit() store.Editor {
	if e.store.Exhausted() {
		return new(e.store.Rebuilt()).Edit()
	}
	return e.store.Edit()
}

func (e *Entities) finish(editor *store.Editor, overlay bool) (*Entities, error) {
	changed, cycle := editor.Finish(overlay)
	if cycle != nil {
		return nil, cycleError(cycle)
	}
	return &Entities{changed, e.schema}, nil
}

// renewed builds a worn store anew.
func (e *Entities) renewed() *Entities {
	if e == nil || !e.store.Worn() {
		return e
	}
	return &Entities{e.store.Rebuilt(), e.schema}
}
