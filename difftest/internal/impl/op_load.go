package impl

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// Load is the name of the operation.
const Load = "load"

// Loading is what came of one request besides its response.
type Loading struct {
	DecisionOnly bool                // the response has no policies
	Batches      [][]value.EntityUID // what the loader was asked for, if the implementation says
}

// Loadings has one for each request.
type Loadings []Loading

// String leaves out the batches, which an implementation may choose as it likes.
func (l Loadings) String() string {
	return fmt.Sprint(each.Of(l, func(l Loading) bool { return l.DecisionOnly }))
}

// Load authorizes each request with a loader that hands over the case's entities as they are asked for.
func (i Implementation) Load(ctx context.Context, c gen.Case, via string) (With[Loadings], error) {
	return withContent[Loadings](loading.ask(ctx, i, routed{c, via}))
}

type loadReply struct {
	protocol.Reply
	Responses []loadResponse `json:"responses"`
}

type loadResponse struct {
	protocol.Response
	Batches [][]protocol.UID `json:"batches,omitzero"`
}

var loading = define(operation[routed, *protocol.Query, *loadReply]{
	name:   Load,
	offers: []string{Load},
	needs:  func(routed) []string { return []string{Load} },
	write: func(c routed) (*protocol.Query, error) {
		query := &protocol.Query{Via: c.via}
		putData(query, c.Case, Form{})
		return query, putPolicies(query, c.Case, Form{})
	},
	read: func(c routed, given *loadReply) (Answer, error) {
		var loadings Loadings
		responses := []protocol.Response{}
		for _, r := range given.Responses {
			loading := Loading{r.Determining == nil && r.Errors == nil, each.Of(r.Batches, engineUIDs)}
			if loading.DecisionOnly {
				r.Determining, r.Errors = []string{}, []protocol.PolicyError{}
			}
			loadings, responses = append(loadings, loading), append(responses, r.Response)
		}
		answer, err := readResponses(responses, len(c.Requests), readDecision)
		answer.Content = loadings
		return answer, err
	},
	byEngine: engineLoad,
	policies: func(c *routed) *ast.PolicySet { return &c.Policies },
	examples: func() []example[routed] {
		return []example[routed]{{"one read of an entity", routed{Case: exampleCase(true)}, `{"responses": [{"decision": "allow"}]}`}}
	},
})

func engineLoad(query *protocol.Query) (*loadReply, error) {
	l, err := load(query)
	if err != nil {
		return nil, err
	} else if l.schema == nil {
		return nil, errors.New(`the query has no "schema"`)
	}
	authorizer, err := partial.NewAuthorizer(l.schema, l.policies)
	if err != nil {
		return nil, err
	}
	reply := &loadReply{Responses: make([]loadResponse, len(query.Requests))}
	for i, given := range query.Requests {
		var response engine.Response
		loader := &StoreLoader{Store: l.entities}
		request, err := l.request(given)
		if err == nil {
			response, err = authorizer.Authorize(context.Background(), loader, request)
		}
		if err != nil {
			reply.Responses[i].Refused = new(err.Error())
		} else {
			reply.Responses[i] = loadResponse{engineResponse(response), each.Of(loader.Batches, wireUIDs)}
		}
	}
	return reply, nil
}

// StoreLoader answers from a whole store, and notes what it is asked.
type StoreLoader struct {
	Store   *engine.Entities
	Batches [][]value.EntityUID
}

// Load implements [partial.Loader].
func (l *StoreLoader) Load(_ context.Context, uids []value.EntityUID) (map[value.EntityUID]partial.Loaded, error) {
	const tooMany = 1000
	if len(l.Batches) == tooMany {
		return nil, errors.New("the loading does not end")
	}
	l.Batches = append(l.Batches, slices.Clone(uids))
	answers := map[value.EntityUID]partial.Loaded{}
	for _, uid := range uids {
		answers[uid] = partial.Loaded{Absent: true}
		for _, entity := range l.Store.Slice(engine.Request{Principal: uid}, 1) {
			answers[uid] = partial.Loaded{Attrs: entity.Attrs, Tags: entity.Tags, Ancestors: entity.Parents}
		}
	}
	return answers, nil
}
