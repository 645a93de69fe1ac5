package symcc

import (
	"io"

	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// WriteSMT writes the query for each environment as one SMT-LIB script. The property holds if every answer is unsat.
// Each query has every policy, and none of the shortcuts that a check takes.
func WriteSMT(w io.Writer, property Property, q Question) error {
	c, err := newCheck(property, q)
	if err != nil {
		return err
	}
	for i, declared := range c.environments {
		e := newEnvironment(c.schema, declared)
		violation := c.violation(e)
		script, err := e.script(smt.CVC5, append(e.Constraints(violation), violation), nil)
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

// violation says, in one formula with every policy, that the property fails in the environment.
func (c *check) violation(e *environment) *term.Term {
	var observed [2]*term.Term
	if c.observation == allows {
		for i, indexed := range c.sets {
			set := byEffect(indexed[e.Action])
			observed[i] = e.And(e.anyMatches(set.permits), e.Not(e.anyMatches(set.forbids)))
		}
		return c.relation.violation(e.Table, observed[0], observed[1])
	}
	observe := e.matches
	if c.observation == fails {
		observe = e.fails
	}
	var violations []*term.Term
	for _, subjects := range c.instances {
		for i, subject := range subjects {
			observed[i] = observe(subject[0])
		}
		violations = append(violations, c.relation.violation(e.Table, observed[0], observed[1]))
	}
	return e.Or(violations...)
}
