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
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Restate returns a policy that means, in an environment of the merged schema, what the given one does in its own
// version, 0 or 1. That is most often the same policy. The error says why there is none.
// The policy's scope must allow the action in its own version.
func (m *Merged) Restate(policy *ast.Policy, version int, e schema.Environment) (*ast.Policy, error) {
	own := m.versions[version]
	if m.regrouped(own, e.Action.UID) {
		policy = withoutGroups(own, policy, e.Action.UID)
	}
	before, err := engine.Typecheck(own, policy, schema.Environment{Principal: e.Principal, Action: own.Action(e.Action.UID), Resource: e.Resource})
	if err != nil {
		return nil, firstLine(err)
	}
	after, err := engine.Typecheck(m.Schema, policy, e)
	if err != nil {
		return nil, fmt.Errorf("is not valid on inputs of the other schema: %w", firstLine(err))
	}
	return policy, m.sameReading(own, before, after, false)
}

func firstLine(err error) error {
	if located, ok := errors.AsType[*source.Error](err); ok {
		return errors.New(located.Message)
	}
	line, _, _ := strings.Cut(err.Error(), "\n")
	return errors.New(line)
}

// regrouped reports whether an action is in other groups than it was.
func (m *Merged) regrouped(own *schema.Schema, action value.EntityUID) bool {
	return !slices.Equal(own.ActionAncestors(action), m.ActionAncestors(action))
}

// withoutGroups returns a policy for one action that no longer asks which groups the action is in.
func withoutGroups(own *schema.Schema, policy *ast.Policy, action value.EntityUID) *ast.Policy {
	var resolve func(e *ast.Expr) *ast.Expr
	resolve = func(e *ast.Expr) *ast.Expr {
		if e.Op == ast.OpIn && e.Args[0].Op == ast.OpAction {
			groups := e.Args[1:]
			if e.Args[1].Op == ast.OpSet {
				groups = e.Args[1].Args
			}
			if !slices.ContainsFunc(groups, func(group *ast.Expr) bool { return group.Op != ast.OpLiteral }) {
				return ast.Literal(value.Bool(slices.ContainsFunc(groups, func(group *ast.Expr) bool { return own.ActionIn(action, group.Value.AsEntity()) })))
			}
		}
		args := make([]*ast.Expr, len(e.Args))
		for i, arg := range e.Args {
			args[i] = resolve(arg)
		}
		return e.WithArgs(args...)
	}
	restated := *policy
	restated.Action, restated.Conditions = ast.Scope{Op: ast.ScopeEq, Entity: action}, slices.Clone(policy.Conditions)
	for i, condition := range restated.Conditions {
		restated.Conditions[i].Body = resolve(condition.Body)
	}
	return &restated
}

// sameReading fails if an expression, typed in its own version and in the merged schema, reads something that has changed.
// A record of which only an attribute is read may have changed in the others.
func (m *Merged) sameReading(own *schema.Schema, before, after *schema.TypedExpr, partOnly bool) error {
	if before == nil || after == nil {
		return nil
	}
	e := before.Expr
	for i := range before.Args {
		if err := m.sameReading(own, before.Args[i], after.Args[i], e.Op == ast.OpGetAttr || e.Op == ast.OpHas); err != nil {
			return err
		}
	}
	switch e.Op {
	case ast.OpContext, ast.OpGetAttr, ast.OpGetTag:
		bothRecords := before.Type.Kind == schema.Record && after.Type.Kind == schema.Record
		if (!partOnly || !bothRecords) && !before.Type.Equal(after.Type) {
			return fmt.Errorf("reads `%s`, which has another type in the other schema", syntax.PrintExpr(e))
		}
	case ast.OpHas, ast.OpHasTag:
		if (before.Type.Kind == schema.False) != (after.Type.Kind == schema.False) {
			return fmt.Errorf("tests `%s`, which only one of the schemas allows", syntax.PrintExpr(e))
		}
	case ast.OpIn, ast.OpIs:
		isAnyAction := len(e.Args) > 1 && own.HasActionType(before.Args[0].Type.Name)
		isSettled := e.Op == ast.OpIn && e.Args[0].Op == ast.OpAction && before.Type.Kind != schema.Bool && before.Type.Kind == after.Type.Kind
		if isAnyAction && !isSettled && slices.ContainsFunc(own.Actions(), func(a *schema.Action) bool { return m.regrouped(own, a.UID) }) {
			return fmt.Errorf("tests `%s`, and the actions' groups differ between the schemas", syntax.PrintExpr(e))
		}
	}
	return nil
}
