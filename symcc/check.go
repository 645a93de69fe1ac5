package symcc

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
)

// Result is the answer to a check.
type Result struct {
	Holds          bool
	Counterexample *Counterexample // in the first environment that has one; nil if the property holds
	Stats          Stats

	// Rechecked says that the property holds, and that [Options.Rechecker] has confirmed it.
	Rechecked bool
	// Undecided, for a property of each policy that one of them refutes, names the others that got no answer.
	Undecided error
}

// Check decides whether a property holds. With an error the answer is unknown, and Holds is false.
func (a *Analyzer) Check(ctx context.Context, property Property, q Question) (Result, error) {
	asked := a.snapshot(q)
	c, err := newCheck(property, q)
	if err != nil {
		return Result{}, err
	}
	s := a.session(len(c.environments))
	decide := c.decideWhole
	if c.isOfEachPolicy() {
		decide = c.decideEach
	}
	result, err := guarded(func() (Result, error) { return decide(ctx, s) })
	if err == nil && result.Counterexample == nil {
		result.Rechecked, err = s.recheck(ctx, property, asked, keysOf(c.environments))
		result.Holds = err == nil
	}
	result.Stats = s.stats
	return result, err
}

// check is a property of validated policies.
type check struct {
	meaning

	schema       *compile.Schema
	environments []schema.Environment
	// The property holds if the relation does for each of these lists of one or two subjects.
	instances [][][]*ast.Policy
	sets      []byAction // the subjects of a property of sets
}

func newCheck(property Property, q Question) (*check, error) {
	m, known := meanings[property]
	if !known {
		return nil, fmt.Errorf("there is no property `%s`", property)
	}
	environments, err := q.environments()
	if err != nil {
		return nil, err
	}
	sets := []ast.PolicySet{q.Policies}
	if property.Compares() {
		sets = append(sets, q.Other)
	} else if len(q.Other.Policies)+len(q.Other.Links) > 0 {
		return nil, fmt.Errorf("%s takes one set of policies, not two", property)
	}
	subjects, err := validated(q.Schema, sets...)
	if err != nil {
		return nil, err
	}
	c := &check{meaning: m, schema: compile.NewSchema(q.Schema, q.AbsentEntities), environments: environments}
	if c.instances, err = instancesOf(property, subjects); err != nil {
		return nil, err
	}
	if m.observation == allows {
		known := twins{}
		for _, policies := range subjects {
			c.sets = append(c.sets, known.index(q.Schema, policies).byAction)
		}
	}
	return c, nil
}

func instancesOf(property Property, subjects [][]*ast.Policy) ([][][]*ast.Policy, error) {
	switch {
	case meanings[property].observation == allows:
	case property.Compares():
		if len(subjects[0]) != 1 || len(subjects[1]) != 1 {
			return nil, fmt.Errorf("%s compares one policy with one other, but was given %d and %d", property, len(subjects[0]), len(subjects[1]))
		}
	case len(subjects[0]) == 0:
		return nil, errNoPolicy
	default:
		var instances [][][]*ast.Policy
		for one := range slices.Chunk(subjects[0], 1) {
			instances = append(instances, [][]*ast.Policy{one})
		}
		return instances, nil
	}
	return [][][]*ast.Policy{subjects}, nil
}

func (c *check) isOfEachPolicy() bool {
	return c.observation != allows && !slices.Contains(comparisons, c.relation)
}

// decideWhole stops at the first environment that fails or has no answer.
func (c *check) decideWhole(ctx context.Context, s *session) (Result, error) {
	progress := s.track(len(c.environments), "environments checked")
	defer progress.stop()
	found, err := first(ctx, s.options.Jobs, len(c.environments), func(ctx context.Context, i int) (*solution, error) {
		defer progress.step()
		return c.refute(ctx, s, c.environments[i], c.instances[0])
	})
	if found == nil {
		return Result{}, err
	}
	counterexample, err := c.counterexample(s.plain(ctx, found), c.instances[0])
	return Result{Counterexample: counterexample}, err
}

