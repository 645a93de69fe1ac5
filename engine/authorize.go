package engine

import (
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
)

// Decision is the answer to a request. The zero Decision denies.
type Decision bool

// The decisions.
const (
	Deny  Decision = false
	Allow Decision = true
)

func (d Decision) String() string {
	if d == Allow {
		return "allow"
	}
	return "deny"
}

// Response is a decision and its reasons. Policies come in the order in which they were added to the set.
type Response struct {
	Decision Decision
	// Determining is the ids of the satisfied forbids, or if there are none, of the satisfied permits.
	Determining []string
	// Errors is the policies that could not be evaluated. They take no part in the decision.
	Errors []PolicyError
}

// PolicyError is why one policy could not be evaluated.
type PolicyError struct {
	PolicyID string
	Err      *EvalError
}

// authorizer is the working memory of one request.
type authorizer struct {
	slicing.Search
	outcomes []slicing.Outcome
}

var authorizers = sync.Pool{New: func() any { return new(authorizer) }}

// Authorize decides a request. Entities may be nil, for none.
func (s *PolicySet) Authorize(entities *Entities, request Request) Response {
	var response Response
	s.AuthorizeInto(&response, entities, request)
	return response
}

// AuthorizeInto is [PolicySet.Authorize] that overwrites a response and reuses its slices.
// Once those have grown it allocates nothing, unless a policy meets an error.
func (s *PolicySet) AuthorizeInto(response *Response, entities *Entities, request Request) {
	a := authorizers.Get().(*authorizer)
	a.Env.Begin(&entities.orNone().store, request.Context)
	a.outcomes = a.outcomes[:0]
	for _, entry := range a.Slice(&s.index, slicing.Request{Principal: &request.Principal, Action: &request.Action, Resource: &request.Resource}) {
		switch entry.Condition(&a.Env) {
		case eval.Yes:
			a.outcomes = append(a.outcomes, slicing.Outcome{Entry: entry})
		case eval.Failed:
			a.outcomes = append(a.outcomes, slicing.Outcome{Entry: entry, Err: a.Env.TakeError()})
		}
	}
	response.Decision, response.Determining, response.Errors = Deny, response.Determining[:0], response.Errors[:0]
	if len(a.outcomes) > 0 {
		response.decide(a.outcomes)
	}
	authorizers.Put(a)
}

// decide fills in an empty response. The outcomes may be in any order, and repeated.
func (r *Response) decide(outcomes []slicing.Outcome) {
	if len(outcomes) > 1 {
		slices.SortFunc(outcomes, func(a, b slicing.Outcome) int { return a.Order - b.Order })
		outcomes = slices.CompactFunc(outcomes, func(a, b slicing.Outcome) bool { return a.Entry == b.Entry })
	}
	deciding := ast.Permit
	for _, o := range outcomes {
		if o.Err == nil && o.Effect == ast.Forbid {
			deciding = ast.Forbid
		}
	}
	for _, o := range outcomes {
		if o.Err != nil {
			r.Errors = append(r.Errors, PolicyError{o.ID, evalError(o.Err, o.File)})
		} else if o.Effect == deciding {
			r.Determining = append(r.Determining, o.ID)
		}
	}
	r.Decision = deciding == ast.Permit && len(r.Determining) > 0
}
