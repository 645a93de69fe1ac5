package symcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
	"github.com/heartwood-authz/heartwood/symcc/internal/variant"
)

// Suite is tests that pin a set of policies.
type Suite struct {
	Tests []Test
	Gaps  []Gap
	Stats Stats
}

// Test is an input, and the engine's response to it. The store holds every entity that is referred to, actions included.
type Test struct {
	Input

	Policy   *ast.Policy
	Pins     string // what it shows of the policy, in words
	Response engine.Response
}

// Gap is something that no test pins.
type Gap struct {
	Policy *ast.Policy
	Pins   string
	Err    error // nil if no request can pin it, and else why the solver gave no answer
}

// Tests makes a small suite for q.Policies, in which, as far as that is possible, each policy decides a request of each
// of its actions, each condition decides one by being true and one by being false, each comparison is met at its
// boundary, and each likely edit of one token changes a decision.
func (a *Analyzer) Tests(ctx context.Context, q Question) (Suite, error) {
	environments, err := q.environments()
	if err != nil {
		return Suite{}, err
	}
	sets, err := validated(q.Schema, q.Policies)
	if err != nil {
		return Suite{}, err
	}
	if len(sets[0]) == 0 {
		return Suite{}, errNoPolicy
	}
	w := &suiteWriter{session: a.session(len(environments)), schema: q.Schema, policies: sets[0], sets: map[*environment]effects{}}
	s := compile.NewSchema(q.Schema, q.AbsentEntities)
	for _, declared := range environments {
		e := newEnvironment(s, declared)
		reached := slices.DeleteFunc(slices.Clone(w.policies), func(policy *ast.Policy) bool { return !mayMatch(q.Schema, policy, declared) })
		w.environments, w.sets[e] = append(w.environments, e), byEffect(reached)
	}
	suite, err := guarded(func() (Suite, error) { return w.write(ctx) })
	suite.Stats = w.stats
	return suite, err
}

// suiteWriter works on one aim at a time, since each test may meet later aims.
type suiteWriter struct {
	*session

	schema       *schema.Schema
	policies     []*ast.Policy
	engine       *engine.PolicySet
	environments []*environment
	sets         map[*environment]effects

	drafts []*draft
	met    []*aim
	gaps   []Gap
}

func (w *suiteWriter) write(ctx context.Context) (_ Suite, err error) {
	w.engine, err = engine.NewPolicySet(ast.PolicySet{Policies: w.policies})
	if err != nil {
		return Suite{}, err
	}
	progress := w.track(len(w.policies), "policies pinned")
	defer progress.stop()
	maker := variant.NewMaker(w.schema, w.policies, w.isValid)
	for _, policy := range w.policies {
		if err := w.pin(ctx, policy, maker.Of(policy)); err != nil {
			return Suite{}, err
		}
		progress.step()
	}
	tests, err := w.needed(ctx)
	return Suite{Tests: tests, Gaps: w.gaps}, err
}

func (w *suiteWriter) isValid(policy *ast.Policy) bool {
	return engine.Validate(w.schema, ast.PolicySet{Policies: []*ast.Policy{policy}}).Valid()
}

// pin adds the tests of one policy.
func (w *suiteWriter) pin(ctx context.Context, policy *ast.Policy, variants []variant.Variant) error {
	var gaps []Gap
	unanswered := 0
	try := func(a *aim) (met bool, err error) {
		met, err = w.meet(ctx, a)
		if err == nil && !met && a.Owed {
			_, err = w.meet(ctx, a.asReason())
		}
		if errors.Is(err, ErrNoAnswer) {
			unanswered++
		} else if err != nil {
			return false, err
		}
		if err != nil || !met && a.Owed {
			gaps = append(gaps, Gap{policy, a.Pins, err})
		}
		return met, nil
	}
	decides := false
	for _, action := range w.actionsOf(policy) {
		met, err := try(&aim{Variant: variant.Variant{Pins: "it decides " + action.UID.String(), Owed: true}, original: policy, action: action})
		if err != nil {
			return err
		}
		decides = decides || met
	}
	for _, v := range variants {
		if unanswered >= mostUnanswered {
			gaps = append(gaps, Gap{policy, "the rest of it", ErrNoAnswer})
			break
		}
		if _, err := try(&aim{Variant: v, original: policy}); err != nil {
			return err
		}
	}
	if !decides && unanswered == 0 { // one gap says it all
		gaps = []Gap{{Policy: policy, Pins: "it decides a request"}}
	}
	w.gaps = append(w.gaps, gaps...)
	return nil
}

// actionsOf returns the actions for which a policy does not fold to never matching.
func (w *suiteWriter) actionsOf(policy *ast.Policy) []*schema.Action {
	var actions []*schema.Action
	for _, e := range w.environments {
		if e.matches(policy) != e.False || e.err != nil {
			actions = append(actions, e.Action)
		}
	}
	return slices.Compact(actions)
}

// meet adds a test for an aim, unless one already meets it or none can.
func (w *suiteWriter) meet(ctx context.Context, a *aim) (bool, error) {
	if err := ctx.Err(); err != nil { // most aims never reach a solver, which would see it
		return false, err
	}
	if a.Policy != nil {
		if !w.isValid(a.Policy) {
			return false, nil
		}
		a.changed.add(a.Policy)
	}
	for _, d := range slices.Backward(w.drafts) {
		met, err := a.isMetBy(d)
		if met {
			w.met = append(w.met, a)
		}
		if met || err != nil {
			return met, err
		}
	}
	var unanswered error
	for _, e := range w.environments {
		if a.action != nil && a.action != e.Action {
			continue
		}
		d, err := w.draftIn(ctx, e, a)
		switch {
		case errors.Is(err, ErrNoAnswer):
			unanswered = cmp.Or(unanswered, err)
		case err != nil:
			return false, in(e.Environment, err)
		case d != nil:
			w.drafts, w.met = append(w.drafts, d), append(w.met, a)
			return true, nil
		}
	}
	return false, unanswered
}

// draftIn returns a test in one environment that meets the aim, or nil if there is none.
func (w *suiteWriter) draftIn(ctx context.Context, e *environment, a *aim) (*draft, error) {
	set := w.sets[e]
	if !mayMatch(w.schema, a.original, e.Environment) && (a.Policy == nil || !mayMatch(w.schema, a.Policy, e.Environment)) {
		return nil, nil
	}
	e.admit(set.permits, set.forbids)
	if e.err != nil {
		return nil, e.err
	}
	if a.Policy != nil {
		e.compile(a.Policy)
		defer e.forget(a.Policy)
		if errors.Is(e.err, ErrInexpressible) { // an edit may read an attribute that is too large
			e.err = nil
			return nil, nil
		}
	}
	found, err := w.findAny(ctx, e, a.goals(set))
	if found == nil {
		return nil, err
	}
	found = w.plain(ctx, found)
	d, err := w.draftOf(found, a)
	if err != nil {
		return nil, err
	}
	met, err := a.isMetBy(d)
	if !met {
		return nil, notConfirmed(found, cmp.Or(err, fmt.Errorf("it does not show that %s", a.Pins)))
	}
	return d, nil
}
