// Package variant makes near copies of a policy. A request that the two decide differently pins a part of the policy.
package variant

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Variant is a near copy of a policy, which need not be valid.
type Variant struct {
	Pins string // what a request shows if the variant decides it differently
	// Owed says that a suite is meant to pin this. The others are likely edits, many of which change nothing.
	Owed bool
	// Borrowed says that it comes of what the schema or other policies name, and so may come and go with those.
	Borrowed bool
	Action   *schema.Action // if set, only a request with this action is to count

	// If the variant changes one condition, these are that condition and a test of whether its value changes.
	// They spare compiling the whole of a long policy for each of its variants.
	Condition *Condition
	Differs   *ast.Expr
	// If it changes one item of a list, these are the item, and the policy with only that item and with none.
	// A request that those two decide differently is likely to tell the variant from the original.
	Item     value.Value
	Stripped [2]*ast.Policy
	// Masked is set if several items can match at once. It gives a test of whether another does, on an input that
	// mentions these values. The condition's value changes only where that is false.
	Masked func(mentioned []string) *ast.Expr

	policy func() *ast.Policy
}

// Policy builds the variant. It is nil for the zero Variant, which removes the policy.
func (v Variant) Policy() *ast.Policy {
	if v.policy == nil {
		return nil
	}
	return v.policy()
}

func variantOf(policy *ast.Policy, pins string) Variant {
	return Variant{Pins: pins, policy: func() *ast.Policy { return policy }}
}

func owed(v Variant) Variant {
	v.Owed = true
	return v
}

// Condition is a Boolean within a policy.
type Condition struct{ at *place }

// Negated returns the policy with the condition negated.
func (c *Condition) Negated() *ast.Policy { return c.at.replacedBy(not(c.at.Expr)) }

// Maker makes variants of the policies of one set. It is safe for concurrent use.
type Maker struct {
	schema  *schema.Schema
	valid   func(*ast.Policy) bool
	known   vocabulary
	records []*schema.Type
}

// NewMaker prepares for a set of policies. The function says whether one validates.
func NewMaker(s *schema.Schema, policies []*ast.Policy, valid func(*ast.Policy) bool) *Maker {
	return &Maker{schema: s, valid: valid, known: vocabularyOf(s, policies), records: recordsOf(s)}
}

// Of returns the variants of a policy, with those that are owed first.
func (m *Maker) Of(policy *ast.Policy) []Variant {
	parts := places(policy)
	return slices.Concat(scopeTests(policy), m.conditionTests(parts), m.listEdits(parts),
		m.moreActions(policy), m.scopeEdits(policy), m.conditionEdits(policy, parts))
}

// conjoined returns a policy's conditions as one expression, or nil if it has none.
func conjoined(policy *ast.Policy) *ast.Expr {
	var body *ast.Expr
	for _, condition := range policy.Conditions {
		test := condition.Body
		if condition.Unless {
			test = not(test)
		}
		if body != nil {
			test = and(body, test)
		}
		body = test
	}
	return body
}

// place is a part of a policy's conjoined conditions.
type place struct {
	*ast.Expr

	policy *ast.Policy
	parent *place // nil for the whole
	index  int    // among the parent's operands

	condition *Condition // the smallest Boolean that holds it
}

// places returns the parts of a policy's conditions, each before its operands.
func places(policy *ast.Policy) []*place {
	var all []*place
	var visit func(*place)
	visit = func(p *place) {
		all = append(all, p)
		if p.isBoolean() {
			p.condition = &Condition{p}
		} else {
			p.condition = p.parent.condition
		}
		for i, arg := range p.Args {
			visit(&place{Expr: arg, policy: policy, parent: p, index: i})
		}
	}
	if body := conjoined(policy); body != nil {
		visit(&place{Expr: body, policy: policy})
	}
	return all
}

// within returns what becomes of a place around this one, or with nil of the whole, when this one is replaced.
func (p *place) within(around *place, e *ast.Expr) *ast.Expr {
	for ; p != around && p.parent != nil; p = p.parent {
		args := slices.Clone(p.parent.Args)
		args[p.index] = e
		e = p.parent.WithArgs(args...)
	}
	return e
}

// replacedBy returns the policy with another expression in the place.
func (p *place) replacedBy(e *ast.Expr) *ast.Policy {
	changed := *p.policy
	changed.Conditions = []ast.Condition{{Body: p.within(nil, e)}}
	return &changed
}

// edited returns the variant with another expression in the place.
func (p *place) edited(e *ast.Expr, pins string) Variant {
	around := p.condition.at
	v := Variant{Pins: pins, policy: func() *ast.Policy { return p.replacedBy(e) }}
	if !isConnective(around.Expr) { // or it may be as long as the policy
		v.Condition, v.Differs = p.condition, ast.New(ast.OpNotEq, around.Expr, p.within(around, e))
	}
	return v
}

// quote returns an expression's text for a test's name. It leaves out the items of a list, so that a new item renames
// no test, and all but the last few of a chain of conditions.
func quote(e *ast.Expr) string {
	const maxDepth, half = 6, 50
	var abridge func(e *ast.Expr, depth int) *ast.Expr
	abridge = func(e *ast.Expr, depth int) *ast.Expr {
		if e.Op == ast.OpSet {
			return e.WithArgs(text("…"))
		} else if depth == maxDepth && len(e.Args) > 0 {
			return text("…")
		}
		args := make([]*ast.Expr, len(e.Args))
		for i, arg := range e.Args {
			args[i] = abridge(arg, depth+1)
		}
		return e.WithArgs(args...)
	}
	printed := []rune(strings.ReplaceAll(syntax.PrintExpr(abridge(e, 0)), `"…"`, "…"))
	if len(printed) > 2*half {
		printed = slices.Concat(printed[:half], []rune(" … "), printed[len(printed)-half:])
	}
	return "`" + strings.TrimSpace(string(printed)) + "`"
}

func isNot(original, edited *ast.Expr) string {
	return fmt.Sprintf("%s is not %s", quote(original), quote(edited))
}

func not(e *ast.Expr) *ast.Expr            { return ast.New(ast.OpNot, e) }
func and(a, b *ast.Expr) *ast.Expr         { return ast.New(ast.OpAnd, a, b) }
func or(a, b *ast.Expr) *ast.Expr          { return ast.New(ast.OpOr, a, b) }
func equal(a, b *ast.Expr) *ast.Expr       { return ast.New(ast.OpEq, a, b) }
func boolean(b bool) *ast.Expr             { return ast.Literal(value.Bool(b)) }
func long(n int64) *ast.Expr               { return ast.Literal(value.Long(n)) }
func text(s string) *ast.Expr              { return ast.Literal(value.String(s)) }
func entity(uid value.EntityUID) *ast.Expr { return ast.Literal(value.Entity(uid)) }
