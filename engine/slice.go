package engine

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// Slice returns the entities that a request can read at a level. On those alone, policies that are valid at the level give
// the response that they give on the whole store, if that and the request conform to the schema.
//
// Each entity has all its ancestors as its parents. The nearest entities come first. The cost does not depend on the store's size.
func (e *Entities) Slice(request Request, level int) []Entity {
	var slice []Entity
	seen := map[value.EntityUID]bool{}
	next := appendReferences([]value.EntityUID{request.Principal, request.Action, request.Resource}, request.Context)
	for ; level > 0 && len(next) > 0; level-- {
		current := next
		next = nil
		for _, uid := range current {
			entity, exists := e.Get(uid)
			if !exists || seen[uid] {
				continue
			}
			seen[uid] = true
			entity.Parents = e.ancestors(entity)
			slice = append(slice, entity)
			next = appendReferences(appendReferences(next, entity.Attrs), entity.Tags)
		}
	}
	return slice
}

// appendReferences passes over sets, since no operator takes an element out of one.
func appendReferences(uids []value.EntityUID, v value.Value) []value.EntityUID {
	if v.Kind() == value.KindEntity {
		return append(uids, v.AsEntity())
	}
	for _, field := range v.Fields() {
		uids = appendReferences(uids, field.Value)
	}
	return uids
}

// ancestors walks up the parents. The store's own walker needs memory for each entity that the store has.
func (e *Entities) ancestors(entity Entity) (found []value.EntityUID) {
	seen := map[value.EntityUID]bool{}
	for pending := entity.Parents; len(pending) > 0; pending = pending[1:] {
		if uid := pending[0]; !seen[uid] {
			seen[uid] = true
			ancestor, _ := e.Get(uid)
			found, pending = append(found, uid), append(pending, ancestor.Parents...)
		}
	}
	slices.SortFunc(found, value.EntityUID.Compare)
	return found
}
