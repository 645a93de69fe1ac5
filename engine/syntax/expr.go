package syntax

import (
	"strconv"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// wholeExpr reads an expression that is not part of another, and holds it to the limit on depth.
func (p parser) wholeExpr() *ast.Expr {
	e := p.expr()
	if deep := nodeAtDepth(e, source.MaxDepth); deep != nil {
		p.tooDeep(deep.Span)
	}
	return e
}

func nodeAtDepth(e *ast.Expr, depth int) *ast.Expr {
	if depth == 0 {
		return e
	}
	for _, arg := range e.Args {
		if deep := nodeAtDepth(arg, depth-1); deep != nil {
			return deep
		}
	}
	return nil
}

// limitChain stops a chain that is too long before all of it is built.
func (p parser) limitChain(length int) {
	if length >= source.MaxDepth {
		p.tooDeep(p.Token.Span)
	}
}

func (p parser) tooDeep(at source.Span) {
	p.Fail(at, code.ExpressionTooDeep, "the expression is deeper than the limit of %d levels", source.MaxDepth).
		WithHint("each link of a chain is a level: group it with parentheses, or use a set")
}

// since gives a node the span from start to the last token read.
func (p parser) since(start source.Span, e *ast.Expr) *ast.Expr {
	e.Span = start.To(p.Previous)
	return e
}

func (p parser) expr() *ast.Expr {
	p.Enter()
	defer p.Leave()
	start := p.Token.Span
	if !p.Accept("if") {
		return p.infix(precedenceOr)
	}
	condition := p.expr()
	p.Expect("then")
	then := p.expr()
	p.Expect("else")
	return p.since(start, ast.New(ast.OpIf, condition, then, p.expr()))
}

// infix reads operands joined by operators that bind at least as tightly as loosest.
func (p parser) infix(loosest precedence) *ast.Expr {
	start := p.Token.Span
	left := p.unary()
	previous := precedenceMember
	for length := 0; ; length++ {
		op, isInfix := infixOps[p.Token.Text]
		level := precedenceOf(op)
		if !isInfix || level < loosest {
			return left
		}
		if level > previous || level == precedenceRelation && previous == precedenceRelation {
			p.Fail(p.Token.Span, code.ChainedComparison, "`%s` cannot follow a comparison without parentheses", op)
		}
		p.limitChain(length)
		p.Next()
		left, previous = p.since(start, p.rightSide(op, left)), level
	}
}

func (p parser) rightSide(op ast.Op, left *ast.Expr) *ast.Expr {
	switch op {
	case ast.OpHas:
		return ast.Has(left, p.attributePath()...)
	case ast.OpLike:
		return ast.Like(left, p.Pattern())
	case ast.OpIs:
		is := ast.Is(left, p.typeName())
		if p.Accept("in") {
			is.Args = append(is.Args, p.infix(precedenceAdd))
		}
		return is
	default:
		return ast.New(op, left, p.infix(precedenceOf(op)+1))
	}
}

func (p parser) attributePath() []string {
	if p.Token.Kind == lexer.String {
		return []string{p.attributeName()}
	}
	path := []string{p.attributeName()}
	for p.Accept(".") {
		if len(path) >= source.MaxNesting {
			p.Fail(p.Token.Span, code.PathTooLong, "the path is longer than the limit of %d attributes", source.MaxNesting)
		}
		path = append(path, p.Identifier("an attribute's name"))
	}
	return path
}

func (p parser) attributeName() string {
	if p.Token.Kind == lexer.String {
		return p.String("")
	}
	return p.Identifier("an attribute's name")
}

func (p parser) unary() *ast.Expr {
	symbol := p.Token.Text
	if symbol != "!" && symbol != "-" {
		return p.member()
	}
	starts := make([]source.Span, 0, maxUnary)
	for p.At(symbol) {
		if len(starts) == maxUnary {
			p.Fail(p.Token.Span, code.TooManyUnary, "Cedar allows at most %d of `%s` in a row", maxUnary, symbol)
		}
		starts = append(starts, p.Next().Span)
	}
	op := ast.OpNot
	var e *ast.Expr
	if symbol == "-" {
		op = ast.OpNeg
	}
	// The last minus is part of a bare number, or the least Long could not be written.
	if last := len(starts) - 1; op == ast.OpNeg && p.Token.Kind == lexer.Number && !startsAccess(p.Peek()) {
		e, starts = p.since(starts[last], p.number("-")), starts[:last]
	} else {
		e = p.member()
	}
	for i := len(starts) - 1; i >= 0; i-- {
		e = p.since(starts[i], ast.New(op, e))
	}
	return e
}

func startsAccess(token lexer.Token) bool { return token.Text == "." || token.Text == "[" }

func (p parser) number(sign string) *ast.Expr {
	token := p.Next()
	n, err := strconv.ParseInt(sign+token.Text, 10, 64)
	if err != nil {
		p.Fail(token.Span, code.LongOverflow, "this number does not fit in a Long, which has 64 bits")
	}
	return ast.Literal(value.Long(n))
}

func (p parser) member() *ast.Expr {
	start := p.Token.Span
	e := p.primary()
	for length := 0; startsAccess(p.Token); length++ {
		p.limitChain(length)
		if p.Next().Text == "[" {
			e = ast.GetAttr(e, p.String("an attribute's name in double quotes"))
			p.Expect("]")
		} else if p.Token.Kind == lexer.Number && e.Value.Kind() == value.KindLong {
			p.Fail(start.To(p.Token.Span), code.Fraction, "a Long has no fraction").WithHint(`a decimal is written decimal("1.5")`)
		} else if name := p.Identifier("an attribute's name"); p.At("(") {
			e = p.methodCall(e, name)
		} else {
			e = ast.GetAttr(e, name)
		}
		p.since(start, e)
	}
	return e
}

func (p parser) methodCall(receiver *ast.Expr, name string) *ast.Expr {
	nameSpan := p.Previous
	args := p.arguments(receiver)
	if op, builtIn := methodOps[name]; builtIn {
		wanted := 1
		if op == ast.OpIsEmpty {
			wanted = 0
		}
		if len(args)-1 != wanted {
			p.Fail(nameSpan, code.MethodArity,
				"`%s` takes %s, and is given %d", name, [...]string{"no arguments", "one argument"}[wanted], len(args)-1)
		}
		return ast.New(op, args...)
	}
	if function := extension.Lookup(name); function == nil {
		p.Fail(nameSpan, code.UnknownMethod, "there is no method `%s`", name)
	} else if !function.Method {
		p.Fail(nameSpan, code.FunctionAsMethod, "`%s` is a function, not a method", name).WithHint("write " + name + "(…)")
	}
	return ast.Call(name, args...)
}

func (p parser) functionCall() *ast.Expr {
	name := p.Next()
	_, builtIn := methodOps[name.Text]
	if function := extension.Lookup(name.Text); builtIn || function != nil && function.Method {
		p.Fail(name.Span, code.MethodAsFunction, "`%s` is a method, not a function", name.Text).WithHint("write x." + name.Text + "(…)")
	} else if function == nil {
		p.Fail(name.Span, code.UnknownFunction, "there is no function `%s`", name.Text)
	}
	return ast.Call(name.Text, p.arguments()...)
}

func (p parser) arguments(args ...*ast.Expr) []*ast.Expr {
	p.Expect("(")
	p.List(")", func() { args = append(args, p.expr()) })
	return args
}

func (p parser) primary() *ast.Expr {
	start := p.Token.Span
	switch {
	case p.Token.Kind == lexer.Number:
		return p.since(start, p.number(""))
	case p.Token.Kind == lexer.String:
		return p.since(start, ast.Literal(value.String(p.String(""))))
	case p.Token.Kind == lexer.Identifier:
		return p.since(start, p.word())
	case p.Accept("("):
		e := p.expr()
		p.Expect(")")
		return e
	case p.Accept("["):
		set := ast.New(ast.OpSet)
		p.List("]", func() { set.Args = append(set.Args, p.expr()) })
		return p.since(start, set)
	case p.Accept("{"):
		return p.since(start, p.record())
	case p.At("?"):
		p.Fail(start.To(p.Peek().Span), code.SlotOutsideScope, "a slot may stand only in a policy's scope")
	case p.At("!") || p.At("-"):
		p.Fail(start, code.MixedUnary, "`!` and `-` cannot be mixed without parentheses")
	default:
		p.Unexpected("an expression")
	}
	return &ast.Expr{}
}

// word reads what starts with an identifier: a Boolean, an entity, a call or a variable.
func (p parser) word() *ast.Expr {
	switch next := p.Peek().Text; {
	case p.At("true") || p.At("false"):
		return ast.Literal(value.Bool(p.Next().Text == "true"))
	case p.At("if"):
		p.Fail(p.Token.Span, code.IfAsOperand, "an `if` that is an operand needs parentheses")
	case lexer.IsReserved(p.Token.Text) && next != "::":
		p.Unexpected("an expression")
	case next == "::":
		return ast.Literal(value.Entity(p.entityUID()))
	case next == "(":
		return p.functionCall()
	}
	name := p.Next()
	op, isVariable := variableOps[name.Text]
	if !isVariable {
		p.Fail(name.Span, code.UnknownVariable, "there is no variable `%.40s`", name.Text).WithHint("the variables are principal, action, resource and context")
	}
	return ast.New(op)
}

func (p parser) record() *ast.Expr {
	record := ast.New(ast.OpRecord)
	seen := map[string]bool{}
	p.List("}", func() {
		name := p.attributeName()
		if seen[name] {
			p.Fail(p.Previous, code.DuplicateAttribute, "duplicate key %s in a record", value.Quote(name))
		}
		seen[name] = true
		p.Expect(":")
		record.Names, record.Args = append(record.Names, name), append(record.Args, p.expr())
	})
	return record
}
