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
	if len(parts) == 2 {
		first, second := parts[0], parts[1]
		return func(env *Env) Verdict {
			if outcome := first(env); outcome != neutral {
				return outcome
			}
			return second(env)
		}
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

// conditionalTest is choice where a verdict is wanted, which spares making a value of each branch's.
func (c *Compiler) conditionalTest(e *ast.Expr) Condition {
	test, then, otherwise := c.condition(e.Args[0]), c.condition(e.Args[1]), c.condition(e.Args[2])
	return func(env *Env) Verdict {
		switch test(env) {
		case Yes:
			return then(env)
		case No:
			return otherwise(env)
		default:
			return Failed
		}
	}
}

func (c *Compiler) equal(e *ast.Expr) Condition {
	sides := c.operands(e)
	// A variable cannot fail, so it need not wait for its turn.
	for i, other := range [...]Code{sides.right, sides.left} {
		if variable, ok := variableOf(e.Args[i]); ok {
			p := c.pathOf(e.Args[1-i])
			return func(env *Env) Verdict {
				if p != nil {
					if v := env.at(p); !failed(*v) {
						return verdict(v.Equal(env.Vars[variable].Ref))
					}
				}
				v := other(env)
				if failed(v) {
					return Failed
				}
				return verdict(v.Equal(env.Vars[variable].Ref))
			}
		}
	}
	general := func(env *Env) Verdict {
		left, right := sides.run(env)
		if failed(right) {
			return Failed
		}
		return verdict(left.Equal(right))
	}
	p, other, literal := c.pathOf(e.Args[0]), c.pathOf(e.Args[1]), e.Args[1].Value
	if p == nil || other == nil && e.Args[1].Op != ast.OpLiteral {
		return general
	}
	return func(env *Env) Verdict {
		v, w := env.at(p), &literal
		if other != nil {
			w = env.at(other)
		}
		if failed(*v) || failed(*w) {
			return general(env)
		}
		return verdict(v.Equal(*w))
	}
}
