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
	Policy *ast.Policy
	Pins   string // what a request shows if the variant decides it differently
	// Owed says that a suite is meant to pin this. The others are likely edits, many of which change nothing.
	Owed bool
}

// Maker makes variants of the policies of one set.
type Maker struct {
	schema   *schema.Schema
	valid    func(*ast.Policy) bool
	literals []value.Value // the strings and entities that the set names
}

// NewMaker prepares for a set of policies. The function says whether one validates.
func NewMaker(s *schema.Schema, policies []*ast.Policy, valid func(*ast.Policy) bool) *Maker {
	m := &Maker{schema: s, valid: valid}
	for _, policy := range policies {
		for _, scope := range []ast.Scope{policy.Principal, policy.Resource} {
			if scope.Op != ast.ScopeAny {
				m.literals = append(m.literals, value.Entity(scope.Entity))
			}
		}
		for e := range conjoined(policy).All() {
			if kind := e.Value.Kind(); e.Op == ast.OpLiteral && (kind == value.KindString || kind == value.KindEntity) {
				m.literals = append(m.literals, e.Value)
			}
		}
	}
	m.literals = value.Set(m.literals...).Elements()
	return m
}

// Of returns the variants of a policy, with those that are owed first.
func (m *Maker) Of(policy *ast.Policy) []Variant {
	return slices.Concat(scopeTests(policy), m.conditionTests(policy), m.scopeEdits(policy), m.conditionEdits(policy))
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
}

// places returns the parts of a policy's conditions, each before its operands.
func places(policy *ast.Policy) []*place {
	var all []*place
	var visit func(*place)
	visit = func(p *place) {
		all = append(all, p)
		for i, arg := range p.Args {
			visit(&place{arg, policy, p, i})
		}
	}
	if body := conjoined(policy); body != nil {
		visit(&place{Expr: body, policy: policy})
	}
	return all
}

// replacedBy returns the policy with another expression in the place.
func (p *place) replacedBy(e *ast.Expr) *ast.Policy {
	for ; p.parent != nil; p = p.parent {
		args := slices.Clone(p.parent.Args)
		args[p.index] = e
		e = p.parent.WithArgs(args...)
	}
	changed := *p.policy
	changed.Conditions = []ast.Condition{{Body: e}}
	return &changed
}

// quote returns an expression's text for a test's name, without the middle if it is long.
func quote(e *ast.Expr) string {
	const half = 50
	text := []rune(syntax.PrintExpr(e))
	if len(text) > 2*half {
		text = slices.Concat(text[:half], []rune(" … "), text[len(text)-half:])
	}
	return "`" + strings.TrimSpace(string(text)) + "`"
}

func isNot(original, edited *ast.Expr) string {
	return fmt.Sprintf("%s is not %s", quote(original), quote(edited))
}

func not(e *ast.Expr) *ast.Expr            { return ast.New(ast.OpNot, e) }
func and(a, b *ast.Expr) *ast.Expr         { return ast.New(ast.OpAnd, a, b) }
func equal(a, b *ast.Expr) *ast.Expr       { return ast.New(ast.OpEq, a, b) }
func boolean(b bool) *ast.Expr             { return ast.Literal(value.Bool(b)) }
func long(n int64) *ast.Expr               { return ast.Literal(value.Long(n)) }
func text(s string) *ast.Expr              { return ast.Literal(value.String(s)) }
func entity(uid value.EntityUID) *ast.Expr { return ast.Literal(value.Entity(uid)) }
