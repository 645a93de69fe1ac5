// Package partial decides requests of which something is not known: [Evaluate] leaves what it cannot decide as residual
// policies, [Actions] lists what a principal may do, and an [Authorizer] loads entities as it needs them.
//
// Everything here needs a schema.
package partial

import (
	"fmt"
	"math"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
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
	return reducer{request, entities.store, entities.knows}.respond(s, linked)
}

func (r reducer) respond(s *schema.Schema, policies []*ast.Policy) (response Response, err error) {
	trees, err := lower(s, policies, r.request.environment(s))
	if err != nil {
		return response, err
	}
	var satisfied, open [2][]string // by effect
	for i, policy := range policies {
		left := r.reduce(trees[i])
		outcome := outcomeOf(left)
		if outcome == Satisfied {
			satisfied[policy.Effect] = append(satisfied[policy.Effect], policy.ID)
		}
		if outcome == Open {
			open[policy.Effect] = append(open[policy.Effect], policy.ID)
		}
		residual := &ast.Policy{ID: policy.ID, Annotations: policy.Annotations, Effect: policy.Effect, Conditions: []ast.Condition{{Body: spell(left)}}}
		response.Residuals = append(response.Residuals, Residual{residual, outcome})
	}
	switch {
	case satisfied[ast.Forbid] != nil, satisfied[ast.Permit] == nil && open[ast.Permit] == nil:
		response.Decided, response.Determining = true, satisfied[ast.Forbid]
	case satisfied[ast.Permit] != nil && open[ast.Forbid] == nil:
		response.Decided, response.Decision, response.Determining = true, engine.Allow, satisfied[ast.Permit]
	}
	return response, nil
}

func lower(s *schema.Schema, policies []*ast.Policy, environment schema.Environment) ([]*core.Node, error) {
	trees := make([]*core.Node, len(policies))
	for i, policy := range policies {
		typed, err := engine.Typecheck(s, policy, environment)
		if err != nil {
			return nil, err
		}
		trees[i], _ = core.Lower(s, typed)
		if trees[i].Size >= core.MaxSize {
			return nil, policy.File.Errorf(policy.Span, "the policy has more than %d parts once its `has a.b` and `is … in` are written out", core.MaxSize).
				WithCode(code.PolicyTooLarge)
		}
	}
	return trees, nil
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

// spell writes an error as a sum that overflows, since Cedar has no other way to say it.
func spell(n *core.Node) *ast.Expr {
	switch {
	case n == core.Error:
		return ast.New(ast.OpAdd, ast.Literal(value.Long(math.MaxInt64)), ast.Literal(value.Long(1)))
	case n.IsValue():
		return extension.Spell(n.Value)
	}
	e := &ast.Expr{Op: n.Form.Op, Name: n.Form.Name, Names: n.Form.Names, Pattern: n.Form.Pattern}
	for _, arg := range n.Args {
		e.Args = append(e.Args, spell(arg))
	}
	return e
}

// Actions returns what a principal may do to a resource, sorted. The store must have been made with the schema.
//
// An action is passed over if it does not apply to the two, or the context does not fit it. If the context is the zero Value
// it is unknown, and the actions that may then depend on it are undecided. Those must not be shown as permitted.
func Actions(s *schema.Schema, policies ast.PolicySet, entities *engine.Entities, principal, resource value.EntityUID, context value.Value) (allowed, undecided []value.EntityUID, err error) {
	linked, err := policies.Linked()
	if err != nil {
		return nil, nil, err
	}
	for _, uid := range []value.EntityUID{principal, resource} {
		if err := conform.Name(s, uid); err != nil {
			return nil, nil, fmt.Errorf("the request: %w", err)
		}
	}
	for _, action := range s.Actions() {
		request := Request{principal.Type, &principal.ID, action.UID, resource.Type, &resource.ID, context}
		if request.Check(s) != nil {
			continue
		}
		response, err := reducer{request, entities, func(value.EntityUID, part) bool { return true }}.respond(s, linked)
		switch {
		case err != nil:
			return nil, nil, err
		case !response.Decided:
			undecided = append(undecided, action.UID)
		case response.Decision == engine.Allow:
			allowed = append(allowed, action.UID)
		}
	}
	return allowed, undecided, nil
}
