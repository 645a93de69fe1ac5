package symcc

import (
	"context"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// Complete brings a conforming input into the range of the answers to a question: it adds, with plain values for
// their required attributes, the entities that the input or the policies refer to and the store lacks.
// With q.AbsentEntities it adds only actions.
func (q Question) Complete(in Input) (Input, error) {
	world, err := q.world(in)
	if err != nil {
		return Input{}, err
	}
	return inputOf(world), nil
}

func (q Question) world(in Input) (*witness.World, error) {
	if _, err := q.environments(); err != nil {
		return nil, err
	}
	_, request, err := in.load(q.Schema)
	if err != nil {
		return nil, err
	}
	w := witness.New(q.Schema)
	w.Principal, w.Action, w.Resource, w.Context = request.Principal, request.Action, request.Resource, request.Context
	for _, declared := range in.Entities {
		entity := w.Entity(declared.UID)
		for at, data := range map[*value.Value]*ast.Expr{&entity.Attrs: declared.Attrs, &entity.Tags: declared.Tags} {
			if data == nil {
				continue
			}
			if *at, err = engine.Evaluate(data, nil, request); err != nil {
				return nil, err
			}
		}
		for _, parent := range declared.Parents {
			w.AddParent(declared.UID, parent)
		}
		w.Roots = append(w.Roots, declared.UID)
	}
	for _, policy := range slices.Concat(q.Policies.Policies, q.Other.Policies) {
		for _, condition := range policy.Conditions {
			for part := range condition.Body.All() {
				if uid := part.Value.AsEntity(); q.Schema.Declares(uid) {
					w.Roots = append(w.Roots, uid)
				}
			}
		}
	}
	if q.AbsentEntities {
		for _, uid := range w.Complete() {
			w.Absent[uid] = !uid.IsAction()
		}
		for _, declared := range in.Entities {
			w.Absent[declared.UID] = false
		}
		w.Oversized = nil // only entities that are now absent were filled in
	}
	w.Complete()
	return w, tooLarge(w)
}

// Outcome is what one policy gives on one input. At most one of Matches and Fails is true.
type Outcome struct {
	PolicyID       string
	Matches, Fails bool
}

// Evaluate has the solver evaluate each of q.Policies on the completion of an input. It is for testing the encoding
// against an evaluator: the policies are compiled as for a check, and assertions pin their variables to the input.
// It fails with [ErrBug] unless that leaves exactly one outcome for each.
func (a *Analyzer) Evaluate(ctx context.Context, q Question, in Input) ([]Outcome, error) {
	world, err := q.world(in)
	if err != nil {
		return nil, err
	}
	sets, err := validated(q.Schema, q.Policies)
	if err != nil {
		return nil, err
	}
	declared := schema.Environment{Principal: world.Principal.Type, Action: q.Schema.Action(world.Action), Resource: world.Resource.Type}
	e := newEnvironment(compile.NewSchema(q.Schema, q.AbsentEntities), declared)
	var observed []*term.Term
	for _, policy := range sets[0] {
		observed = append(observed, e.matches(policy), e.fails(policy))
	}
	model, err := a.session(1).onlyValues(ctx, e, world, slices.DeleteFunc(slices.Clone(observed), func(t *term.Term) bool { return t.IsValue }))
	if err != nil {
		return nil, err
	}
	isTrue := func(t *term.Term) bool { return t == e.True || model[t] == e.True }
	outcomes := make([]Outcome, len(sets[0]))
	for i, policy := range sets[0] {
		outcomes[i] = Outcome{policy.ID, isTrue(observed[2*i]), isTrue(observed[2*i+1])}
	}
	return outcomes, nil
}

// onlyValues finds the values of formulas in a world, and proves that they can have no others.
func (s *session) onlyValues(ctx context.Context, e *environment, world *witness.World, formulas []*term.Term) (smt.Model, error) {
	if len(formulas) == 0 {
		return nil, e.err
	}
	e.mutex.Lock()
	defer e.mutex.Unlock()
	constraints := e.Constraints(formulas...)
	pinned := slices.Concat(e.Pin(slices.Concat(formulas, constraints), world), constraints)
	model, possible, err := s.ask(ctx, e, pinned, formulas)
	if err != nil {
		return nil, err
	}
	if !possible {
		return nil, fmt.Errorf("the encoding rules out a conforming input: %w", ErrBug)
	}
	differs := e.Any(formulas, func(t *term.Term) *term.Term { return e.Not(e.Eq(t, model[t])) })
	_, ambiguous, err := s.ask(ctx, e, append(pinned, differs), nil)
	if err != nil {
		return nil, err
	}
	if ambiguous {
		return nil, fmt.Errorf("the encoding gives a policy two outcomes on one input: %w", ErrBug)
	}
	return model, nil
}
