package symcc

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

const (
	maxGuessedPermits = 8 // a guess for a forbid's aim tries so many permits
	maxGuessRounds    = 4 // and any guess is made again so many times, as obstacles are found
	maxAimsInQuery    = 32
)

// aimSearch looks for inputs that meet the aims of one policy, in one environment.
type aimSearch struct {
	pinner      *pinner
	stage       *stage
	environment *environment

	obstacles []*ast.Policy // other policies that have stood in the way, and so are in the queries
	singly    bool          // a query for several aims has had no answer
}

func (p *pinner) searchIn(s *stage) *aimSearch {
	if p.searches[s] == nil {
		p.searches[s] = &aimSearch{pinner: p, stage: s, environment: newEnvironment(p.schema, s.Environment)}
	}
	return p.searches[s]
}

// ways returns formulas, one of which holds exactly where two forms of the policy differ as the aim needs.
func (f *aimSearch) ways(a *aim, original, variant *ast.Policy) []*term.Term {
	e := f.environment
	if e.err != nil {
		return nil
	}
	before, after := e.matches(original), e.False
	if variant != nil && !a.flipsEffect() && e.err == nil {
		after = e.matches(variant)
		if errors.Is(e.err, ErrInexpressible) { // an edit may read an attribute that is too large
			e.err = nil
			return nil
		}
	}
	ways := []*term.Term{e.Propagate(e.And(before, e.Not(after)))}
	if !a.isReason {
		ways = append(ways, e.Propagate(e.And(after, e.Not(before))))
	}
	return slices.DeleteFunc(ways, func(way *term.Term) bool { return way == e.False })
}

// unhindered says that no known obstacle is in an aim's way.
func (f *aimSearch) unhindered(a *aim) *term.Term {
	inTheWay := slices.DeleteFunc(slices.Clone(f.obstacles), func(other *ast.Policy) bool { return !a.isHinderedBy(other.Effect) })
	return f.environment.Not(f.environment.anyMatches(inTheWay))
}

// obstaclesOn returns the other policies that are in an aim's way on a draft.
func (f *aimSearch) obstaclesOn(d *draft, a *aim) (found []*ast.Policy) {
	for policy := range d.seen.matched {
		if policy != a.original && a.isHinderedBy(policy.Effect) {
			found = append(found, policy)
		}
	}
	slices.SortFunc(found, f.pinner.comparePolicies)
	return found
}

// learn adds some of the obstacles on a draft to the queries. It reports whether any was new.
func (f *aimSearch) learn(d *draft, a *aim) bool {
	fresh := without(f.obstaclesOn(d, a), f.obstacles)
	f.obstacles = append(f.obstacles, fresh[:min(len(fresh), max(2, len(f.obstacles)))]...)
	return len(fresh) > 0
}

// permitsFor returns the permits that may match together with a forbid or its variant.
func (f *aimSearch) permitsFor(aims ...*aim) []*ast.Policy {
	if slices.ContainsFunc(aims, func(a *aim) bool { return a.Condition == nil && a.variant() != nil }) {
		return f.stage.permits // the variant may have another scope
	}
	return slices.DeleteFunc(slices.Clone(f.stage.permits), func(permit *ast.Policy) bool { return !scopesMeet(aims[0].original, permit) })
}

// guess tries to meet an aim with no solver.
func (f *aimSearch) guess(ctx context.Context, a *aim) error {
	e, p := f.environment, f.pinner
	if a.Stripped[0] != nil && !a.isReason && p.isValid(a.Stripped[0]) && p.isValid(a.Stripped[1]) {
		if err := f.guessAny(ctx, a, f.ways(a, a.Stripped[0], a.Stripped[1])); a.isMet || err != nil {
			return err
		}
	}
	if !p.isValidAim(a) {
		return nil
	}
	return cmp.Or(f.guessAny(ctx, a, f.ways(a, a.original, a.variant())), e.err)
}

func (f *aimSearch) guessAny(ctx context.Context, a *aim, ways []*term.Term) error {
	e, permits := f.environment, []*ast.Policy{nil}
	if a.needsPermit() && len(ways) > 0 {
		permits = f.permitsFor(a)
	}
	for _, way := range ways {
		fillers := []string{"", "_"}[:1+min(1, term.Patterns(way))]
		for _, permit := range permits[:min(len(permits), maxGuessedPermits)] {
			formula := way
			if permit != nil {
				formula = e.And(way, e.matches(permit))
			}
			for _, filler := range fillers {
				if found := f.guessAround(a, formula, filler); found != nil {
					f.pinner.folded()
					return f.keep(ctx, a, found)
				}
			}
		}
	}
	return nil
}

