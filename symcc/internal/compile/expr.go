package compile

import (
	"cmp"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

func (c *Compiler) expr(e *schema.TypedExpr) Result {
	switch e.Expr.Op {
	case ast.OpIf:
		return c.conditional(e)
	case ast.OpAnd:
		return c.shortCircuit(e, func(a *term.Term) *term.Term { return a })
	case ast.OpOr:
		return c.shortCircuit(e, c.Not)
	case ast.OpIs:
		return c.is(e)
	default:
	}
	// The other forms evaluate all their operands, and fail if one does.
	conditions, args := make([]*term.Term, len(e.Args)), make([]*term.Term, len(e.Args))
	for i, arg := range e.Args {
		operand := c.expr(arg)
		conditions[i], args[i] = operand.OK, operand.Value
	}
	result := c.operation(e, args)
	if result.Value == nil {
		panic(refuse("`%s` has no encoding on operands of these types", e.Expr.Op))
	}
	for _, condition := range term.Conjuncts(result.OK) {
		if c.given[condition] == 0 {
			conditions = append(conditions, condition)
		}
	}
	return Result{c.And(conditions...), result.Value}
}

// assume notes that the operands compiled until undo is called are evaluated only when the formula holds,
// so that a guarded access folds to one that cannot fail.
func (c *Compiler) assume(formula *term.Term) (undo func()) {
	note := func(change int) {
		for _, conjunct := range term.Conjuncts(formula) {
			c.given[conjunct] += change
		}
	}
	note(1)
	return func() { note(-1) }
}

func (c *Compiler) conditional(e *schema.TypedExpr) Result {
	test := c.expr(e.Args[0])
	if e.Args[1] == nil || e.Args[2] == nil {
		branch := c.expr(cmp.Or(e.Args[1], e.Args[2]))
		return Result{c.And(test.OK, branch.OK), branch.Value}
	}
	undo := c.assume(test.Value)
	yes := c.expr(e.Args[1])
	undo()
	no := c.expr(e.Args[2])
	sameSort(yes.Value.Sort, no.Value.Sort)
	return Result{c.And(test.OK, c.Ite(test.Value, yes.OK, no.OK)), c.Ite(test.Value, yes.Value, no.Value)}
}

// shortCircuit compiles a && b && …, or with negation as its sense a || b || …, which is !(!a && !b && …).
// Taking the whole chain at once keeps a long one from costing the square of its length.
func (c *Compiler) shortCircuit(e *schema.TypedExpr, sense func(*term.Term) *term.Term) Result {
	var conditions, goesOn []*term.Term
	for _, arg := range chain(nil, e, e.Expr.Op) {
		if arg == nil || len(goesOn) > 0 && goesOn[len(goesOn)-1] == c.False {
			return Result{c.And(conditions...), sense(c.False)}
		}
		operand := c.expr(arg)
		if operand.OK != c.True {
			conditions = append(conditions, c.Implies(c.And(goesOn...), operand.OK))
		}
		goesOn = append(goesOn, sense(operand.Value))
		defer c.assume(sense(operand.Value))()
	}
	return Result{c.And(conditions...), sense(c.And(goesOn...))}
}

// chain appends the operands of nested uses of one operator, in the order of evaluation.
func chain(operands []*schema.TypedExpr, e *schema.TypedExpr, op ast.Op) []*schema.TypedExpr {
	if e == nil || e.Expr.Op != op {
		return append(operands, e)
	}
	return chain(chain(operands, e.Args[0], op), e.Args[1], op)
}

func (c *Compiler) is(e *schema.TypedExpr) Result {
	entity := c.expr(e.Args[0])
	if hasType := entity.Value.Sort.Name == e.Expr.Name; !hasType || len(e.Args) == 1 {
		return Result{entity.OK, c.Bool(hasType)}
	}
	group := c.expr(e.Args[1])
	return Result{c.And(entity.OK, group.OK), c.in(entity.Value, group.Value)}
}

// operation applies a form to the values of its operands.
func (c *Compiler) operation(e *schema.TypedExpr, args []*term.Term) Result {
	switch e.Expr.Op {
	case ast.OpNeg:
		return c.subtract(c.Long(0), args[0])
	case ast.OpAdd:
		return c.add(args[0], args[1])
	case ast.OpSub:
		return c.subtract(args[0], args[1])
	case ast.OpMul:
		return Result{c.MulFits(args[0], args[1]), c.Mul(args[0], args[1])}
	case ast.OpGetAttr:
		result, _ := c.field(args[0], e.Args[0].Type, e.Expr.Name)
		return result
	case ast.OpGetTag:
		return c.tag(args[0], args[1])
	case ast.OpCall:
		return c.call(e, args)
	default:
		return Result{c.True, c.total(e, args)}
	}
}

func (c *Compiler) add(a, b *term.Term) Result      { return Result{c.AddFits(a, b), c.Add(a, b)} }
func (c *Compiler) subtract(a, b *term.Term) Result { return Result{c.SubFits(a, b), c.Sub(a, b)} }

// total applies a form that cannot fail.
func (c *Compiler) total(e *schema.TypedExpr, args []*term.Term) *term.Term {
	switch e.Expr.Op {
	case ast.OpLiteral:
		return c.constant(e.Expr.Value, nil)
	case ast.OpPrincipal:
		return c.principal()
	case ast.OpAction:
		return c.entity(c.environment.Action.UID)
	case ast.OpResource:
		return c.resource()
	case ast.OpContext:
		return c.contextRecord()
	case ast.OpNot:
		return c.Not(args[0])
	case ast.OpEq:
		return c.equal(args[0], args[1])
	case ast.OpNotEq:
		return c.Not(c.equal(args[0], args[1]))
	case ast.OpLess:
		return c.Less(args[0], args[1])
	case ast.OpLessEq:
		return c.LessEq(args[0], args[1])
	case ast.OpGreater:
		return c.Less(args[1], args[0])
	case ast.OpGreaterEq:
		return c.LessEq(args[1], args[0])
	case ast.OpIn:
		return c.in(args[0], args[1])
	case ast.OpContains:
		sameSort(args[0].Sort.Element, args[1].Sort)
		return c.Member(args[1], args[0])
	case ast.OpContainsAll:
		sameSort(args[0].Sort, args[1].Sort)
		return c.Subset(args[1], args[0])
	case ast.OpContainsAny:
		sameSort(args[0].Sort, args[1].Sort)
		return c.Overlap(args[0], args[1])
	case ast.OpIsEmpty:
		return c.IsEmpty(args[0])
	case ast.OpHas:
		return c.has(args[0], e.Args[0].Type, e.Expr.Names)
	case ast.OpHasTag:
		return c.tag(args[0], args[1]).OK
	case ast.OpLike:
		return c.Like(args[0], e.Expr.Pattern)
	case ast.OpSet:
		element := c.sort(e.Type.Element)
		for _, arg := range args {
			sameSort(element, arg.Sort)
		}
		return c.SetOf(element, args...)
	case ast.OpRecord:
		fields := make([]*term.Term, len(args))
		for i, attr := range e.Type.Attrs {
			fields[i] = args[slices.Index(e.Expr.Names, attr.Name)]
		}
		return c.Construct(c.sort(e.Type), 0, fields...)
	case ast.OpIf, ast.OpAnd, ast.OpOr, ast.OpNeg, ast.OpAdd, ast.OpSub, ast.OpMul, ast.OpGetAttr, ast.OpGetTag,
		ast.OpIs, ast.OpCall:
		// These can fail or skip an operand, and are compiled by the callers.
	}
	return nil
}

// equal compares values. Strict validation lets their types differ only if they are literals or entities, which are then unequal.
func (c *Compiler) equal(a, b *term.Term) *term.Term {
	if a.Sort != b.Sort && (a.Op == term.OpConst && b.Op == term.OpConst || a.Sort.Name != "" && b.Sort.Name != "") {
		return c.False
	}
	sameSort(a.Sort, b.Sort)
	return c.Eq(a, b)
}

func (c *Compiler) has(target *term.Term, t *schema.Type, path []string) *term.Term {
	var present []*term.Term
	for _, name := range path {
		field, fieldType := c.field(target, t, name)
		if fieldType == nil {
			return c.False
		}
		present, target, t = append(present, field.OK), field.Value, fieldType
	}
	return c.And(present...)
}

// sameSort guards the solver's text, in which all entity types are one sort, against a fault in the validator.
func sameSort(a, b *term.Sort) {
	if a != b {
		panic(refuse("two operands that must have one type do not"))
	}
}
