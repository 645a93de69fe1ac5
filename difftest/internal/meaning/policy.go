// Package meaning reduces policies, stores and schemas to what a conversion must keep.
// Order, sugar and parentheses are no part of that.
package meaning

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Policy returns a normal form: with no sugar, one condition at most, and its lists in order. Each rewrite keeps the
// value and the presence of an error on every input.
func Policy(policy *ast.Policy) *ast.Policy {
	normal := Sorted(policy)
	if normal.Action.Op == ast.ScopeIn {
		normal.Action = ast.Scope{Op: ast.ScopeInList, List: []value.EntityUID{policy.Action.Entity}}
	}
	normal.Action.List = slices.Compact(slices.SortedFunc(slices.Values(normal.Action.List), value.EntityUID.Compare))
	body := truth
	for _, condition := range normal.Conditions {
		if condition.Unless {
			condition.Body = ast.New(ast.OpNot, condition.Body)
		}
		body = ast.New(ast.OpAnd, body, condition.Body)
	}
	normal.Conditions = []ast.Condition{{Body: expr(body)}}
	return normal
}

// Sorted returns a policy with its annotations and the attributes of its records in order, which JSON does not keep.
func Sorted(policy *ast.Policy) *ast.Policy {
	sorted := *policy
	sorted.Annotations = slices.SortedFunc(slices.Values(policy.Annotations), func(a, b ast.Annotation) int { return strings.Compare(a.Key, b.Key) })
	sorted.Conditions = each.Of(policy.Conditions, func(c ast.Condition) ast.Condition {
		return ast.Condition{Unless: c.Unless, Body: SortedRecords(c.Body)}
	})
	return &sorted
}

// SortedRecords puts the attributes of every record within e in order.
func SortedRecords(e *ast.Expr) *ast.Expr {
	if e == nil {
		return nil
	}
	if e.Op != ast.OpRecord {
		return e.WithArgs(each.Of(e.Args, SortedRecords)...)
	}
	names := slices.Sorted(slices.Values(e.Names))
	return ast.Record(names, each.Of(names, func(name string) *ast.Expr { return SortedRecords(e.Args[slices.Index(e.Names, name)]) }))
}

var (
	truth   = ast.Literal(value.Bool(true))
	negated = map[ast.Op]ast.Op{ast.OpNotEq: ast.OpEq, ast.OpGreater: ast.OpLessEq, ast.OpGreaterEq: ast.OpLess}
)

func expr(e *ast.Expr) *ast.Expr {
	if opposite, isSugar := negated[e.Op]; isSugar {
		return ast.New(ast.OpNot, expr(ast.New(opposite, e.Args...)))
	}
	args := each.Of(e.Args, expr)
	switch {
	case e.Op == ast.OpAnd || e.Op == ast.OpOr:
		return chain(e.Op, args...)
	case e.Op == ast.OpIs && len(args) == 2:
		return chain(ast.OpAnd, ast.Is(args[0], e.Name), ast.New(ast.OpIn, args...))
	case e.Op == ast.OpHas && len(e.Names) > 1:
		var tests []*ast.Expr
		for _, name := range e.Names {
			tests, args[0] = append(tests, ast.Has(args[0], name)), ast.GetAttr(args[0], name)
		}
		return chain(ast.OpAnd, tests...)
	case e.Op == ast.OpNeg && args[0].Value.Kind() == value.KindLong && args[0].Value.AsLong() != math.MinInt64:
		return ast.Literal(value.Long(-args[0].Value.AsLong()))
	case e.Op == ast.OpCall && !slices.ContainsFunc(args, func(arg *ast.Expr) bool { return arg.Op != ast.OpLiteral }):
		if v, err := engine.Evaluate(e, nil, engine.Request{}); err == nil && v.Kind() == value.KindExtension {
			return ast.Literal(v) // however its text spells it
		}
	case e.Op == ast.OpSet:
		byText := map[string]*ast.Expr{}
		for _, element := range args {
			byText[describeExpr(element)] = element
		}
		args = each.Of(slices.Sorted(maps.Keys(byText)), func(text string) *ast.Expr { return byText[text] })
	case e.Op == ast.OpLike:
		return ast.Like(args[0], pattern(e.Pattern))
	}
	return e.WithArgs(args...)
}

// chain flattens a run of && or of ||, and folds its Boolean literals. What is left starts with the operator's unit,
// which checks that the next operand is a Boolean.
func chain(op ast.Op, operands ...*ast.Expr) *ast.Expr {
	unit := op == ast.OpAnd
	var flat []*ast.Expr
	var add func(e *ast.Expr)
	ended := false
	add = func(e *ast.Expr) {
		switch isLiteral := e.Value.Kind() == value.KindBool; {
		case ended, isLiteral && e.Value.AsBool() == unit:
		case e.Op == op:
			add(e.Args[0])
			add(e.Args[1])
		default:
			flat, ended = append(flat, e), isLiteral
		}
	}
	for _, operand := range operands {
		add(operand)
	}
	if len(flat) == 1 && ended {
		return flat[0]
	}
	result := ast.Literal(value.Bool(unit))
	for _, operand := range flat {
		result = ast.New(op, result, operand)
	}
	return result
}

// pattern makes one wildcard of a run of them.
func pattern(parts ast.Pattern) (short ast.Pattern) {
	for i, part := range parts {
		if part != "" || i == 0 || i == len(parts)-1 {
			short = append(short, part)
		}
	}
	return short
}

// Describe returns a text that is the same exactly if two policies are. It uses none of the engine's printers, which are under test.
func Describe(policy *ast.Policy, withID bool) string {
	var text strings.Builder
	if withID {
		fmt.Fprintf(&text, "%q ", policy.ID)
	}
	fmt.Fprintf(&text, "%q %d", policy.Annotations, policy.Effect)
	for _, scope := range []ast.Scope{policy.Principal, policy.Action, policy.Resource} {
		fmt.Fprintf(&text, " %q %d %t", scope.Is, scope.Op, scope.Slot)
		for _, uid := range append([]value.EntityUID{scope.Entity}, scope.List...) {
			fmt.Fprintf(&text, " %q %q", uid.Type, uid.ID)
		}
	}
	for _, condition := range policy.Conditions {
		fmt.Fprint(&text, "\n", condition.Unless, describeExpr(condition.Body))
	}
	return text.String()
}

func describeExpr(root *ast.Expr) string {
	var text strings.Builder
	for e := range root.All() {
		text.WriteString(" " + strconv.Itoa(int(e.Op)) + "/" + strconv.Itoa(len(e.Args)))
		if e.Op == ast.OpLiteral {
			text.WriteString(strconv.Quote(oracle.Raw(e.Value)))
		} else if e.Name != "" || len(e.Names)+len(e.Pattern) > 0 {
			fmt.Fprintf(&text, "%q%q%q", e.Name, e.Names, e.Pattern)
		}
	}
	return text.String()
}

// PolicyNeedsJSON reports whether Cedar's syntax cannot say a policy, which has a method with no receiver or an unknown function.
// A printer may refuse such a policy.
func PolicyNeedsJSON(policy *ast.Policy) bool {
	for _, condition := range policy.Conditions {
		for e := range condition.Body.All() {
			if function := extension.Lookup(e.Name); e.Op == ast.OpCall && (function == nil || function.Method && len(e.Args) == 0) {
				return true
			}
		}
	}
	return false
}
