package impl

import (
	"context"
	"encoding/json"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// The parts of batch that an adapter may offer.
const (
	BatchRequests = "batch/requests"
	BatchIgnoring = "batch/ignore"
)

// Batch is a request for each way of choosing one of each part.
type Batch struct {
	gen.Case                       // its policies and entities
	Principals, Actions, Resources []value.EntityUID
	Contexts                       []*ast.Expr
	// IgnoreContext asks, with no Contexts, whether each request could be allowed in some context.
	IgnoreContext bool
}

// Expanded lists the requests, with the context changing fastest.
func (b Batch) Expanded() []ast.Request {
	contexts := b.Contexts
	if b.IgnoreContext {
		contexts = []*ast.Expr{nil}
	}
	return product(b.Principals, b.Actions, b.Resources, contexts, func(p, a, r value.EntityUID, context *ast.Expr) ast.Request {
		return ast.Request{Principal: p, Action: a, Resource: r, Context: context}
	})
}

func product[U, C, R any](principals, actions, resources []U, contexts []C, join func(p, a, r U, context C) R) (all []R) {
	for _, p := range principals {
		for _, a := range actions {
			for _, r := range resources {
				for _, context := range contexts {
					all = append(all, join(p, a, r, context))
				}
			}
		}
	}
	return all
}

// Batch gives a response to each of the expanded requests.
func (i Implementation) Batch(ctx context.Context, b Batch) (Answer, error) {
	return batch.ask(ctx, i, b)
}

type batchQuery struct {
	protocol.Query
	Principals    []protocol.UID    `json:"principals"`
	Actions       []protocol.UID    `json:"actions"`
	Resources     []protocol.UID    `json:"resources"`
	Contexts      []json.RawMessage `json:"contexts,omitzero"`
	IgnoreContext bool              `json:"ignoreContext,omitzero"`
}

var batch = define(operation[Batch, *batchQuery, *protocol.Reply]{
	name:   "batch",
	offers: []string{BatchRequests},
	needs: func(b Batch) []string {
		if b.IgnoreContext {
			return []string{BatchIgnoring}
		}
		return []string{BatchRequests}
	},
	write: func(b Batch) (*batchQuery, error) {
		query := &batchQuery{
			Query:      protocol.Query{Entities: json.RawMessage(cedarjson.PrintEntities(b.Entities))},
			Principals: wireUIDs(b.Principals), Actions: wireUIDs(b.Actions), Resources: wireUIDs(b.Resources), IgnoreContext: b.IgnoreContext,
			Contexts: each.Of(b.Contexts, func(context *ast.Expr) json.RawMessage { return json.RawMessage(cedarjson.PrintData(context)) }),
		}
		return query, putPolicies(&query.Query, b.Case, Form{})
	},
	read: func(b Batch, given *protocol.Reply) (Answer, error) {
		return readResponses(given.Responses, len(b.Expanded()), readDecision)
	},
	// What the engine shares between requests is its plan for each action, and the response.
	byEngine: func(query *batchQuery) (*protocol.Reply, error) {
		l, err := load(&query.Query)
		if query.IgnoreContext {
			return nil, &Unsupported{BatchIgnoring}
		} else if err != nil {
			return nil, err
		}
		requests := product(query.Principals, query.Actions, query.Resources, query.Contexts, func(p, a, r protocol.UID, context json.RawMessage) protocol.Request {
			return protocol.Request{Principal: p, Action: a, Resource: r, Context: context}
		})
		return &protocol.Reply{Responses: l.authorize(&protocol.Query{Requests: requests}, &engine.Response{})}, nil
	},
	byModel: func(ctx context.Context, m *Model, b Batch) (Answer, error) {
		b.Requests = b.Expanded()
		return m.Authorize(ctx, b.Case, Form{})
	},
	policies: func(b *Batch) *ast.PolicySet { return &b.Policies },
	examples: func() []example[Batch] {
		b := Batch{
			Case: exampleCase(false), Principals: []value.EntityUID{alice, bob}, Actions: []value.EntityUID{view},
			Resources: []value.EntityUID{plan}, Contexts: []*ast.Expr{nil},
		}
		return []example[Batch]{{"two principals", b, `{"responses": [` + exampleAllow + `, ` + exampleDeny + `]}`}}
	},
})
