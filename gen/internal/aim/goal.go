package aim

import (
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// goal is a policy to satisfy. Typing each policy in each environment would take minutes on a large application,
// so all is worked out when a case first needs it.
type goal struct {
	schema *schema.Schema
	policy *ast.Policy

	test       func() *ast.Expr            // the policy as one expression
	candidates func() []schema.Environment // those that its scope does not plainly rule out
	live       func() []schema.Environment // those in which it may be true
}

func newGoal(s *schema.Schema, environments []schema.Environment, policy *ast.Policy) *goal {
	g := &goal{schema: s, policy: policy}
	g.test = sync.OnceValue(func() *ast.Expr {
		typed, _ := engine.Typecheck(s, policy, environments[0]) // the policy validates
		return typed.Expr
	})
	g.candidates = sync.OnceValue(func() []schema.Environment { return filter(environments, g.inScope) })
	g.live = sync.OnceValue(func() []schema.Environment { return filter(g.candidates(), g.mayHold) })
	return g
}

func filter(environments []schema.Environment, keep func(schema.Environment) bool) (kept []schema.Environment) {
	for _, env := range environments {
		if keep(env) {
			kept = append(kept, env)
		}
	}
	return kept
}

func (g *goal) inScope(env schema.Environment) bool {
	admits := func(scope ast.Scope, entityType string) bool {
		return (scope.Is == "" || scope.Is == entityType) && (scope.Op != ast.ScopeEq || scope.Entity.Type == entityType)
	}
	action, uid := g.policy.Action, env.Action.UID
	mayBeInGroup := action.Op != ast.ScopeEq && len(env.Action.Parents) > 0
	return (action.Op == ast.ScopeAny || action.Entity == uid || slices.Contains(action.List, uid) || mayBeInGroup) &&
		admits(g.policy.Principal, env.Principal) && admits(g.policy.Resource, env.Resource)
}

func (g *goal) mayHold(env schema.Environment) bool {
	typed, err := engine.Typecheck(g.schema, g.policy, env)
	return err == nil && typed.Type.String() != "False"
}

// pickEnvironment returns one in which the policy may be true, if there is any. A few guesses usually find it.
func (g *goal) pickEnvironment(d *dice.Dice) (env schema.Environment, found bool) {
	const guesses = 8
	for range min(guesses, len(g.candidates())) {
		if env := dice.Pick(d, g.candidates()...); g.mayHold(env) {
			return env, true
		}
	}
	if len(g.live()) == 0 {
		return env, false
	}
	return dice.Pick(d, g.live()...), true
}
