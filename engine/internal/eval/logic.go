package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// chain compiles the operands of a && b && …, or of a || b || …, in order.
func (c *Compiler) chain(e *ast.Expr, op ast.Op, parts []Condition) []Condition {
	if e.Op != op {
		return append(parts, c.condition(e))
	}
	return c.chain(e.Args[1], op, c.chain(e.Args[0], op, parts))
}

// until runs the parts until one gives another verdict than neutral.
func until(parts []Condition, neutral Verdict) Condition {
	if len(parts) == 1 {
		return parts[0]
	}
	return func(env *Env) Verdict {
		for _, part := range parts {
			if outcome := part(env); outcome != neutral {
				return outcome
			}
		}
		return neutral
	}
}

func not(operand Condition) Condition {
	return func(env *Env) Verdict {
		outcome := operand(env)
		if outcome == Failed {
			return Failed
		}
		return verdict(outcome == No)
	}
}

func (c *Compiler) choice(e *ast.Expr) Code {
	test, then, otherwise := c.condition(e.Args[0]), c.Expr(e.Args[1]), c.Expr(e.Args[2])
	return func(env *Env) value.Value {
		switch test(env) {
		case Yes:
			return then(env)
		case No:
			return otherwise(env)
		default:
			return value.Value{}
		}
	}
}

func (c *Compiler) equal(e *ast.Expr) Condition {
	sides := c.operands(e)
	// A variable cannot fail, so it need not wait for its turn.
	for i, other := range [...]Code{sides.right, sides.left} {
		if variable, ok := variableOf(e.Args[i]); ok {
			return func(env *Env) Verdict {
				v := other(env)
				if failed(v) {
					return Failed
				}
				return verdict(v.Equal(env.Vars[variable].Ref))
			}
		}
	}
	return func(env *Env) Verdict {
		left, right := sides.run(env)
		if failed(right) {
			return Failed
		}
		return verdict(left.Equal(right))
	}
}
