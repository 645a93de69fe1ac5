package engine

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// AllowedResources returns the entities of the store that the request would be allowed with as its resource, sorted.
// Of the request's own resource only the type counts. An entity that the store lacks is never listed.
func (s *PolicySet) AllowedResources(entities *Entities, request Request) []value.EntityUID {
	return s.allowed(entities, &request, &request.Resource)
}

// AllowedPrincipals is [PolicySet.AllowedResources] for the principal.
func (s *PolicySet) AllowedPrincipals(entities *Entities, request Request) []value.EntityUID {
	return s.allowed(entities, &request, &request.Principal)
}

// allowed tries each candidate through the index, which a residual with its open scope could not use.
func (s *PolicySet) allowed(entities *Entities, request *Request, sought *value.EntityUID) (found []value.EntityUID) {
	var response Response
	entities.orNone().store.Declared(func(candidate *store.Entity) bool {
		uid := candidate.Ref.AsEntity()
		if uid.Type != sought.Type {
			return true
		}
		*sought = uid
		s.AuthorizeInto(&response, entities, *request)
		if response.Decision == Allow {
			found = append(found, uid)
		}
		return true
	})
	slices.SortFunc(found, value.EntityUID.Compare)
	return found
}
