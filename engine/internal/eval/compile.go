package eval

import (
	"maps"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Verdict is the outcome of a condition.
type Verdict uint8

// The outcomes.
const (
	No Verdict = iota
	Yes
	Failed
)

func verdict(holds bool) Verdict {
	if holds {
		return Yes
	}
	return No
}

// Condition is a compiled expression that must give a Boolean.
type Condition func(*Env) Verdict

// Code is a compiled expression.
type Code func(*Env) value.Value

// Compiler compiles expressions. Parts that are data are evaluated once, here. The zero Compiler is ready to use.
type Compiler struct {
	constants *Env // in which those parts are evaluated
	paths     map[pathStep]*path
	named     variables // those that have been compiled since it was last cleared
}

// variables is a set of the variables that are entities, by their index, and the context.
type variables [4]bool

const contextVariable = 3

// Clone returns a compiler whose code can run in one request with this one's.
func (c *Compiler) Clone() Compiler { return Compiler{paths: maps.Clone(c.paths)} }

// Expr compiles an expression of any type.
func (c *Compiler) Expr(e *ast.Expr) Code {
	code, _ := c.expr(e)
	return code
}

// expr also reports whether the code gives a constant.
func (c *Compiler) expr(e *ast.Expr) (code Code, constant bool) {
	switch e.Op {
	case ast.OpLiteral:
		return always(e.Value), true
	case ast.OpPrincipal, ast.OpAction, ast.OpResource:
		variable, _ := variableOf(e)
		c.named[variable] = true
		return func(env *Env) value.Value { return env.Vars[variable].Ref }, false
	case ast.OpContext:
		c.named[contextVariable] = true
		return func(env *Env) value.Value { return env.context }, false
	case ast.OpIf:
		return c.choice(e), false
	case ast.OpNeg:
		return c.negate(e), false
	case ast.OpAdd, ast.OpSub, ast.OpMul:
		return c.arithmetic(e), false
	case ast.OpGetAttr:
		return c.getAttr(e), false
	case ast.OpGetTag:
		return c.getTag(e), false
	case ast.OpSet, ast.OpRecord, ast.OpCall:
		return c.construction(e)
	case ast.OpAnd, ast.OpOr, ast.OpNot, ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater,
		ast.OpGreaterEq, ast.OpIn, ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpIsEmpty, ast.OpHas,
		ast.OpHasTag, ast.OpLike, ast.OpIs:
		// These give a Boolean, and are compiled as conditions.
	}
	test := c.condition(e)
	return func(env *Env) value.Value {
		if outcome := test(env); outcome != Failed {
			return value.Bool(outcome == Yes)
		}
		return value.Value{}
	}, false
}

func always(v value.Value) Code { return func(*Env) value.Value { return v } }

func variableOf(e *ast.Expr) (variable int, ok bool) {
	switch e.Op {
	case ast.OpPrincipal:
		return Principal, true
	case ast.OpAction:
		return Action, true
	case ast.OpResource:
		return Resource, true
	default:
		return 0, false
	}
}

func (c *Compiler) condition(e *ast.Expr) Condition {
	switch e.Op {
	case ast.OpAnd:
		return until(c.chain(e, ast.OpAnd, nil), Yes)
	case ast.OpOr:
		return until(c.chain(e, ast.OpOr, nil), No)
	case ast.OpNot:
		return not(c.condition(e.Args[0]))
	case ast.OpEq:
		return c.equal(e)
	case ast.OpNotEq:
		return not(c.equal(e))
	case ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq:
		return c.comparison(e)
	case ast.OpIn:
		return c.in(e)
	case ast.OpContains, ast.OpContainsAll, ast.OpContainsAny:
		return c.containment(e)
	case ast.OpIsEmpty:
		return c.isEmpty(e)
	case ast.OpHas:
		return c.has(e)
	case ast.OpHasTag:
		return c.hasTag(e)
	case ast.OpLike:
		return c.like(e)
	case ast.OpIs:
		return c.is(e)
	case ast.OpIf:
		return c.conditionalTest(e)
	case ast.OpLiteral, ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext, ast.OpNeg, ast.OpAdd,
		ast.OpSub, ast.OpMul, ast.OpGetAttr, ast.OpGetTag, ast.OpSet, ast.OpRecord, ast.OpCall:
		// These are compiled as expressions, whose value must be a Boolean.
	}
	code, p, at := c.Expr(e), c.pathOf(e), e.Span
	return func(env *Env) Verdict {
		if p != nil {
			if v := env.at(p); v.Kind() == value.KindBool {
				return verdict(v.AsBool())
			}
		}
		v := code(env)
		if v.Kind() != value.KindBool {
			return env.wrongTypeVerdict(at, "Bool", v)
		}
		return verdict(v.AsBool())
	}
}

// operands is the two sides of an operator.
type operands struct{ left, right Code }

func (c *Compiler) operands(e *ast.Expr) operands {
	return operands{c.Expr(e.Args[0]), c.Expr(e.Args[1])}
}

// run evaluates both sides before the operator looks at the type of either. If one failed, right is the zero Value.
func (o operands) run(env *Env) (left, right value.Value) {
	if left = o.left(env); !failed(left) {
		right = o.right(env)
	}
	return left, right
}
