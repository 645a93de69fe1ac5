package validate

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// checker types the expressions of one policy, in one environment at a time.
//
// A nil type is that of an expression with an error that is already reported. Every rule lets it pass, so that
// one fault gives one error and hides no other.
type checker struct {
	schema    *schema.Schema
	file      *source.File
	terms     terms
	joined    map[[2]*schema.Type]*schema.Type
	recording bool
	anyAction bool // an action has its type even if the schema does not declare it

	environment *environment
	safe        capabilities
	faults      []*source.Error
}

func newChecker(s *schema.Schema, file *source.File) *checker {
	return &checker{schema: s, file: file, terms: terms{map[shape]identity{}}, joined: map[[2]*schema.Type]*schema.Type{}}
}

// scopeChecker is for a scope, in which a link may have put an action that is not declared.
func scopeChecker(s *schema.Schema) *checker {
	c := newChecker(s, nil)
	c.anyAction = true
	return c
}

// run types a Boolean expression, and leaves its errors in c.faults.
func (c *checker) run(t *term, environment *environment) *schema.Type {
	if missing := len(c.terms.identities) + 1 - len(c.safe.count); missing > 0 {
		c.safe.count = append(c.safe.count, make([]int32, missing)...)
	}
	c.environment, c.faults = environment, nil
	result := c.condition(t, "a condition")
	c.safe.dropTo(0)
	return result
}

// reported is an error that the checker has already kept.
type reported struct{ fault *source.Error }

func (r reported) hint(text string) { r.fault.Hint = text }

func (c *checker) fail(at source.Span, rule, format string, args ...any) reported {
	fault := c.file.Errorf(at, format, args...).WithCode(rule)
	c.faults = append(c.faults, fault)
	return reported{fault}
}

// check types an expression, and grants the capabilities that hold if it is true.
func (c *checker) check(t *term) *schema.Type {
	if t.memo != nil {
		return c.remembered(t)
	}
	result := c.apply(t)
	if c.recording {
		t.recorded = result
	}
	return result
}

// apply uses the rule for the term's form.
func (c *checker) apply(t *term) *schema.Type {
	switch t.Op {
	case ast.OpAnd:
		return c.and(t)
	case ast.OpOr:
		return c.or(t)
	case ast.OpIf:
		return c.ifThenElse(t)
	case ast.OpHas:
		return c.has(t)
	case ast.OpHasTag:
		return c.hasTag(t)
	default:
		return c.operator(t)
	}
}

// operand types an expression whose truth is not counted on.
func (c *checker) operand(t *term) *schema.Type {
	mark := c.safe.mark()
	result := c.check(t)
	c.safe.dropTo(mark)
	return result
}

// condition is check for an expression that must be Boolean. It returns boolType, trueType or falseType.
func (c *checker) condition(t *term, what string) *schema.Type {
	switch result := c.check(t); {
	case result == nil:
	case result.Kind == schema.True:
		return trueType
	case result.Kind == schema.False:
		return falseType
	case result.Kind != schema.Bool:
		c.unexpected(t, what, "a Boolean", result)
	}
	return boolType
}

func (c *checker) and(t *term) *schema.Type {
	const what = "an operand of `&&`"
	mark := c.safe.mark()
	left := c.condition(t.args[0], what)
	right := falseType
	if left != falseType {
		right = c.condition(t.args[1], what)
	}
	if right == falseType {
		c.safe.dropTo(mark)
	}
	return both(left, right)
}

func (c *checker) or(t *term) *schema.Type {
	const what = "an operand of `||`"
	mark := c.safe.mark()
	left := c.condition(t.args[0], what)
	if left == trueType {
		return trueType
	}
	fromLeft := c.safe.takeFrom(mark)
	switch right := c.condition(t.args[1], what); {
	case right == trueType || left == falseType:
		return right
	case right == falseType:
		c.safe.dropTo(mark)
		c.safe.grant(fromLeft...)
	default:
		c.safe.keepShared(mark, fromLeft)
	}
	return boolType
}

func (c *checker) ifThenElse(t *term) *schema.Type {
	mark := c.safe.mark()
	switch c.condition(t.args[0], "the condition of `if`") {
	case trueType:
		return c.check(t.args[1])
	case falseType:
		c.safe.dropTo(mark)
		return c.check(t.args[2])
	}
	thenType := c.check(t.args[1])
	fromThen := c.safe.takeFrom(mark)
	elseType := c.check(t.args[2])
	c.safe.keepShared(mark, fromThen)
	return c.commonType(t, "the branches of `if`", thenType, elseType)
}