// guessAround guesses at a model of the formula that meets the aim, and again for each obstacle that it meets.
// Those obstacles are its own, so that what one aim has met does not change the input for another.
func (f *aimSearch) guessAround(a *aim, formula *term.Term, filler string) *solution {
	e := f.environment
	for range maxGuessRounds {
		if formula = e.Propagate(formula); formula == e.False || e.err != nil {
			return nil
		}
		world := e.Guess(formula, filler)
		d, err := f.pinner.draftOf(f.stage, world)
		if err != nil {
			return nil
		} else if a.isMetBy(d) {
			return &solution{World: world, environment: e, formula: formula}
		}
		obstacles := f.obstaclesOn(d, a)
		narrower := e.And(formula, e.Not(e.anyMatches(obstacles[:min(len(obstacles), fewPolicies)])))
		if narrower == formula {
			return nil
		}
		formula = narrower
	}
	return nil
}

// batchOf returns the first of the aims, and those that can share its query.
func (f *aimSearch) batchOf(aims []*aim) []*aim {
	if f.singly {
		return slices.Clone(aims[:min(1, len(aims))])
	}
	batch := slices.DeleteFunc(slices.Clone(aims), func(a *aim) bool { return a.flipsEffect() != aims[0].flipsEffect() })
	return batch[:min(len(batch), maxAimsInQuery)]
}

// solve finds a draft for one of the aims, which have the same needs of the other policies. It is false if none has one.
func (f *aimSearch) solve(ctx context.Context, aims []*aim) (bool, error) {
	e, first := f.environment, aims[0]
	var ways []*term.Term
	for _, a := range aims {
		ways = append(ways, f.ways(a, a.original, a.variant())...)
	}
	var permits []*ast.Policy
	if first.needsPermit() {
		permits = f.permitsFor(aims...)
	}
	// No permit is in the query until a model lacks one. Then ever more are, while there is no model.
	for inQuery := 0; ; {
		unhindered := f.unhindered(first)
		ways = slices.DeleteFunc(ways, func(way *term.Term) bool { return e.Propagate(e.And(way, unhindered)) == e.False })
		formula := e.And(e.Or(ways...), unhindered)
		if inQuery > 0 {
			formula = e.And(formula, e.anyMatches(permits[:inQuery]))
		}
		var d *draft
		judge := func(world *witness.World) bool {
			var err error
			d, err = f.pinner.draftOf(f.stage, world)
			return err == nil && slices.ContainsFunc(aims, func(a *aim) bool { return f.isCandidate(d, a, inQuery > 0) })
		}
		found, err := f.pinner.find(ctx, e, goal{formula: e.Propagate(formula), judge: judge})
		if found != nil {
			if met := slices.IndexFunc(aims, func(a *aim) bool { return a.isMetBy(d) }); met >= 0 {
				return true, f.keep(ctx, aims[met], found)
			}
		}
		switch {
		case err != nil:
			return false, err
		case found != nil && f.learn(d, first):
		case inQuery == len(permits) || found == nil && inQuery == 0:
			return false, nil
		default:
			inQuery = min(len(permits), max(fewPolicies, 4*inQuery))
		}
	}
}

// isCandidate reports whether the engine bears out a model: the aim is met, unless by a policy that is not in the query.
func (f *aimSearch) isCandidate(d *draft, a *aim, withPermit bool) bool {
	before := d.seen.matched[a.original]
	after, _ := a.matches(a.changed, d)
	differs := before != (after && !a.flipsEffect()) && (before || !a.isReason)
	isHindered := slices.ContainsFunc(f.obstacles, func(other *ast.Policy) bool { return d.seen.matched[other] && a.isHinderedBy(other.Effect) })
	return differs && !isHindered && (!withPermit || d.matches[ast.Permit] > 0)
}

// keep makes a solution plain, and a draft for the aim that it meets.
func (f *aimSearch) keep(ctx context.Context, a *aim, found *solution) error {
	p := f.pinner
	found.goal = goal{formula: found.formula, judge: func(world *witness.World) bool {
		d, err := p.draftOf(f.stage, world)
		return err == nil && a.isMetBy(d)
	}}
	found = p.plain(ctx, found)
	d, err := p.draftOf(f.stage, found.World)
	if err := tooLarge(found.World); err != nil {
		return err
	}
	if err == nil {
		_, _, err = d.load(p.schema.Schema)
	}
	if err != nil || !a.isMetBy(d) {
		return notConfirmed(found, cmp.Or(err, errors.New("it does not show that "+a.Pins)))
	}
	p.add(d, a)
	return nil
}