// decideEach finds a counterexample for every policy that has one.
func (c *check) decideEach(ctx context.Context, s *session) (Result, error) {
	progress := s.track(len(c.instances), "policies checked")
	defer progress.stop()
	found, unanswered := make([]*Counterexample, len(c.instances)), make([]error, len(c.instances))
	failsIn := make([]int, len(c.instances))
	err := each(ctx, s.options.Jobs, len(c.instances), func(ctx context.Context, i int) error {
		defer progress.step()
		policy := c.instances[i][0][0]
		for at, declared := range c.environments {
			if c.relation == never && !mayMatch(c.schema.Schema, policy, declared) {
				continue
			}
			refutation, err := c.refute(ctx, s, declared, c.instances[i])
			switch {
			case errors.Is(err, ErrNoAnswer):
				unanswered[i] = fmt.Errorf("policy %s, %w", nameOf(policy), err)
				return nil
			case err != nil:
				return err
			case refutation != nil:
				failsIn[i] = at
				found[i], err = c.counterexample(s.plain(ctx, refutation), c.instances[i])
				return err
			}
		}
		return nil
	})
	if err != nil {
		return Result{}, err
	}
	earliest := -1
	for i := range found {
		if found[i] != nil && (earliest < 0 || failsIn[i] < failsIn[earliest]) {
			earliest = i
		}
	}
	if earliest < 0 {
		return Result{}, errors.Join(unanswered...)
	}
	head := found[earliest]
	head.Others = slices.DeleteFunc(found, func(other *Counterexample) bool { return other == nil || other == head })
	return Result{Counterexample: head, Undecided: errors.Join(unanswered...)}, nil
}

// refute returns nil if the property holds of the subjects in the environment.
func (c *check) refute(ctx context.Context, s *session, declared schema.Environment, subjects [][]*ast.Policy) (*solution, error) {
	e := newEnvironment(c.schema, declared)
	var found *solution
	var err error
	if c.observation == allows {
		found, err = c.refuteOfSets(ctx, s, e)
	} else {
		e.admit(subjects...)
		found, err = s.findAny(ctx, e, c.goalsOfPolicies(subjects[0][0], subjects[len(subjects)-1][0]))
	}
	if err != nil {
		return nil, in(declared, err)
	}
	return found, nil
}

// goalsOfPolicies returns goals of which an input meets one exactly if it refutes the property. Only a comparison uses b.
func (c *check) goalsOfPolicies(a, b *ast.Policy) []goal {
	onlyA, onlyB := goal{match: a, noneOf: []*ast.Policy{b}}, goal{match: b, noneOf: []*ast.Policy{a}}
	if c.observation == fails {
		return []goal{{fail: a}}
	}
	return [...][]goal{
		always: {{noneOf: []*ast.Policy{a}}},
		never:  {{match: a}},
		same:   {onlyA, onlyB},
		within: {onlyA},
		apart:  {goal{match: a}.withOneOf([]*ast.Policy{b})},
	}[c.relation]
}

func (c *check) refuteOfSets(ctx context.Context, s *session, e *environment) (*solution, error) {
	first, second := c.sets[0][e.Action], c.sets[len(c.sets)-1][e.Action]
	var goals []goal
	switch c.relation {
	case always:
		goals = byEffect(first).denied()
	case never:
		goals = byEffect(first).allowed()
	case apart:
		goals = allowedByBoth(byEffect(first), byEffect(second))
	default:
		change := newChange(e, first, second)
		holds, err := change.settles(ctx, s, c.relation)
		if holds || err != nil {
			return nil, err
		}
		goals = change.allowedOnlyBy(0)
		if c.relation == same {
			goals = append(goals, change.allowedOnlyBy(1)...)
		}
	}
	if len(goals) == 0 {
		s.folded()
		return nil, e.err
	}
	e.admit(first, second)
	return s.findAny(ctx, e, goals)
}
