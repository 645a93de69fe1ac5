// Package partial decides requests of which something is not known: [Evaluate] leaves what it cannot decide as residual
// policies, [ListActions] lists what a principal may do, and an [Authorizer] loads entities as it needs them.
//
// Everything here needs a schema.
package partial

import (
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// Response is what follows from the known part of a request and a store.
type Response struct {
	// Decided says that every completion gets the Decision. Otherwise that is Deny, though some completion may be allowed.
	Decided  bool
	Decision engine.Decision
	// Determining is the policies that are known to be so. A completion may add others.
	Determining []string
	// Residuals has one for each policy and link, in order.
	Residuals []Residual
}

// Residual is what is left of a policy.
type Residual struct {
	// Policy has the original's id, effect and annotations, an open scope and one condition. On every completion it is
	// satisfied, or fails, exactly if the original does. It prints as Cedar, but may not validate.
	Policy  *ast.Policy
	Outcome Outcome
}

// Outcome is what is known of a policy.
type Outcome string

// The outcomes.
const (
	Satisfied   Outcome = "true"
	Unsatisfied Outcome = "false"
	Fails       Outcome = "error"
	Open        Outcome = "open"
)

// Evaluate puts all that is known into the policies. Entities may be nil, if none is known.
// It is an error if the request does not conform, or a policy does not typecheck for its action and types.
func Evaluate(s *schema.Schema, policies ast.PolicySet, entities *Entities, request Request) (Response, error) {
	if err := request.Check(s); err != nil {
		return Response{}, err
	}
	linked, err := policies.Linked()
	if err != nil {
		return Response{}, err
	}
	if entities == nil {
		if entities, err = NewEntities(s); err != nil {
			return Response{}, err
		}
	}
	return respond(s, linked, reducer{request: request, store: entities.store, known: entities})
}

func respond(s *schema.Schema, policies []*ast.Policy, r reducer) (response Response, err error) {
	var known tally
	var satisfied [2][]string // by effect
	for _, policy := range policies {
		residual, err := r.residual(s, policy)
		if err != nil {
			return Response{}, err
		}
		if known.add(policy.Effect, residual.Outcome); residual.Outcome == Satisfied {
			satisfied[policy.Effect] = append(satisfied[policy.Effect], policy.ID)
		}
		response.Residuals = append(response.Residuals, residual)
	}
	response.Decision, response.Decided = known.decision()
	if response.Determining = satisfied[ast.Forbid]; response.Decision == engine.Allow {
		response.Determining = satisfied[ast.Permit]
	}
	return response, nil
}

func (r reducer) residual(s *schema.Schema, policy *ast.Policy) (Residual, error) {
	tree, err := lower(s, policy, r.request.environment(s))
	if err != nil {
		return Residual{}, err
	}
	var speller speller
	left := r.reduce(tree)
	conditions := []ast.Condition{{Body: speller.spell(left)}}
	if speller.repeated > maxRepeated {
		return Residual{}, policy.File.Errorf(policy.Span, "the residual repeats more than %d operators once its `has a.b` are written out", maxRepeated).
			WithCode(code.PolicyTooLarge)
	}
	return Residual{&ast.Policy{ID: policy.ID, Annotations: policy.Annotations, Effect: policy.Effect, Conditions: conditions}, outcomeOf(left)}, nil
}

// tally says, for each effect, whether some policy has each outcome.
type tally [2]struct{ satisfied, open, fails bool }

func (t *tally) add(effect ast.Effect, outcome Outcome) {
	some := &t[effect]
	some.satisfied = some.satisfied || outcome == Satisfied
	some.open = some.open || outcome == Open
	some.fails = some.fails || outcome == Fails
}

// decision also reports whether the open policies cannot change it. If they can, it is Deny.
func (t *tally) decision() (_ engine.Decision, decided bool) {
	permit, forbid := t[ast.Permit], t[ast.Forbid]
	if forbid.satisfied || !permit.satisfied && !permit.open {
		return engine.Deny, true
	}
	allowed := permit.satisfied && !forbid.open
	return engine.Decision(allowed), allowed
}

func outcomeOf(n *core.Node) Outcome {
	switch {
	case n.Is(true):
		return Satisfied
	case n.Is(false):
		return Unsatisfied
	case n == core.Error:
		return Fails
	}
	return Open
}
