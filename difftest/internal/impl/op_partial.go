package impl

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// The parts of partial that an adapter may offer.
const (
	PartialTyped   = "partial/typed"
	PartialUntyped = "partial/untyped"
)

// Partial is a case's first request with some parts unknown. It is typed if the case has a schema.
type Partial struct {
	gen.Case
	HidePrincipal, HideResource bool
	Via                         string

	// Typed only.
	HideContext bool
	Store       []partial.Entity // in place of the case's entities

	// Untyped only.
	HideAction     bool
	HideAttributes []string // of the context
}

// Part returns what an adapter must offer for the evaluation.
func (p Partial) Part() string {
	if p.Schema == nil {
		return PartialUntyped
	}
	return PartialTyped
}

// Completions fills what is unknown of the first request from each request that has a part of the same type.
func (p Partial) Completions() (completed []ast.Request) {
	for _, other := range p.Requests {
		request := p.Requests[0]
		if p.HidePrincipal && other.Principal.Type == request.Principal.Type {
			request.Principal = other.Principal
		}
		if p.HideAction && other.Action.Type == request.Action.Type {
			request.Action = other.Action
		}
		if p.HideResource && other.Resource.Type == request.Resource.Type {
			request.Resource = other.Resource
		}
		if p.HideContext && other.Action == request.Action {
			request.Context = other.Context
		}
		for _, name := range p.HideAttributes {
			if other.Context != nil && slices.Contains(other.Context.Names, name) {
				args := slices.Clone(request.Context.Args)
				args[slices.Index(request.Context.Names, name)] = other.Context.Args[slices.Index(other.Context.Names, name)]
				request.Context = request.Context.WithArgs(args...)
			}
		}
		if !slices.Contains(completed, request) {
			completed = append(completed, request)
		}
	}
	return completed
}

// Undecided is the decision of a partial evaluation that has reached none.
const Undecided = "unknown"

// Residuals is the outcome of a partial evaluation.
type Residuals struct {
	Decision    string
	Determining []string   // those that determine the decision whatever the unknowns are; it may leave any out
	Policies    []Residual // sorted by id
}

// Residual is what is left of a policy or a link.
type Residual struct {
	protocol.Policy
	Outcome string `json:"outcome,omitzero"` // true, false, error or open, if the implementation says
}

func (r Residuals) String() string {
	return fmt.Sprintf("%s %q %q", r.Decision, r.Determining, each.Of(r.Policies, func(p Residual) string {
		return p.ID + " " + p.Outcome + " " + p.Text + Fingerprint(string(p.JSON))
	}))
}

// Read returns the residual as a policy.
func (r Residual) Read() (*ast.Policy, error) {
	set, err := enginePolicies(&protocol.Query{Policies: []protocol.Policy{r.Policy}})
	if err != nil {
		return nil, err
	}
	return set.Policies[0], nil
}

// Partial evaluates the policies as far as what is known allows.
func (i Implementation) Partial(ctx context.Context, p Partial) (With[Residuals], error) {
	return withContent[Residuals](partialEvaluation.ask(ctx, i, p))
}

type partialQuery struct {
	protocol.Query
	Request struct {
		Principal         partialUID      `json:"principal"`
		Action            partialUID      `json:"action"`
		Resource          partialUID      `json:"resource"`
		Context           json.RawMessage `json:"context,omitzero"`
		UnknownAttributes []string        `json:"unknownAttributes,omitzero"`
	} `json:"request"`
}

type partialUID struct {
	Type string  `json:"type"`
	ID   *string `json:"id,omitzero"`
}

type partialReply struct {
	protocol.Reply
	Decision    string     `json:"decision"`
	Determining []string   `json:"determining,omitzero"`
	Residuals   []Residual `json:"residuals"`
}

var partialEvaluation = define(operation[Partial, *partialQuery, *partialReply]{
	name:   "partial",
	offers: []string{PartialTyped},
	needs:  func(p Partial) []string { return []string{p.Part()} },
	write:  writePartial,
	read: func(_ Partial, given *partialReply) (Answer, error) {
		if !slices.Contains([]string{"allow", "deny", Undecided}, given.Decision) || given.Residuals == nil {
			return Answer{}, errors.New(`it needs a "decision" of allow, deny or unknown, and "residuals"`)
		}
		slices.Sort(given.Determining)
		slices.SortFunc(given.Residuals, func(a, b Residual) int { return strings.Compare(a.ID, b.ID) })
		return Answer{Content: Residuals{given.Decision, given.Determining, given.Residuals}}, nil
	},
	byEngine: enginePartial,
	policies: func(p *Partial) *ast.PolicySet { return &p.Policies },
	examples: func() []example[Partial] {
		const reply = `{"decision": "unknown", "residuals": [{"id": "policy0"}]}`
		return []example[Partial]{
			{"typed, with an unknown principal", Partial{Case: exampleCase(true), HidePrincipal: true}, reply},
			{"untyped, with an unknown principal", Partial{Case: exampleCase(false), HidePrincipal: true}, reply},
		}
	},
})

