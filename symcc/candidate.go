package symcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

var errUnconfirmed = errors.New("the engine does not confirm the solver's model")

// candidate returns a model of the formula, which says the same as the goal, or nil if there is none.
// Solvers are slow on patterns, so it first tries guesses at the strings. A guess that fails shows nothing.
func (f *search) candidate(ctx context.Context, formula *term.Term, g goal) (*solution, error) {
	if term.Patterns(formula) == 0 {
		return f.model(ctx, formula, g)
	}
	fact := f.e.True
	for _, guess := range []func() *term.Term{
		func() *term.Term { return f.e.GuessStrings(formula, false) },
		func() *term.Term { return f.e.GuessStrings(formula, true) },
		func() (guess *term.Term) {
			guess, fact = f.e.ExploreStrings(formula)
			return guess
		},
	} {
		found, err := f.model(ctx, guess(), g)
		if found != nil || err != nil && !errors.Is(err, errUnconfirmed) {
			return found, err
		}
	}
	return f.model(ctx, f.e.And(formula, fact), g)
}

func (f *search) model(ctx context.Context, formula *term.Term, g goal) (*solution, error) {
	e := f.e
	if err := cmp.Or(e.err, ctx.Err()); err != nil {
		return nil, err
	}
	if formula == e.False {
		f.folded()
		return nil, nil
	}
	if formula == e.True || len(e.compiled) > fewPolicies { // with many policies come many queries, most of them easy
		if found, _ := e.confirm(e.Guess(formula, ""), formula, g); found != nil {
			f.folded()
			return found, nil
		}
	}
	assertions := e.assertions(formula)
	model, satisfiable, err := f.ask(ctx, e, assertions, e.Observed(assertions))
	if err != nil || !satisfiable {
		return nil, err
	}
	found, err := e.confirm(e.Decode(assertions, model), formula, g)
	if err != nil {
		return nil, f.badModel(err)
	}
	return found, nil
}

// confirm has the engine see that a world conforms and meets the goal.
func (e *environment) confirm(w *witness.World, formula *term.Term, g goal) (*solution, error) {
	if g.judge != nil {
		if !g.judge(w) {
			return nil, errUnconfirmed
		}
		return &solution{World: w, environment: e, goal: g, formula: formula}, nil
	}
	conformTo := e.schema.Schema
	if w.Oversized != nil { // no policy reads what is left out
		conformTo = nil
	}
	seen, err := e.observe(w, conformTo)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w: %w", errUnconfirmed, err)
	case !g.isMet(seen):
		return nil, errUnconfirmed
	}
	return &solution{World: w, environment: e, goal: g, formula: formula, seen: seen}, nil
}
