package impl

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// ServeEngine answers the protocol with the engine, until in ends.
func ServeEngine(in io.Reader, out io.Writer) error {
	return protocol.Serve(in, out, func(query protocol.Query) protocol.Reply {
		reply := answerByEngine(query)
		for _, response := range reply.Responses {
			for i, result := range response.Results {
				if result.Error == nil {
					response.Results[i].Value = fmt.Sprint(result.Exact)
				}
			}
		}
		return reply
	})
}

// answerByEngine goes through the front door with text and JSON, as a service would.
func answerByEngine(query protocol.Query) protocol.Reply {
	var s *schema.Schema
	var err error
	if query.Schema != "" {
		if s, err = engine.ParseSchema("schema", []byte(query.Schema)); err != nil {
			return protocol.Refusal(err)
		}
	}
	var reply protocol.Reply
	switch query.Op {
	case protocol.Hello:
		reply = protocol.Reply{Protocol: protocol.Version, Name: "the engine"}
	case protocol.Authorize:
		reply, err = engineAuthorize(query, s)
	case protocol.Evaluate:
		reply, err = engineEvaluate(query, s)
	case protocol.Validate:
		reply, err = engineValidate(query, s)
	case protocol.Parse:
		if query.Text == nil {
			return protocol.Refusal(errors.New(`the query has no "text"`))
		}
		reply, err = protocol.Reply{Accepted: true}, engineParse(query.Kind, *query.Text, s)
	default:
		reply.Unsupported = &query.Op
	}
	if err != nil {
		return protocol.Refusal(err)
	}
	return reply
}

func enginePolicies(query protocol.Query) (ast.PolicySet, error) {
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

func engineAuthorize(query protocol.Query, s *schema.Schema) (protocol.Reply, error) {
	parsed, err := enginePolicies(query)
	if err != nil {
		return protocol.Reply{}, err
	}
	policies, err := engine.NewPolicySet(parsed)
	if err != nil {
		return protocol.Reply{}, err
	}
	var reused engine.Response
	return eachEngineRequest(query, s, func(entities *engine.Entities, request engine.Request) protocol.Response {
		policies.AuthorizeInto(&reused, entities, request)
		response := protocol.Response{
			Decision: reused.Decision.String(), Determining: append([]string{}, reused.Determining...), Errors: []protocol.PolicyError{},
		}
		for _, e := range reused.Errors {
			response.Errors = append(response.Errors, protocol.PolicyError{Policy: e.PolicyID, Kind: string(e.Err.Kind), Message: e.Err.Message})
		}
		return response
	})
}

func engineEvaluate(query protocol.Query, s *schema.Schema) (protocol.Reply, error) {
	exprs := make([]*ast.Expr, len(query.Expressions))
	for i, text := range query.Expressions {
		var err error
		if exprs[i], err = syntax.ParseExpr(&source.File{Name: "expression", Text: text}); err != nil {
			return protocol.Reply{}, err
		}
	}
	return eachEngineRequest(query, s, func(entities *engine.Entities, request engine.Request) protocol.Response {
		results := make([]protocol.Result, len(exprs))
		for i, e := range exprs {
			var err error
			results[i].Exact, err = engine.Evaluate(e, entities, request)
			if failure, failed := errors.AsType[*engine.EvalError](err); failed {
				results[i] = protocol.Result{Error: &failure.Message, Kind: string(failure.Kind)}
			}
		}
		return protocol.Response{Results: results}
	})
}

func eachEngineRequest(query protocol.Query, s *schema.Schema, answer func(*engine.Entities, engine.Request) protocol.Response) (protocol.Reply, error) {
	entities, err := engine.ParseEntities("entities", query.Entities, s)
	if err != nil {
		return protocol.Reply{}, err
	}
	responses := make([]protocol.Response, len(query.Requests))
	for i, given := range query.Requests {
		if request, err := engineRequest(given, s, query.ValidateRequests); err != nil {
			responses[i].Refused = new(err.Error())
		} else {
			responses[i] = answer(entities, request)
		}
	}
	return protocol.Reply{Responses: responses}, nil
}

func engineRequest(given protocol.Request, s *schema.Schema, check bool) (engine.Request, error) {
	declared := ast.Request{
		Principal: value.EntityUID(given.Principal), Action: value.EntityUID(given.Action), Resource: value.EntityUID(given.Resource),
		File: &source.File{Name: "context", Text: string(given.Context)},
	}
	var err error
	if declared.Context, err = cedarjson.ParseContext(declared.File, s, declared.Action); err != nil {
		return engine.Request{}, err
	}
	request, err := engine.NewRequest(declared)
	if err == nil && check {
		err = request.Check(s)
	}
	return request, err
}

func engineValidate(query protocol.Query, s *schema.Schema) (protocol.Reply, error) {
	set, err := enginePolicies(query)
	if err == nil {
		_, err = set.Linked()
	}
	if err != nil {
		return protocol.Reply{}, err
	}
	if s == nil {
		s = schema.New(nil, nil)
	}
	validation := engine.Validate(s, set)
	reply := protocol.Reply{Valid: new(validation.Valid()), Warnings: []protocol.Warning{}}
	if err := validation.Err(); err != nil {
		reply.Message = err.Error()
	}
	for _, warning := range validation.Warnings {
		kind := protocol.MisleadingText
		if strings.HasPrefix(warning.Fault.Message, "the policy can never apply") {
			kind = protocol.NeverApplies
		}
		reply.Warnings = append(reply.Warnings, protocol.Warning{Policy: warning.PolicyID, Kind: kind})
	}
	return reply, nil
}

func engineParse(kind, text string, s *schema.Schema) (err error) {
	file := &source.File{Name: kind, Text: text}
	data := []byte("\ufeff" + text) // with no mark, text that starts with a NUL would be read as a file in UTF-16
	switch kind {
	case gen.RawPolicies:
		_, err = syntax.ParsePolicies(file)
	case gen.RawPoliciesJSON:
		var set ast.PolicySet
		if set, err = cedarjson.ParsePolicySet(file); err == nil {
			_, err = engine.NewPolicySet(set)
		}
	case gen.RawSchema:
		_, err = engine.ParseSchemaAs(kind, data, engine.SchemaCedar)
	case gen.RawSchemaJSON:
		_, err = engine.ParseSchemaAs(kind, data, engine.SchemaJSON)
	case gen.RawEntities:
		_, err = engine.ParseEntities(kind, data, s)
	default:
		err = errors.New("there is no kind of document " + kind)
	}
	return err
}

// ParseByEngine returns why the engine refuses a case's Raw document, or nil.
func ParseByEngine(c gen.Case) error { return engineParse(c.Raw.Kind, c.Raw.Text, c.Schema) }
