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
	permits, forbids []*slicing.Entry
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
	request.begin(&a.Env, entities)
	a.permits, a.forbids = a.permits[:0], a.forbids[:0]
	response.Determining, response.Errors = response.Determining[:0], response.Errors[:0]
	for _, entry := range inOrder(a.Slice(&s.index)) {
		switch outcome := entry.Condition(&a.Env); {
		case outcome == eval.No:
		case outcome == eval.Failed:
			response.Errors = append(response.Errors, PolicyError{entry.Policy.ID, evalError(a.Env.Err, entry.Policy.File)})
		case entry.Policy.Effect == ast.Forbid:
			a.forbids = append(a.forbids, entry)
		default:
			a.permits = append(a.permits, entry)
		}
	}
	determining := a.forbids
	if response.Decision = Decision(len(a.forbids) == 0 && len(a.permits) > 0); response.Decision == Allow {
		determining = a.permits
	}
	for _, entry := range determining {
		response.Determining = append(response.Determining, entry.Policy.ID)
	}
	authorizers.Put(a)
}

// inOrder sorts entries in place, and drops repeats.
func inOrder(entries []*slicing.Entry) []*slicing.Entry {
	if len(entries) < 2 {
		return entries
	}
	slices.SortFunc(entries, func(a, b *slicing.Entry) int { return a.Order - b.Order })
	return slices.Compact(entries)
}
