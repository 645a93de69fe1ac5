package engine

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Request asks whether a principal may take an action on a resource.
type Request struct {
	Principal value.EntityUID
	Action    value.EntityUID
	Resource  value.EntityUID
	Context   value.Value // a record; the zero Value is the empty one
}

// NewRequest evaluates a declared request's context.
func NewRequest(declared ast.Request) (Request, error) {
	context, err := eval.Data(declared.Context, nil)
	if err != nil {
		return Request{}, declared.File.Errorf(err.Span, "in the context: %s", err.Message).
			WithCode(code.ContextData)
	}
	return Request{Principal: declared.Principal, Action: declared.Action, Resource: declared.Resource, Context: context}, nil
}

// ParseRequest reads a request as JSON. If the schema is not nil, the request must conform to it.
func ParseRequest(name string, data []byte, s *schema.Schema) (Request, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return Request{}, err
	}
	declared, err := cedarjson.ParseRequest(file, s)
	if err != nil {
		return Request{}, err
	}
	request, err := NewRequest(declared)
	if err != nil || s == nil {
		return request, err
	}
	if err := request.Check(s); err != nil {
		return Request{}, file.Errorf(declared.Span, "%v", err)
	}
	return request, nil
}

// Check returns an error unless the request conforms to the schema.
func (r Request) Check(s *schema.Schema) error {
	if r.Context.Kind() == value.KindNone {
		r.Context = value.Record()
	}
	return conform.Request(s, value.Entity(r.Principal), value.Entity(r.Action), value.Entity(r.Resource), r.Context)
}

func (r *Request) begin(env *eval.Env, entities *Entities) {
	env.Begin(&entities.orNone().store, r.Context)
	env.Set(eval.Principal, &r.Principal)
	env.Set(eval.Action, &r.Action)
	env.Set(eval.Resource, &r.Resource)
}
