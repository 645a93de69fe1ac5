package merge

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Restated is a policy for the merged schema.
type Restated struct {
	*ast.Policy

	Original *ast.Policy
	// IsRefusal marks a forbid that matches where the original reads a required attribute that its view lacks.
	IsRefusal bool
}

// Error is a policy that has no meaning in the merged schema.
type Error struct {
	Policy *ast.Policy
	Cause  error // a sentence that lacks its subject, the policy
}

func (e *Error) Error() string { return fmt.Sprintf("policy %#q %v", e.Policy.ID, e.Cause) }

// Restate returns policies that allow an input, in an environment of the merged schema, exactly if the given ones allow
// the view of their version, 0 or 1. Most often they are the same policies. An error is an [*Error].
func (m *Merged) Restate(policies []*ast.Policy, version int, e schema.Environment) ([]Restated, error) {
	r := &restater{Merged: m, version: version, own: m.versions[version], environment: e, lacking: map[*schema.Type]bool{}}
	r.ownEnvironment = schema.Environment{Principal: e.Principal, Action: r.own.Action(e.Action.UID), Resource: e.Resource}
	accepted, acceptErr := r.acceptsRequest()
	var all []Restated
	for _, policy := range policies {
		if acceptErr != nil && policy.Effect == ast.Permit {
			return nil, &Error{policy, fmt.Errorf("is asked about a context that %w", acceptErr)}
		}
		restated, err := r.policy(policy, accepted)
		if err != nil {
			return nil, &Error{policy, err}
		}
		all = append(all, restated...)
	}
	return all, nil
}

// restater restates the policies of one version in one environment.
type restater struct {
	*Merged

	version                     int
	own                         *schema.Schema
	environment, ownEnvironment schema.Environment
	lacking                     map[*schema.Type]bool // the answers of lacksIDs
}

func (r *restater) policy(policy *ast.Policy, accepted *ast.Expr) ([]Restated, error) {
	typed, err := engine.Typecheck(r.own, policy, r.ownEnvironment)
	if err != nil {
		return nil, fmt.Errorf("is not valid: %w", firstLine(err))
	}
	body, err := r.whole(typed)
	if err != nil {
		return nil, err
	}
	if policy.Effect == ast.Permit {
		body.expr = and(accepted, body.expr)
	}
	with := func(effect ast.Effect, condition *ast.Expr) *ast.Policy {
		conditions := []ast.Condition{{Body: condition}}
		return &ast.Policy{ID: policy.ID, Effect: effect, Conditions: conditions, File: policy.File, Span: policy.Span}
	}
	restated := []Restated{{Policy: policy, Original: policy}}
	if body.expr != typed.Expr {
		restated[0].Policy = with(policy.Effect, body.expr)
	}
	if body.refused != no {
		restated = append(restated, Restated{with(ast.Forbid, body.refused), policy, true})
	}
	for _, each := range restated {
		if _, err := engine.Typecheck(r.Schema, each.Policy, r.environment); err != nil {
			return nil, fmt.Errorf("is not valid on inputs of the other schema: %w", firstLine(err))
		}
	}
	return restated, nil
}

func firstLine(err error) error {
	if located, ok := errors.AsType[*source.Error](err); ok {
		return errors.New(located.Message)
	}
	line, _, _ := strings.Cut(err.Error(), "\n")
	return errors.New(line)
}

// isRegrouped reports whether an action is in other groups than the version gives it.
func (r *restater) isRegrouped(action *schema.Action) bool {
	return !slices.Equal(r.own.ActionAncestors(action.UID), r.ActionAncestors(action.UID))
}
