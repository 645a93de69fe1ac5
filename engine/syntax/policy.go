// Package syntax reads and writes Cedar's policy text.
//
// Parsing stops at the first fault, which it returns as a *[source.Error]. What is printed parses back to the same tree.
package syntax

import (
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

type parser struct {
	*lexer.Stream
}

// ParsePolicies reads policies and templates. Each is named by its @id, or else policyN by its place in the file.
func ParsePolicies(file *source.File) ([]*ast.Policy, error) {
	p := parser{lexer.NewStream(file)}
	var policies []*ast.Policy
	for !p.AtEnd() {
		policies = append(policies, p.policy(len(policies)))
	}
	if err := p.Err(); err != nil {
		return nil, err
	}
	return policies, nil
}

// ParseExpr reads one expression.
func ParseExpr(file *source.File) (*ast.Expr, error) {
	p := parser{lexer.NewStream(file)}
	e := p.wholeExpr()
	if err := p.finish(); err != nil {
		return nil, err
	}
	return e, nil
}

// ParseEntityUID reads an entity's name, such as User::"alice".
func ParseEntityUID(file *source.File) (value.EntityUID, error) {
	p := parser{lexer.NewStream(file)}
	uid := p.entityUID()
	return uid, p.finish()
}

func (p parser) finish() error {
	if !p.AtEnd() {
		p.Unexpected("nothing more")
	}
	return p.Err()
}

func (p parser) policy(index int) *ast.Policy {
	policy := &ast.Policy{File: p.File, Span: p.Token.Span, Annotations: p.Annotations()}
	policy.ID = policyID(policy, index)
	if p.Accept("forbid") {
		policy.Effect = ast.Forbid
	} else if !p.Accept("permit") {
		p.Unexpected("`permit` or `forbid`")
	}
	p.Expect("(")
	policy.Principal = p.entityScope("principal")
	p.Expect(",")
	policy.Action = p.actionScope()
	p.Expect(",")
	policy.Resource = p.entityScope("resource")
	p.Accept(",")
	p.Expect(")")
	for p.At("when") || p.At("unless") {
		p.limitChain(len(policy.Conditions))
		condition := ast.Condition{Unless: p.Next().Text == "unless"}
		p.Expect("{")
		condition.Body = p.wholeExpr()
		p.Expect("}")
		policy.Conditions = append(policy.Conditions, condition)
	}
	if !p.Accept(";") {
		p.Unexpected("`when`, `unless` or `;`")
	}
	policy.Span.End = p.Previous.End
	return policy
}

// policyID is the id that a policy has as the file's index-th.
func policyID(policy *ast.Policy, index int) string {
	for _, annotation := range policy.Annotations {
		if annotation.Key == "id" {
			return annotation.Value
		}
	}
	return "policy" + strconv.Itoa(index)
}

func (p parser) entityScope(variable string) ast.Scope {
	scope := ast.Scope{Span: p.Token.Span}
	p.Expect(variable)
	if p.Accept("is") {
		scope.Is = p.typeName()
	}
	if p.Accept("in") {
		scope.Op = ast.ScopeIn
	} else if scope.Is == "" && p.Accept("==") {
		scope.Op = ast.ScopeEq
	}
	if scope.Op != ast.ScopeAny {
		depth := p.openParentheses()
		if scope.Slot = p.At("?"); scope.Slot {
			p.slot(variable)
		} else {
			scope.Entity = p.entityUID()
		}
		p.closeParentheses(depth)
	}
	scope.Span.End = p.Previous.End
	return scope
}

func (p parser) slot(variable string) {
	mark := p.Next().Span
	if name := p.Next(); name.Text != variable || name.Span.Start != mark.End {
		p.Fail(mark.To(name.Span), code.WrongSlot, "the slot here must be `?%s`", variable)
	}
}

func (p parser) actionScope() ast.Scope {
	scope := ast.Scope{Span: p.Token.Span}
	p.Expect("action")
	switch {
	case p.Accept("=="):
		scope.Op, scope.Entity = ast.ScopeEq, p.actionUID()
	case p.Accept("in"):
		depth := p.openParentheses()
		if p.Accept("[") {
			scope.Op = ast.ScopeInList
			p.List("]", func() { scope.List = append(scope.List, p.actionUID()) })
		} else {
			scope.Op, scope.Entity = ast.ScopeIn, p.actionUID()
		}
		p.closeParentheses(depth)
	}
	scope.Span.End = p.Previous.End
	return scope
}

func (p parser) actionUID() value.EntityUID {
	depth := p.openParentheses()
	start := p.Token.Span
	uid := p.entityUID()
	if !uid.IsAction() {
		p.Fail(start.To(p.Previous), code.NotAnAction,
			"an action's type must be `Action`, in any namespace, not `%s`", uid.Type)
	}
	p.closeParentheses(depth)
	return uid
}

// Cedar allows parentheses around the entities of a scope.
func (p parser) openParentheses() (depth int) {
	for ; p.Accept("("); depth++ {
		p.Enter()
	}
	return depth
}

func (p parser) closeParentheses(depth int) {
	for range depth {
		p.Expect(")")
		p.Leave()
	}
}

// typeName reads identifiers joined by ::, and stops before a :: that an entity's id follows.
func (p parser) typeName() string {
	start := p.Token.Span
	parts := append(make([]string, 0, 4), p.Identifier("an entity type"))
	length := len(parts[0])
	for p.At("::") && p.Peek().Kind != lexer.String {
		p.Next()
		parts = append(parts, p.Identifier("part of an entity type"))
		length += len("::") + len(parts[len(parts)-1])
	}
	if int(p.Previous.End-start.Start) == length && p.Err() == nil {
		return p.File.Text[start.Start:p.Previous.End]
	}
	return strings.Join(parts, "::")
}

func (p parser) entityUID() value.EntityUID {
	if p.Token.Kind != lexer.Identifier {
		p.Unexpected("an entity, such as User::\"alice\"")
	}
	uid := value.EntityUID{Type: p.typeName()}
	if !p.Accept("::") {
		p.Unexpected("`::` and the entity's id in double quotes")
	}
	uid.ID = p.String("the entity's id in double quotes")
	return uid
}
