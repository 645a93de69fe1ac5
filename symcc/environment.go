package symcc

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// environment compiles policies in one request environment. Goroutines that share one hold its mutex.
type environment struct {
	schema.Environment
	*compile.Compiler

	mutex    sync.Mutex
	schema   *compile.Schema
	compiled map[*ast.Policy]compile.Result
	observer observer // has the policies that have been compiled
	err      error    // from the first policy that could not be compiled; script reports it
}

func newEnvironment(s *compile.Schema, e schema.Environment) *environment {
	return &environment{Environment: e, Compiler: compile.New(s, e), schema: s, compiled: map[*ast.Policy]compile.Result{}}
}

func describe(e schema.Environment) string { return keyOf(e).String() }

// in says in which environment an error arose, unless the error gives a place in a file.
func in(e schema.Environment, err error) error {
	if errors.Is(err, ErrInvalid) || errors.Is(err, ErrInexpressible) {
		return err
	}
	return fmt.Errorf("for %s: %w", describe(e), err)
}

// nameOf gives a policy's id, and its file and line if it has them.
func nameOf(policy *ast.Policy) string {
	if policy.File == nil {
		return fmt.Sprintf("%#q", policy.ID)
	}
	line, _ := policy.File.Position(policy.Span.Start)
	return fmt.Sprintf("%#q (%s:%d)", policy.ID, policy.File.Name, line)
}

// mayMatch is false if a policy's scope rules the environment out, which is far quicker to see than by compiling it.
func mayMatch(s *schema.Schema, policy *ast.Policy, e schema.Environment) bool {
	allowsType := func(scope *ast.Scope, entityType string) bool {
		return (scope.Is == "" || scope.Is == entityType) && (scope.Op != ast.ScopeEq || scope.Entity.Type == entityType)
	}
	return allowsType(&policy.Principal, e.Principal) && allowsType(&policy.Resource, e.Resource) && allowsAction(s, &policy.Action, e.Action.UID)
}

func allowsAction(s *schema.Schema, scope *ast.Scope, action value.EntityUID) bool {
	switch scope.Op {
	case ast.ScopeEq:
		return action == scope.Entity
	case ast.ScopeIn:
		return s.ActionIn(action, scope.Entity)
	case ast.ScopeInList:
		return slices.ContainsFunc(scope.List, func(group value.EntityUID) bool { return s.ActionIn(action, group) })
	case ast.ScopeAny:
	}
	return true
}

func (e *environment) compile(policy *ast.Policy) compile.Result {
	if result, known := e.compiled[policy]; known {
		return result
	}
	noMatch := compile.Result{OK: e.True, Value: e.False}
	if e.err != nil || !mayMatch(e.schema.Schema, policy, e.Environment) {
		return noMatch
	}
	typed, err := engine.Typecheck(e.schema.Schema, policy, e.Environment)
	if err != nil { // a link may name an action or an enumerated entity that is not declared, and still validate
		e.err = errors.Join(err, ErrInvalid)
		return noMatch
	}
	result, err := e.Compile(typed)
	if _, large := errors.AsType[*witness.SizeError](err); large {
		e.err = errors.Join(policy.File.Errorf(policy.Span, "in policy `%s`: %v", policy.ID, err), ErrInexpressible)
		return noMatch
	}
	if err != nil {
		e.err = fmt.Errorf("policy `%s` validates but cannot be compiled: %w: %w", policy.ID, err, ErrBug)
		return noMatch
	}
	e.compiled[policy] = result
	e.observer.add(policy)
	return result
}

// admit compiles policies on which solutions will be replayed, so that each store gets the entities that they read,
// and no made-up name is one that they use.
func (e *environment) admit(lists ...[]*ast.Policy) {
	for _, policy := range slices.Concat(lists...) {
		e.compile(policy)
	}
}

func (e *environment) fails(policy *ast.Policy) *term.Term { return e.Not(e.compile(policy).OK) }

func (e *environment) matches(policy *ast.Policy) *term.Term {
	result := e.compile(policy)
	return e.And(result.OK, result.Value)
}

func (e *environment) anyMatches(policies []*ast.Policy) *term.Term {
	cases := make([]*term.Term, len(policies))
	for i, policy := range policies {
		cases[i] = e.matches(policy)
	}
	return e.Or(cases...)
}

// assertions returns the formula, what makes each of its models a real request and store, and facts that the solver is slow to find.
func (e *environment) assertions(formula *term.Term) []*term.Term {
	return append(slices.Concat(e.Constraints(formula), e.PatternFacts(formula)), formula)
}

func (e *environment) script(dialect smt.Dialect, assertions, wanted []*term.Term) (*smt.Script, error) {
	if e.err != nil {
		return nil, e.err
	}
	script, err := smt.Write(dialect, assertions, wanted)
	if err != nil {
		return nil, e.locate(err)
	}
	return script, nil
}

// locate names the policy, if any, that has a character which could not be written.
func (e *environment) locate(err error) error {
	character, _ := errors.AsType[*smt.CharacterError](err)
	err = fmt.Errorf("%w: %w", ErrInexpressible, err)
	var first *ast.Policy
	var at *ast.Expr
	for policy := range e.compiled {
		for _, condition := range policy.Conditions {
			for part := range condition.Body.All() {
				has := part.Value.AsString() == character.Text || slices.Contains(part.Pattern, character.Text)
				if has && (at == nil || part.Span.Start < at.Span.Start) {
					first, at = policy, part
				}
			}
		}
	}
	if at == nil {
		return err
	}
	return errors.Join(first.File.Errorf(at.Span, "in policy `%s`: %v", first.ID, character), ErrInexpressible)
}
