package engine

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/radix"
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// AllowedResources returns the entities of the store that the request would be allowed with as its resource, sorted.
// Of the request's own resource only the type counts. An entity that the store lacks is never listed.
//
// A policy that meets an error is ignored without a word, a forbid too. [PolicySet.ListResources] gives the errors.
func (s *PolicySet) AllowedResources(entities *Entities, request Request) []value.EntityUID {
	return s.allowed(entities, &request, eval.Resource, request.Resource.Type)
}

// AllowedPrincipals is [PolicySet.AllowedResources] for the principal.
func (s *PolicySet) AllowedPrincipals(entities *Entities, request Request) []value.EntityUID {
	return s.allowed(entities, &request, eval.Principal, request.Principal.Type)
}

func (s *PolicySet) allowed(entities *Entities, request *Request, sought int, soughtType string) []value.EntityUID {
	var listing slicing.Listing
	request.begin(&listing.Env, entities)
	listing.Open(&s.index, sought)
	ids := listing.Allowed(soughtType)
	found := slices.Grow([]value.EntityUID(nil), len(ids))
	for at := range radix.Order(ids) {
		found = append(found, value.EntityUID{Type: soughtType, ID: ids[at]})
	}
	return found
}
