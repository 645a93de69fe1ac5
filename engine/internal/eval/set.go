package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// containment has short ways for a set that is a path. They leave any error to the general way.
func (c *Compiler) containment(e *ast.Expr) Condition {
	general, p, other := c.containmentAnywhere(e), c.pathOf(e.Args[0]), c.pathOf(e.Args[1])
	switch op, element := e.Op, e.Args[1].Value; {
	case p != nil && op == ast.OpContains && e.Args[1].Op == ast.OpLiteral:
		return func(env *Env) Verdict {
			if set := env.at(p); set.Kind() == value.KindSet {
				return verdict(set.Contains(element))
			}
			return general(env)
		}
	case p != nil && other != nil:
		return func(env *Env) Verdict {
			switch set, right := env.at(p), env.at(other); {
			case set.Kind() != value.KindSet:
			case op == ast.OpContains && !failed(*right):
				return verdict(set.Contains(*right))
			case right.Kind() == value.KindSet:
				return containsSome(op, set, right)
			}
			return general(env)
		}
	}
	return general
}

// containsSome is containsAll or containsAny.
func containsSome(op ast.Op, set, other *value.Value) Verdict {
	// One element decides: a missing one for containsAll, a shared one for containsAny.
	deciding := op == ast.OpContainsAny
	for _, element := range other.Elements() {
		if set.Contains(element) == deciding {
			return verdict(deciding)
		}
	}
	return verdict(!deciding)
}

func (c *Compiler) containmentAnywhere(e *ast.Expr) Condition {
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
		return containsSome(op, &set, &other)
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
