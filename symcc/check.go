package symcc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// Result is the answer to a check.
type Result struct {
	Holds          bool
	Counterexample *Counterexample // in the first environment that has one; nil if the property holds
	Stats          Stats
}

// Check decides whether a property holds. With an error the answer is unknown, and Holds is false.
func (a *Analyzer) Check(ctx context.Context, property Property, q Question) (Result, error) {
	c, err := newCheck(property, q)
	if err != nil {
		return Result{}, err
	}
	s := a.session(len(c.environments))
	found, err := first(ctx, a.jobs, len(c.environments), func(ctx context.Context, i int) (*refutation, error) {
		return c.refute(ctx, s, c.environments[i])
	})
	result := Result{Holds: found == nil && err == nil, Stats: s.stats}
	if found != nil {
		result.Counterexample, err = guarded(func() (*Counterexample, error) { return c.counterexample(found) })
	}
	return result, err
}

// WriteSMT writes the query for each environment as one SMT-LIB script. The property holds if every answer is unsat.
func WriteSMT(w io.Writer, property Property, q Question) error {
	c, err := newCheck(property, q)
	if err != nil {
		return err
	}
	for i, declared := range c.environments {
		e := newEnvironment(c.schema, declared)
		script, err := e.script(e.assertions(c.violation(e)), nil)
		if err != nil {
			return err
		}
		text := smt.Comment("Does "+string(property)+" fail for "+describe(declared)+"?") + script.Legend() + script.Text
		if i > 0 {
			text = "(reset)\n\n" + text
		}
		if _, err := io.WriteString(w, text); err != nil {
			return err
		}
	}
	return nil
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
	c := &check{meaning: m, schema: compile.NewSchema(q.Schema), environments: environments}
	if c.instances, err = instancesOf(property, subjects); err != nil {
		return nil, err
	}
	if m.observation == allows {
		c.sets = index(q.Schema, subjects)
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
		return nil, errors.New("there is no policy to check: a template counts only through its links")
	default:
		var instances [][][]*ast.Policy
		for one := range slices.Chunk(subjects[0], 1) {
			instances = append(instances, [][]*ast.Policy{one})
		}
		return instances, nil
	}
	return [][][]*ast.Policy{subjects}, nil
}

// refutation is a model of a violation.
type refutation struct {
	environment *environment
	assertions  []*term.Term
	model       smt.Model
}

// refute returns nil if the property holds in the environment.
func (c *check) refute(ctx context.Context, s *session, declared schema.Environment) (*refutation, error) {
	e := newEnvironment(c.schema, declared)
	violation := c.violation(e)
	if violation.IsValue && e.err == nil {
		if s.folded(); violation == e.False {
			return nil, nil
		}
		return &refutation{environment: e}, nil
	}
	if c.holdsOfTheChange(ctx, s, e) {
		return nil, nil
	}
	assertions := e.assertions(violation)
	script, err := e.script(assertions, e.Observed(assertions))
	if err != nil {
		return nil, err
	}
	answer, err := s.solve(ctx, script)
	if err != nil {
		return nil, fmt.Errorf("for %s: %w", describe(declared), err)
	}
	if !answer.Satisfiable {
		return nil, nil
	}
	model, err := script.Model(e.Table, answer.Values)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", err, ErrBug)
	}
	return &refutation{e, assertions, model}, nil
}

// holdsOfTheChange tries the smaller query. If that fails in any way, the whole query decides.
func (c *check) holdsOfTheChange(ctx context.Context, s *session, e *environment) bool {
	violation := c.changeViolation(e)
	if violation == nil || violation == e.True {
		return false
	}
	script, err := e.script(e.assertions(violation), nil)
	if err != nil {
		return false
	}
	answer, err := s.solve(ctx, script)
	return err == nil && !answer.Satisfiable
}
