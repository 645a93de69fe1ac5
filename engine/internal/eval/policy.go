package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
)

// Conjuncts is the parts of a policy that must all be true. Whether they are does not depend on their order; only the error does.
type Conjuncts []conjunct

type conjunct struct {
	holds Condition
	needs variables // those of which more than the type matters
}

// Policy compiles what an index leaves to check: the scope's types, then the conditions. It gives that whole, and in parts.
func (c *Compiler) Policy(policy *ast.Policy) (Condition, Conjuncts) {
	all := make(Conjuncts, 0, 8)
	principalType, resourceType := policy.Principal.Is, policy.Resource.Is
	if principalType != "" || resourceType != "" {
		all = append(all, conjunct{holds: ofTypes(principalType, resourceType, nil)})
	}
	typeTests := len(all)
	for _, clause := range policy.Conditions {
		all = c.conjuncts(clause.Body, clause.Unless, all)
	}
	parts := make([]Condition, len(all)-typeTests)
	for i := range parts {
		parts[i] = all[typeTests+i].holds
	}
	whole := until(parts, Yes)
	if typeTests > 0 {
		whole = ofTypes(principalType, resourceType, whole)
	}
	return whole, append(Conjuncts(nil), all...)
}

// conjuncts appends the operands of a && b && …, or if it is negated, the negations of those of a || b || ….
func (c *Compiler) conjuncts(e *ast.Expr, negated bool, all Conjuncts) Conjuncts {
	if e.Op == ast.OpAnd && !negated || e.Op == ast.OpOr && negated {
		return c.conjuncts(e.Args[1], negated, c.conjuncts(e.Args[0], negated, all))
	}
	c.named = variables{}
	holds := c.condition(e)
	if negated {
		holds = not(holds)
	}
	return append(all, conjunct{holds, c.named})
}

// Residual evaluates the parts that do not need the variable that is open in env. It returns the others, or nil if one is not true.
func (all Conjuncts) Residual(env *Env) Condition {
	var left []Condition
	for _, part := range all {
		if part.needs[env.varying-ast.OpPrincipal] {
			left = append(left, part.holds)
		} else if part.holds(env) != Yes {
			return nil
		}
	}
	return until(left, Yes)
}

// ResidualWithErrors is [Conjuncts.Residual] that fails exactly when the policy does. So it keeps the parts before one that is not true.
func (all Conjuncts) ResidualWithErrors(env *Env) Condition {
	var left []Condition
	for _, part := range all {
		if part.needs[env.varying-ast.OpPrincipal] {
			left = append(left, part.holds)
		} else if outcome := part.holds(env); outcome == No && len(left) == 0 {
			return nil
		} else if outcome != Yes {
			return until(append(left, func(*Env) Verdict { return outcome }), Yes)
		}
	}
	return until(left, Yes)
}

// WithoutContext gives the policy's verdict, and reports true, if that is reached before any part that mentions the context.
func (all Conjuncts) WithoutContext(env *Env) (Verdict, bool) {
	for _, part := range all {
		if part.needs[contextVariable] {
			return No, false
		}
		if outcome := part.holds(env); outcome != Yes {
			return outcome, true
		}
	}
	return Yes, true
}