func writePartial(p Partial) (*partialQuery, error) {
	shown := func(uid value.EntityUID, hidden bool) partialUID {
		if hidden {
			return partialUID{Type: uid.Type}
		}
		return partialUID{uid.Type, &uid.ID}
	}
	query, request := &partialQuery{Query: protocol.Query{Schema: p.SchemaText, Via: p.Via}}, p.Requests[0]
	r := &query.Request
	r.Principal, r.Action = shown(request.Principal, p.HidePrincipal), shown(request.Action, p.HideAction)
	r.Resource, r.UnknownAttributes = shown(request.Resource, p.HideResource), p.HideAttributes
	if !p.HideContext {
		r.Context = json.RawMessage(cedarjson.PrintData(withoutAttributes(request.Context, p.HideAttributes)))
	}
	if p.Schema == nil {
		query.Entities = json.RawMessage(cedarjson.PrintEntities(p.Entities))
	} else {
		var err error
		if query.Entities, err = printPartialEntities(p.Store); err != nil {
			return nil, err
		}
	}
	return query, putPolicies(&query.Query, p.Case, Form{})
}

func withoutAttributes(record *ast.Expr, names []string) *ast.Expr {
	if len(names) == 0 {
		return record
	}
	kept := ast.Record(nil, nil)
	for i, name := range record.Names {
		if !slices.Contains(names, name) {
			kept.Names, kept.Args = append(kept.Names, name), append(kept.Args, record.Args[i])
		}
	}
	return kept
}

// printPartialEntities leaves out each part that is unknown.
func printPartialEntities(entities []partial.Entity) (json.RawMessage, error) {
	type written struct {
		UID     protocol.UID    `json:"uid"`
		Attrs   json.RawMessage `json:"attrs,omitzero"`
		Tags    json.RawMessage `json:"tags,omitzero"`
		Parents []protocol.UID  `json:"parents,omitzero"`
	}
	record := func(v value.Value) json.RawMessage {
		if v.Kind() == value.KindNone {
			return nil
		}
		return json.RawMessage(cedarjson.PrintData(extension.Spell(v)))
	}
	list := make([]written, len(entities))
	for i, e := range entities {
		list[i] = written{UID: protocol.UID(e.UID), Attrs: record(e.Attrs), Tags: record(e.Tags)}
		if e.ParentsKnown {
			list[i].Parents = wireUIDs(e.Parents)
		}
	}
	return json.Marshal(list)
}

func enginePartial(query *partialQuery) (*partialReply, error) {
	given := query.Request
	if query.Schema == "" || given.Action.ID == nil {
		return nil, &Unsupported{PartialUntyped}
	}
	s, policies, err := engineValidationInput(&query.Query)
	if err != nil {
		return nil, err
	}
	entities, err := partial.ParseEntities("entities", query.Entities, s)
	if err != nil {
		return nil, err
	}
	request := partial.Request{
		PrincipalType: given.Principal.Type, PrincipalID: given.Principal.ID, ResourceType: given.Resource.Type, ResourceID: given.Resource.ID,
		Action: value.EntityUID{Type: given.Action.Type, ID: *given.Action.ID},
	}
	if given.Context != nil {
		var whole engine.Request
		if whole, err = (loaded{schema: s}).request(protocol.Request{Action: protocol.UID(request.Action), Context: given.Context}); err != nil {
			return nil, err
		}
		request.Context = whole.Context
	}
	response, err := partial.Evaluate(s, policies, entities, request)
	reply := &partialReply{Decision: Undecided, Residuals: []Residual{}}
	if response.Decided {
		reply.Decision, reply.Determining = response.Decision.String(), response.Determining
	}
	for _, r := range response.Residuals {
		reply.Residuals = append(reply.Residuals, Residual{protocol.Policy{ID: r.Policy.ID, Text: syntax.PrintPolicy(r.Policy)}, string(r.Outcome)})
	}
	return reply, err
}
