package targets

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/gen"
)

// service uses the engine as a long-lived program does: with one policy set and one response throughout.
type service struct {
	policies *engine.PolicySet
	entities *engine.Entities
	earlier  []*engine.Entities
	requests []parsedRequest
	response engine.Response
}

type parsedRequest struct {
	engine.Request
	err error
}

func newService(c gen.Case) *service {
	return &service{requests: each.Of(impl.InShortForms(c).Requests, func(declared ast.Request) parsedRequest {
		request, err := engine.ParseRequest("request", []byte(cedarjson.PrintRequest(declared)), c.Schema)
		return parsedRequest{request, err}
	})}
}

func (s *service) load(c gen.Case) (err error) {
	if s.policies, err = engine.NewPolicySet(c.Policies); err == nil {
		s.entities, err = engine.NewEntities(c.Entities, c.Schema)
	}
	return err
}

// adopt moves on to a new store, unless making it failed.
func (s *service) adopt(entities *engine.Entities, err error) error {
	if err == nil {
		s.earlier, s.entities = append(s.earlier, s.entities), entities
	}
	return err
}

// reload makes a store with the same content as one that is made of the case's entities.
func reload(way string, from *engine.Entities, c gen.Case) (*engine.Entities, error) {
	switch way {
	case "json":
		return engine.ParseEntities("entities", []byte(cedarjson.PrintEntities(c.Entities)), c.Schema)
	case "values":
		return engine.EntitiesOf(c.Schema, slices.Collect(from.All())...)
	case "changes":
		return wornOut(from)
	}
	return engine.NewEntities(c.Entities, c.Schema)
}

// wornOut puts the same entities in a store so often that it is built anew.
func wornOut(store *engine.Entities) (_ *engine.Entities, err error) {
	all := slices.Collect(store.All())
	for written := 0; written < 2*len(all)+40 && err == nil; written += max(1, len(all)) {
		store, err = store.With(all...)
	}
	return store, err
}

func (s *service) respond() impl.Answer {
	return impl.Answer{Responses: each.Of(s.requests, func(request parsedRequest) impl.Response {
		if request.err != nil {
			return impl.Response{Refused: true, Message: request.err.Error()}
		}
		s.policies.AuthorizeInto(&s.response, s.entities, request.Request)
		return comparableResponse(s.response)
	})}
}

// comparableResponse copies a response, and puts it in the model's order.
func comparableResponse(r engine.Response) impl.Response {
	failures := each.Of(r.Errors, func(e engine.PolicyError) impl.PolicyError {
		return impl.PolicyError{ID: e.PolicyID, Failure: impl.Failure{Kind: string(e.Err.Kind)}}
	})
	slices.SortFunc(failures, func(a, b impl.PolicyError) int { return strings.Compare(a.ID, b.ID) })
	return impl.Response{Allowed: r.Decision == engine.Allow, Determining: slices.Sorted(slices.Values(r.Determining)), Errors: failures}
}
