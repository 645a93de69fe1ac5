package impl

import (
	"context"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// Authorize gives a response to each of the case's requests.
func (i Implementation) Authorize(ctx context.Context, c gen.Case, form Form) (Answer, error) {
	return authorize.ask(ctx, i, authorization{c, form})
}

// Authorization is the question that [Implementation.Authorize] asks.
func Authorization(c gen.Case, form Form) Question {
	return question[authorization, *protocol.Query, *protocol.Reply]{authorize, authorization{c, form}}
}

type authorization struct {
	gen.Case
	form Form
}

var authorize = define(operation[authorization, *protocol.Query, *protocol.Reply]{
	name: protocol.Authorize,
	write: func(in authorization) (*protocol.Query, error) {
		query := &protocol.Query{ValidateRequests: in.Schema != nil && !in.form.UncheckedRequests, Via: in.form.Via}
		putData(query, in.Case, in.form)
		return query, putPolicies(query, in.Case, in.form)
	},
	read: func(in authorization, given *protocol.Reply) (Answer, error) {
		return readResponses(given.Responses, len(in.Requests), readDecision)
	},
	byEngine: func(query *protocol.Query) (*protocol.Reply, error) {
		l, err := load(query)
		if err != nil {
			return nil, err
		}
		return &protocol.Reply{Responses: l.authorize(query, &engine.Response{})}, nil
	},
	byModel:  modelAuthorize,
	policies: func(in *authorization) *ast.PolicySet { return &in.Policies },
	examples: func() []example[authorization] {
		const reply = `{"responses": [{"decision": "allow", "determining": ["policy0"], "errors": [{"policy": "policy1"}]}]}`
		c := exampleCase(false)
		c.Policies = examplePolicies(exampleOwner + `forbid (principal, action, resource) when { context.absent };`)
		return []example[authorization]{
			{"policies as text, of which one fails", authorization{c, Form{}}, reply},
			{"policies as JSON", authorization{c, Form{JSON: true}}, reply},
			{"with a schema", authorization{exampleCase(true), Form{}}, `{"responses": [` + exampleAllow + `]}`},
		}
	},
})

func modelAuthorize(ctx context.Context, m *Model, in authorization) (Answer, error) {
	responses, err := m.Oracle.Authorize(ctx, data(in.Case), in.Policies)
	if err != nil {
		return refusal(err)
	}
	var answer Answer
	for _, r := range responses {
		response := Response{Allowed: r.Allowed, Determining: r.Determining}
		for _, e := range r.Errors {
			response.Errors = append(response.Errors, PolicyError{e.ID, Failure{Kind: e.Kind}})
		}
		if r.Refused {
			response = badContext
		} else if r.Nonconforming && !in.form.UncheckedRequests {
			response = Response{Refused: true, Message: "the request does not conform to the schema"}
		}
		answer.Responses = append(answer.Responses, response)
	}
	return answer, nil
}
