package impl

import (
	"errors"
	"io"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// The engine's adapter goes through the front door with text and JSON, as a service would. This file has what the
// operations share of it.

func engineGreeting() protocol.Reply {
	greeting := protocol.Reply{Protocol: protocol.Version, Name: "the engine", Routes: engineRoutes}
	for _, name := range operationNames {
		greeting.Offers = append(greeting.Offers, operations[name].offered()...)
	}
	return greeting
}

// engineRoutes is filled in by the operations that have any.
var engineRoutes = map[string][]string{}

// ServeEngine answers the protocol with the engine, until in ends.
func ServeEngine(in io.Reader, out io.Writer) error {
	return protocol.Serve(in, out, func(op string, line []byte) (any, error) {
		switch {
		case op == protocol.Hello:
			return engineGreeting(), nil
		case operations[op] == nil:
			return protocol.Reply{Unsupported: &op}, nil
		}
		return operations[op].serve(line)
	})
}

// A check often asks many questions about one schema. A service too reads its schema once, and then shares it.
var recentSchemas, _ = lru.New[string, *schema.Schema](64)

// engineSchema returns nil if the query has none.
func engineSchema(query *protocol.Query) (*schema.Schema, error) {
	if query.Schema == "" {
		return nil, nil
	}
	if s, isRecent := recentSchemas.Get(query.Schema); isRecent {
		return s, nil
	}
	s, err := engine.ParseSchema("schema", []byte(query.Schema))
	if err == nil {
		recentSchemas.Add(query.Schema, s)
	}
	return s, err
}

func enginePolicies(query *protocol.Query) (ast.PolicySet, error) {
	var set ast.PolicySet
	for _, documents := range [][]protocol.Policy{query.Policies, query.Templates} {
		for _, document := range documents {
			parsed, err := engine.ParsePolicies(document.ID, append([]byte(document.Text), document.JSON...))
			if err != nil {
				return set, err
			}
			if len(parsed.Policies) != 1 {
				return set, errors.New("the document is not one policy")
			}
			parsed.Policies[0].ID = document.ID
			set.Policies = append(set.Policies, parsed.Policies[0])
		}
	}
	for _, link := range query.Links {
		slot := func(name string) *value.EntityUID {
			if uid, given := link.Values[name]; given {
				return new(value.EntityUID(uid))
			}
			return nil
		}
		set.Links = append(set.Links, ast.Link{ID: link.NewID, TemplateID: link.TemplateID, Principal: slot("?principal"), Resource: slot("?resource")})
	}
	return set, nil
}

// loaded is a query's schema, policies and entities in the engine.
type loaded struct {
	schema   *schema.Schema
	policies ast.PolicySet
	compiled *engine.PolicySet
	entities *engine.Entities // nil if the query has none
}

func load(query *protocol.Query) (l loaded, err error) {
	if l.schema, err = engineSchema(query); err != nil {
		return l, err
	}
	if l.policies, err = enginePolicies(query); err != nil {
		return l, err
	}
	if l.compiled, err = engine.NewPolicySet(l.policies); err != nil || query.Entities == nil {
		return l, err
	}
	l.entities, err = engine.ParseEntities("entities", query.Entities, l.schema)
	return l, err
}

// eachRequest answers each of a query's requests that is good.
func (l loaded) eachRequest(query *protocol.Query, answer func(engine.Request) protocol.Response) []protocol.Response {
	responses := make([]protocol.Response, len(query.Requests))
	for i, given := range query.Requests {
		request, err := l.request(given)
		if err == nil && query.ValidateRequests {
			err = request.Check(l.schema)
		}
		if err != nil {
			responses[i].Refused = new(err.Error())
		} else {
			responses[i] = answer(request)
		}
	}
	return responses
}

func (l loaded) request(given protocol.Request) (engine.Request, error) {
	declared := ast.Request{
		Principal: value.EntityUID(given.Principal), Action: value.EntityUID(given.Action), Resource: value.EntityUID(given.Resource),
		File: &source.File{Name: "context", Text: string(given.Context)},
	}
	var err error
	if declared.Context, err = cedarjson.ParseContext(declared.File, l.schema, declared.Action); err != nil {
		return engine.Request{}, err
	}
	return engine.NewRequest(declared)
}

// authorize answers the query's requests, with one response reused as a service would.
func (l loaded) authorize(query *protocol.Query, reused *engine.Response) []protocol.Response {
	return l.eachRequest(query, func(request engine.Request) protocol.Response {
		l.compiled.AuthorizeInto(reused, l.entities, request)
		return engineResponse(*reused)
	})
}

func engineResponse(r engine.Response) protocol.Response {
	response := protocol.Response{Decision: r.Decision.String(), Determining: append([]string{}, r.Determining...), Errors: []protocol.PolicyError{}}
	for _, e := range r.Errors {
		response.Errors = append(response.Errors, protocol.PolicyError{Policy: e.PolicyID, Kind: string(e.Err.Kind), Message: e.Err.Message})
	}
	return response
}
