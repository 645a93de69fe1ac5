package impl

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

// Analyse is the name of the operation.
const Analyse = "analyse"

// Analysis asks whether a property of a case's Policies, and perhaps its Other, holds in one environment.
type Analysis struct {
	gen.Case
	Property                    symcc.Property
	PrincipalType, ResourceType string
	Action                      value.EntityUID
	Timeout                     time.Duration // for the solver
	Via                         string
}

// Verdict is the outcome of an analysis.
type Verdict struct {
	Holds          bool
	Counterexample symcc.Input
	Failure        string // why a check that fails has no counterexample
}

// String leaves out the counterexample, since any will do.
func (v Verdict) String() string { return fmt.Sprint("holds: ", v.Holds, v.Failure != "") }

// Analyse checks a property.
func (i Implementation) Analyse(ctx context.Context, a Analysis) (With[Verdict], error) {
	return withContent[Verdict](analysis.ask(ctx, i, a))
}

type analyseQuery struct {
	protocol.Query
	Check         string       `json:"check"`
	Other         *otherSet    `json:"other,omitzero"`
	PrincipalType string       `json:"principalType"`
	Action        protocol.UID `json:"action"`
	ResourceType  string       `json:"resourceType"`
	Milliseconds  int64        `json:"milliseconds"`
}

type otherSet struct {
	Policies  []protocol.Policy `json:"policies"`
	Templates []protocol.Policy `json:"templates"`
	Links     []protocol.Link   `json:"links"`
}

type analyseReply struct {
	protocol.Reply
	Holds    *bool             `json:"holds"`
	Request  *protocol.Request `json:"request,omitzero"`
	Entities json.RawMessage   `json:"entities,omitzero"`
}

var analysis = define(operation[Analysis, *analyseQuery, *analyseReply]{
	name:   Analyse,
	offers: []string{Analyse},
	needs:  func(a Analysis) []string { return []string{Analyse + "/" + string(a.Property)} },
	write: func(a Analysis) (*analyseQuery, error) {
		query := &analyseQuery{
			Query: protocol.Query{Schema: a.SchemaText, Via: a.Via}, Check: string(a.Property), Milliseconds: a.Timeout.Milliseconds(),
			PrincipalType: a.PrincipalType, Action: protocol.UID(a.Action), ResourceType: a.ResourceType,
		}
		if a.Property.Compares() {
			var other protocol.Query
			if err := putPolicies(&other, gen.Case{Policies: a.Other}, Form{}); err != nil {
				return nil, err
			}
			query.Other = &otherSet{other.Policies, other.Templates, other.Links}
		}
		return query, putPolicies(&query.Query, a.Case, Form{})
	},
	read:     readVerdict,
	byEngine: engineAnalyse,
	examples: func() []example[Analysis] {
		of := func(property symcc.Property) Analysis {
			return Analysis{exampleCase(true), property, alice.Type, plan.Type, view, 5 * time.Second, ""}
		}
		return []example[Analysis]{
			{"a check that holds", of(symcc.NeverErrors), `{"holds": true}`},
			{"a check that fails", of(symcc.AlwaysDenies), `{"holds": false, "request": {"action": {"id": "view"}}}`},
		}
	},
})

func readVerdict(a Analysis, given *analyseReply) (Answer, error) {
	switch {
	case given.Holds == nil:
		return Answer{}, errors.New(`it has no "holds"`)
	case *given.Holds:
		return Answer{Content: Verdict{Holds: true}}, nil
	case given.Request == nil && given.Message != "":
		return Answer{Content: Verdict{Failure: given.Message}}, nil
	case given.Request == nil || given.Entities == nil:
		return Answer{}, errors.New(`a check that fails needs a "request" and "entities"`)
	}
	var in symcc.Input
	var contextErr, entitiesErr error
	r := given.Request
	in.Request.Principal, in.Request.Action = value.EntityUID(r.Principal), value.EntityUID(r.Action)
	in.Request.Resource = value.EntityUID(r.Resource)
	in.Request.Context, contextErr = cedarjson.ParseContext(&source.File{Name: "context", Text: string(r.Context)}, a.Schema, in.Request.Action)
	in.Entities, entitiesErr = cedarjson.ParseEntities(&source.File{Name: "entities", Text: string(given.Entities)}, a.Schema)
	return Answer{Content: Verdict{Counterexample: in}}, errors.Join(contextErr, entitiesErr)
}

func engineAnalyse(query *analyseQuery) (*analyseReply, error) {
	q := symcc.Question{PrincipalType: query.PrincipalType, Action: value.EntityUID(query.Action), ResourceType: query.ResourceType}
	var err error
	if q.Schema, q.Policies, err = engineValidationInput(&query.Query); err != nil {
		return nil, err
	}
	if other := query.Other; other != nil {
		if q.Other, err = enginePolicies(&protocol.Query{Policies: other.Policies, Templates: other.Templates, Links: other.Links}); err != nil {
			return nil, err
		}
	}
	solver, err := cvc5.Find("")
	if err != nil {
		return nil, &Unsupported{"analysis without cvc5"}
	}
	analyzer := symcc.New(symcc.Options{Solver: solver, Jobs: 1, Timeout: time.Duration(query.Milliseconds) * time.Millisecond})
	defer analyzer.Close()
	result, err := analyzer.Check(context.Background(), symcc.Property(query.Check), q)
	switch {
	case errors.Is(err, symcc.ErrNoAnswer):
		return nil, &Unsupported{"a check that the solver does not decide"}
	case errors.Is(err, symcc.ErrInexpressible):
		return nil, &Unsupported{"characters that the solver lacks"}
	case errors.Is(err, symcc.ErrInvalid) || errors.Is(err, symcc.ErrBug):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("%w: %w", errNotAnAnswer, err)
	case result.Holds:
		return &analyseReply{Holds: new(true)}, nil
	}
	var found protocol.Query
	putData(&found, gen.Case{Entities: result.Counterexample.Entities, Requests: []ast.Request{result.Counterexample.Request}}, Form{})
	return &analyseReply{Holds: new(false), Request: &found.Requests[0], Entities: found.Entities}, nil
}
