package merge

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// reading is an expression of one version, restated for the merged schema.
type reading struct {
	expr        *ast.Expr    // unless refused is true, it gives on the input what the original gives on the view
	refused     *ast.Expr    // true exactly if the original reads a required attribute that the view lacks
	own, merged *schema.Type // they differ only for a record of the input
	isInput     bool         // it is the context, an attribute or a tag, or a part of one; not what a policy has built
	// uncertain is a `has` within it that the version's types call true, and that may be false on a view.
	// An operand that the validator passes over for its sake has no types to restate it by.
	uncertain *ast.Expr
}

// whole restates an expression whose whole value is used.
func (r *restater) whole(e *schema.TypedExpr) (reading, error) {
	restated, err := r.part(e)
	switch {
	case err != nil || !restated.isInput || e.Type.Kind != schema.Record:
	case !e.Type.Equal(restated.merged):
		err = retyped(e.Expr)
	case r.lacksIDs(e.Type):
		err = fmt.Errorf("reads `%s`, which %w", syntax.PrintExpr(e.Expr), errBuriedIDs)
	}
	return restated, err
}

func retyped(e *ast.Expr) error {
	return fmt.Errorf("reads `%s`, which has another type in the other schema", syntax.PrintExpr(e))
}

// part restates an expression, which may be a record of which only some attributes are used.
func (r *restater) part(e *schema.TypedExpr) (reading, error) {
	op, operands := e.Expr.Op, make([]reading, len(e.Args))
	args := slices.Clone(e.Expr.Args)
	var uncertain *ast.Expr
	for i, arg := range e.Args {
		var err error
		switch {
		case arg == nil:
			operands[i] = reading{expr: args[i], refused: no}
			if operands[0].uncertain != nil && args[i].Op != ast.OpLiteral {
				err = fmt.Errorf("relies on `%s`, which the other schema lets be false", syntax.PrintExpr(operands[0].uncertain))
			}
		case op == ast.OpGetAttr || op == ast.OpHas:
			operands[i], err = r.part(arg)
		default:
			operands[i], err = r.whole(arg)
		}
		if err != nil {
			return reading{}, err
		}
		args[i], uncertain = operands[i].expr, cmp.Or(uncertain, operands[i].uncertain)
	}
	restated := reading{expr: e.Expr, refused: refusedOperand(e.Expr, operands), own: e.Type, merged: e.Type, uncertain: uncertain}
	if !slices.Equal(args, e.Expr.Args) {
		restated.expr = e.Expr.WithArgs(args...)
	}
	var err error
	switch {
	case op == ast.OpContext:
		restated.merged, restated.isInput = r.environment.Action.Context, true
	case op == ast.OpGetAttr:
		err = r.getAttr(&restated, operands[0])
	case op == ast.OpHas:
		err = r.has(&restated, operands[0])
	case op == ast.OpGetTag || op == ast.OpHasTag:
		err = r.tag(&restated, operands[0].own.Name)
	case (op == ast.OpIn || op == ast.OpIs && len(args) == 2) && e.Args[1] != nil:
		err = r.in(&restated, operands[0], operands[1])
	}
	return restated, err
}

// refusedOperand says that evaluation reaches an operand that is refused.
func refusedOperand(e *ast.Expr, operands []reading) *ast.Expr {
	if len(operands) == 0 {
		return no
	}
	first, last := operands[0], operands[len(operands)-1]
	switch {
	case e.Op == ast.OpAnd:
		return or(first.refused, given(first.expr, last.refused))
	case e.Op == ast.OpOr:
		return or(first.refused, given(not(first.expr), last.refused))
	case e.Op == ast.OpIf && (operands[1].refused != no || last.refused != no):
		return or(first.refused, ast.New(ast.OpIf, first.expr, operands[1].refused, last.refused))
	case e.Op == ast.OpIs && len(operands) == 2:
		return or(first.refused, given(ast.Is(first.expr, e.Name), last.refused))
	}
	refused := last.refused
	for _, operand := range slices.Backward(operands[:len(operands)-1]) {
		succeeds := ast.New(ast.OpEq, operand.expr, operand.expr)
		refused = or(operand.refused, given(succeeds, refused))
	}
	return refused
}

// attribute restates a read of an attribute that the version declares. The second result says that the view has the
// attribute, where the merged schema's input does.
func (r *restater) attribute(target reading, name string) (_ reading, inView *ast.Expr, _ error) {
	own, _ := attributesOf(r.own, target.own).Attr(name)
	attributes := attributesOf(r.Schema, target.merged)
	merged, _ := attributes.Attr(name)
	read := reading{expr: ast.GetAttr(target.expr, name), own: own.Type, merged: merged.Type}
	read.isInput = target.isInput || target.own.Kind == schema.Entity
	listed, err := r.isSeen(read)
	return read, and(isNotFlagged(target.expr, attributes, name), listed), err
}

