package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func (c *Compiler) containment(e *ast.Expr) Condition {
	sides, op, at := c.operands(e), e.Op, siteOf(e)
	return func(env *Env) Verdict {
		set, other := sides.run(env)
		switch {
		case failed(other):
			return Failed
		case set.Kind() != value.KindSet:
			return env.wrongTypeVerdict(at.left, "a set", set)
		case op == ast.OpContains:
			return verdict(set.Contains(other))
		case other.Kind() != value.KindSet:
			return env.wrongTypeVerdict(at.right, "a set", other)
		}
		// One element decides: a missing one for containsAll, a shared one for containsAny.
		deciding := op == ast.OpContainsAny
		for _, element := range other.Elements() {
			if set.Contains(element) == deciding {
				return verdict(deciding)
			}
		}
		return verdict(!deciding)
	}
}

func (c *Compiler) isEmpty(e *ast.Expr) Condition {
	operand, at := c.Expr(e.Args[0]), siteOf(e)
	return func(env *Env) Verdict {
		set := operand(env)
		if set.Kind() != value.KindSet {
			return env.wrongTypeVerdict(at.left, "a set", set)
		}
		return verdict(len(set.Elements()) == 0)
	}
}
