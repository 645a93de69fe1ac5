package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/checked"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var (
	operations = map[ast.Op]func(a, b int64) (int64, bool){ast.OpAdd: checked.Add, ast.OpSub: checked.Sub, ast.OpMul: checked.Mul}
	orderings  = map[ast.Op]func(a, b int64) bool{
		ast.OpLess:      func(a, b int64) bool { return a < b },
		ast.OpLessEq:    func(a, b int64) bool { return a <= b },
		ast.OpGreater:   func(a, b int64) bool { return a > b },
		ast.OpGreaterEq: func(a, b int64) bool { return a >= b },
	}
)

func (c *Compiler) negate(e *ast.Expr) Code {
	operand, at := c.Expr(e.Args[0]), siteOf(e)
	return func(env *Env) value.Value {
		v := operand(env)
		if v.Kind() != value.KindLong {
			return env.wrongType(at.left, "Long", v)
		}
		negated, fits := checked.Sub(0, v.AsLong())
		if !fits {
			return env.fail(at.whole, Overflow, "integer overflow in -(%d)", v.AsLong())
		}
		return value.Long(negated)
	}
}

func (c *Compiler) arithmetic(e *ast.Expr) Code {
	sides, op, operation, at := c.operands(e), e.Op, operations[e.Op], siteOf(e)
	return func(env *Env) value.Value {
		left, right := sides.run(env)
		switch {
		case failed(right):
			return right
		case left.Kind() != value.KindLong:
			return env.wrongType(at.left, "Long", left)
		case right.Kind() != value.KindLong:
			return env.wrongType(at.right, "Long", right)
		}
		result, fits := operation(left.AsLong(), right.AsLong())
		if !fits {
			return env.fail(at.whole, Overflow, "integer overflow in %d %s %d", left.AsLong(), op, right.AsLong())
		}
		return value.Long(result)
	}
}

func (c *Compiler) comparisonOfValues(e *ast.Expr) Condition {
	sides, op, holds, at := c.operands(e), e.Op, orderings[e.Op], siteOf(e)
	return func(env *Env) Verdict {
		left, right := sides.run(env)
		if failed(right) {
			return Failed
		}
		if left.Kind() == value.KindLong && right.Kind() == value.KindLong {
			return verdict(holds(left.AsLong(), right.AsLong()))
		}
		leftType, _ := left.AsExtension()
		if rightType, _ := right.AsExtension(); leftType != nil && leftType == rightType && ordered(leftType) {
			return verdict(holds(extension.Number(left), extension.Number(right)))
		}
		env.fail(at.whole, Type, "type error: `%s` compares two Longs, datetimes or durations, not %s and %s", op, typeName(left), typeName(right))
		return Failed
	}
}

// ordered spares the usual types a look-up by name.
func ordered(t *value.ExtensionType) bool {
	return t == datetimeType || t == durationType || extension.Ordered(t.Name)
}
