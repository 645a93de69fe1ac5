// Package aim changes a world until its requests satisfy a user's policies, which random data seldom does.
//
// It is the one part of gen that evaluates, and it does so with the engine. A fault there makes its aim worse, not a check.
package aim

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// Aimer holds what is known of a set of policies. It is safe for concurrent use.
type Aimer struct {
	permits, forbids []*goal
}

// New takes policies with no slots, which validate against the schema.
func New(s *schema.Schema, policies []*ast.Policy) *Aimer {
	a, environments := &Aimer{}, s.Environments()
	for _, policy := range policies {
		if g := newGoal(s, environments, policy); policy.Effect == ast.Permit {
			a.permits = append(a.permits, g)
		} else {
			a.forbids = append(a.forbids, g)
		}
	}
	return a
}

// Aim replaces most of a world's requests: some satisfy a permit and no forbid, some a forbid, and some only just miss a permit.
func (a *Aimer) Aim(d *dice.Dice, w *world.World) {
	s := &search{d: d, w: w}
	s.store, _ = engine.NewEntities(w.Entities, w.Schema)
	for i := range w.Requests {
		s.request = &w.Requests[i]
		switch choice := d.Weighted(50, 15, 20, 15); {
		case s.store == nil:
		case choice == 0 && len(a.permits) > 0:
			s.hit(dice.Pick(d, a.permits...))
			for _, forbid := range dice.Some(d, 8, a.forbids) {
				s.want(forbid.test(), false)
			}
		case choice == 1 && len(a.forbids) > 0:
			s.hit(dice.Pick(d, a.forbids...))
		case choice == 2 && len(a.permits) > 0:
			permit := dice.Pick(d, a.permits...)
			s.hit(permit)
			s.want(permit.test(), false)
		}
	}
}

// search is the aiming of one request. The store is that of the world's entities, as of the last change that was kept.
type search struct {
	d       *dice.Dice
	w       *world.World
	store   *engine.Entities
	request *ast.Request
}

func (s *search) hit(g *goal) {
	env, applies := g.pickEnvironment(s.d)
	if !applies {
		return
	}
	env.Action = s.w.Schema.Action(env.Action.UID)
	*s.request = s.w.Request(env)
	// What one part needs may undo another.
	for attempt := 0; attempt < 3 && !s.is(g.test(), true); attempt++ {
		s.want(g.test(), true)
	}
}

// valueOf returns the zero Value for an error.
func (s *search) valueOf(e *ast.Expr) value.Value {
	request, err := engine.NewRequest(*s.request)
	if err != nil {
		return value.Value{}
	}
	v, _ := engine.Evaluate(e, s.store, request)
	return v
}

func (s *search) is(e *ast.Expr, truth bool) bool { return s.valueOf(e).Equal(value.Bool(truth)) }

// want tries to give a Boolean expression a value, and reports whether it has it.
func (s *search) want(e *ast.Expr, truth bool) bool {
	if s.is(e, truth) {
		return true
	}
	switch needsBoth := (e.Op == ast.OpAnd) == truth; {
	case e.Op == ast.OpNot:
		return s.want(e.Args[0], !truth)
	case (e.Op == ast.OpAnd || e.Op == ast.OpOr) && needsBoth:
		return s.want(e.Args[0], truth) && s.want(e.Args[1], truth) && s.is(e, truth)
	case e.Op == ast.OpAnd || e.Op == ast.OpOr:
		// The right is tried more often, since the scope is on the left and the conditions say more.
		first := s.d.Weighted(1, 2)
		return s.want(e.Args[first], truth) && s.is(e, truth) || s.want(e.Args[1-first], truth) && s.is(e, truth)
	case e.Op == ast.OpIf:
		branch := s.d.Below(2)
		return s.want(e.Args[0], branch == 0) && s.want(e.Args[1+branch], truth) && s.is(e, truth)
	}
	const maxTried = 12
	return slices.ContainsFunc(dice.Some(s.d, maxTried, s.changesFor(e, truth)), func(change func()) bool {
		return s.try(change, func() bool { return s.is(e, truth) })
	})
}

// try makes a change, and undoes it unless the data still conforms and the goal is met.
func (s *search) try(change func(), isMet func() bool) bool {
	entities, store, request := slices.Clone(s.w.Entities), s.store, *s.request
	change()
	changed, err := engine.NewRequest(*s.request)
	if err == nil {
		err = changed.Check(s.w.Schema)
	}
	if err == nil {
		s.store, err = engine.NewEntities(s.w.Entities, s.w.Schema)
	}
	if err == nil && isMet() {
		return true
	}
	s.w.Entities, s.store, *s.request = entities, store, request
	return false
}