// isSeen says that the view has a value that the input has.
func (r *restater) isSeen(read reading) (*ast.Expr, error) {
	if !read.isInput {
		return yes, nil
	}
	bothRecords := read.own.Kind == schema.Record && read.merged.Kind == schema.Record
	if !bothRecords && !read.own.Equal(read.merged) {
		return no, retyped(read.expr)
	}
	listed, err := r.isListed(read.expr, read.own)
	if err != nil {
		return no, fmt.Errorf("reads `%s`, which %w", syntax.PrintExpr(read.expr), err)
	}
	return listed, nil
}

func (r *restater) getAttr(restated *reading, target reading) error {
	name := restated.expr.Name
	read, inView, err := r.attribute(target, name)
	restated.merged, restated.isInput = read.merged, read.isInput
	// A read of an optional attribute has a guard, and that is false where the view lacks it.
	if declared, _ := attributesOf(r.own, target.own).Attr(name); !declared.Optional {
		restated.refused = or(restated.refused, given(ast.Has(target.expr, name), not(inView)))
	}
	return err
}

func (r *restater) has(restated *reading, target reading) error {
	test, seen := restated.expr, yes
	for i, name := range test.Names {
		declared, isDeclared := attributesOf(r.own, target.own).Attr(name)
		if !isDeclared {
			if _, inInput := attributesOf(r.Schema, target.merged).Attr(name); inInput {
				restated.expr = and(ast.Has(test.Args[0], test.Names[:i+1]...), no)
			}
			return nil
		}
		read, inView, err := r.attribute(target, name)
		if err != nil {
			return err
		}
		if inView != yes && !declared.Optional && target.own.Kind == schema.Record {
			restated.uncertain = test
		}
		target, seen = read, and(seen, inView)
	}
	restated.expr = and(test, seen)
	return nil
}

func (r *restater) tag(restated *reading, entityType string) error {
	e := restated.expr
	read := reading{expr: ast.New(ast.OpGetTag, e.Args...), isInput: true}
	read.own, read.merged = tagsOf(r.own, entityType), tagsOf(r.Schema, entityType)
	if read.own == nil {
		if read.merged != nil {
			restated.expr = and(e, no)
		}
		return nil
	}
	seen, err := r.isSeen(read)
	if e.Op == ast.OpHasTag {
		restated.expr = and(e, seen)
	} else {
		restated.merged, restated.isInput = read.merged, true
	}
	return err
}

// in restates `entity in groups`, and the same with `is`.
func (r *restater) in(restated *reading, entity, groups reading) error {
	pair, isItself, isAmong := typePair{entity.own.Name, groups.own.Name}, ast.OpEq, ast.OpContains
	if groups.own.Kind == schema.Set {
		pair.upper, isItself, isAmong = groups.own.Element.Name, ast.OpContains, ast.OpContainsAny
	}
	itself := no
	if pair.lower == pair.upper {
		itself = ast.New(isItself, groups.expr, entity.expr)
	}
	switch {
	case r.own.HasActionType(pair.lower):
		return r.actionIn(restated, entity.expr, groups.expr)
	case r.hasDetour(r.version, pair):
		seen := ast.GetAttr(entity.expr, seenAttribute(r.version, pair.upper))
		restated.expr = and(restated.expr, or(itself, ast.New(isAmong, seen, groups.expr)))
	case !r.own.MayHaveAncestor(pair.lower, pair.upper) && r.MayHaveAncestor(pair.lower, pair.upper):
		restated.expr = and(restated.expr, itself)
	}
	return nil
}

// actionIn decides by the version's own groups, where those differ from the merged schema's.
func (r *restater) actionIn(restated *reading, action, groups *ast.Expr) error {
	candidates := r.own.Actions()
	if action.Op == ast.OpAction {
		candidates = []*schema.Action{r.ownEnvironment.Action}
	}
	if !slices.ContainsFunc(candidates, r.isRegrouped) {
		return nil
	}
	listed := []*ast.Expr{groups}
	if groups.Op == ast.OpSet {
		listed = groups.Args
	}
	if action.Op != ast.OpAction || slices.ContainsFunc(listed, func(e *ast.Expr) bool { return e.Op != ast.OpLiteral }) {
		return fmt.Errorf("tests `%s`, and the actions' groups differ between the schemas", syntax.PrintExpr(restated.expr))
	}
	restated.expr = ast.Literal(value.Bool(slices.ContainsFunc(listed, func(group *ast.Expr) bool {
		return r.own.ActionIn(r.environment.Action.UID, group.Value.AsEntity())
	})))
	return nil
}
