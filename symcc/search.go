package symcc

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/tuning"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

const (
	fewPolicies   = tuning.FewPolicies   // so many go into a query before any is known to matter
	largestBatch  = tuning.LargestBatch  // of the policies of which one must match, at most so many go into a query
	patientRounds = tuning.PatientRounds // after so many candidates, the policies in the query double each time
	maxUnanswered = 3                    // of a list of goals, after which the rest are not tried
)

// solution is an input that the engine has seen meet a goal.
type solution struct {
	*witness.World

	environment *environment
	goal        goal
	formula     *term.Term // of which it is a model
	seen        outcomes   // when it was found
}

// search looks for an input that meets a goal, and shows the solver as few policies as it can.
//
// A query leaves out most of the policies that must not match. If even that is unsatisfiable, so is the goal. If not,
// the engine tries the model on all the policies, and those that stand in the way join the next query.
type search struct {
	*session
	goal

	e        *environment
	excluded []*ast.Policy // the part of noneOf that is in the query
	rounds   int
}

// find returns nil if no input meets the goal.
func (s *session) find(ctx context.Context, e *environment, g goal) (*solution, error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return s.findWhere(ctx, e, g, e.True)
}

// findAny returns a solution of the first goal that is found to have one. An undecided goal matters only if there is none.
func (s *session) findAny(ctx context.Context, e *environment, goals []goal) (*solution, error) {
	var unanswered []error
	for _, g := range goals {
		found, err := s.find(ctx, e, g)
		switch {
		case errors.Is(err, ErrNoAnswer):
			unanswered = append(unanswered, err)
		case found != nil || err != nil:
			return found, err
		}
		if len(unanswered) == maxUnanswered {
			break
		}
	}
	return nil, cmp.Or(unanswered...)
}

// findWhere is find among the inputs that satisfy a formula. The caller holds the environment's mutex.
func (s *session) findWhere(ctx context.Context, e *environment, g goal, formula *term.Term) (*solution, error) {
	if g.formula != nil {
		formula = e.And(formula, g.formula)
	}
	if g.match != nil {
		formula = e.And(formula, e.matches(g.match))
	}
	if g.fail != nil {
		formula = e.And(formula, e.fails(g.fail))
	}
	if formula != e.False {
		g.noneOf, g.oneOf = e.relevant(g.noneOf, g.match), e.relevant(g.oneOf, g.match)
	}
	if formula == e.False || g.needsOne && len(g.oneOf) == 0 {
		s.folded()
		return nil, cmp.Or(e.err, ctx.Err())
	}
	f := &search{session: s, goal: g, e: e}
	for _, policy := range g.noneOf[:min(fewPolicies, len(g.noneOf))] {
		if term.Patterns(e.matches(policy)) == 0 {
			f.excluded = append(f.excluded, policy)
		}
	}
	return f.run(ctx, formula)
}

// relevant returns the policies that may match when the given one, which may be nil, does.
func (e *environment) relevant(policies []*ast.Policy, given *ast.Policy) []*ast.Policy {
	var kept []*ast.Policy
	for _, policy := range policies {
		if e.compile(policy).Value != e.False && (given == nil || scopesMeet(given, policy)) {
			kept = append(kept, policy)
		}
	}
	return kept
}

func (f *search) run(ctx context.Context, formula *term.Term) (*solution, error) {
	if !f.needsOne {
		return f.refine(ctx, formula, f.goal)
	}
	if len(f.oneOf) > fewPolicies { // the rest of the goal may be out of reach, whichever of them matches
		rest := f.goal
		rest.needsOne = false
		found, err := f.refine(ctx, formula, rest)
		if found == nil {
			return nil, err
		}
	}
	for untried, size := f.oneOf, 1; len(untried) > 0; size = min(2*size, largestBatch) {
		batch := untried[:min(size, len(untried))]
		untried = untried[len(batch):]
		found, err := f.refine(ctx, f.e.And(formula, f.e.anyMatches(batch)), f.goal)
		if found != nil || err != nil {
			return found, err
		}
	}
	return nil, nil
}

// refine finds a model of the formula on which nothing in noneOf matches. The formula must ensure the rest of the goal.
func (f *search) refine(ctx context.Context, formula *term.Term, g goal) (*solution, error) {
	for {
		inQuery := g
		inQuery.noneOf = f.excluded
		found, err := f.candidate(ctx, f.e.And(formula, f.e.Not(f.e.anyMatches(f.excluded))), inQuery)
		if found == nil {
			return nil, err
		}
		if g.isMet(found.seen) {
			found.goal = g
			return found, nil
		}
		f.exclude(found.seen)
	}
}

// exclude adds to the query some of the policies that stood in the way.
func (f *search) exclude(seen outcomes) {
	obstacles := slices.DeleteFunc(slices.Clone(f.noneOf), func(policy *ast.Policy) bool { return !seen.matched[policy] })
	// Of many alike, such as a ladder of limits, the strictest is often at one end.
	f.excluded = append(f.excluded, slices.Compact([]*ast.Policy{obstacles[0], obstacles[len(obstacles)-1]})...)
	f.rounds++
	if f.rounds > patientRounds {
		others := without(f.noneOf, f.excluded)
		f.excluded = append(f.excluded, others[:min(len(others), len(f.excluded))]...)
	}
}

// observe runs the compiled policies on a world, which must conform to the schema unless that is nil.
func (e *environment) observe(w *witness.World, s *schema.Schema) (outcomes, error) {
	entities, request, err := inputOf(w).load(s)
	if err != nil {
		return outcomes{}, err
	}
	seen, err := e.observer.observe(entities, request)
	for _, failure := range seen.failed {
		if failure.Kind == engine.MissingEntity && !e.schema.AbsentEntities {
			return seen, failure
		}
	}
	return seen, err
}

// without returns the policies that are not among the others.
func without(policies, others []*ast.Policy) []*ast.Policy {
	drop := make(map[*ast.Policy]bool, len(others))
	for _, policy := range others {
		drop[policy] = true
	}
	return slices.DeleteFunc(slices.Clone(policies), func(policy *ast.Policy) bool { return drop[policy] })
}
