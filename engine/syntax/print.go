package syntax

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
	"github.com/heartwood-authz/heartwood/engine/value"
)

type printer struct {
	strings.Builder
}

// PrintPolicies returns a policy file. A policy that would not get its ID back when the file is read is given an @id.
func PrintPolicies(policies []*ast.Policy) string {
	var p printer
	for i, policy := range policies {
		if i > 0 {
			p.write("\n")
		}
		if policyID(policy, i) != policy.ID {
			named := *policy
			others := slices.DeleteFunc(slices.Clone(policy.Annotations), func(a ast.Annotation) bool { return a.Key == "id" })
			named.Annotations = append([]ast.Annotation{{Key: "id", Value: policy.ID}}, others...)
			policy = &named
		}
		p.policy(policy)
		p.write("\n")
	}
	return p.String()
}

// PrintPolicy returns a policy or template as text.
func PrintPolicy(policy *ast.Policy) string {
	var p printer
	p.policy(policy)
	return p.String()
}

// PrintExpr returns an expression as text on one line, with no more parentheses than it needs.
func PrintExpr(e *ast.Expr) string {
	var p printer
	p.expr(e, precedenceIf)
	return p.String()
}

func (p *printer) write(pieces ...string) {
	for _, piece := range pieces {
		p.WriteString(piece)
	}
}

func (p *printer) policy(policy *ast.Policy) {
	for _, annotation := range policy.Annotations {
		p.write("@", annotation.Key)
		if _, quoted := lexer.EmptyAnnotation(policy, annotation); quoted || annotation.Value != "" {
			p.write("(", value.Quote(annotation.Value), ")")
		}
		p.write("\n")
	}
	p.write(policy.Effect.String(), " (")
	p.scope("principal", policy.Principal)
	p.write(", ")
	p.scope("action", policy.Action)
	p.write(", ")
	p.scope("resource", policy.Resource)
	p.write(")")
	for _, condition := range policy.Conditions {
		if condition.Unless {
			p.write("\nunless { ")
		} else {
			p.write("\nwhen { ")
		}
		p.expr(condition.Body, precedenceIf)
		p.write(" }")
	}
	p.write(";")
}

func (p *printer) scope(variable string, scope ast.Scope) {
	if p.write(variable); scope.Is != "" {
		p.write(" is ", scope.Is)
	}
	target := "?" + variable
	if !scope.Slot {
		target = scope.Entity.String()
	}
	switch scope.Op {
	case ast.ScopeEq:
		p.write(" == ", target)
	case ast.ScopeIn:
		p.write(" in ", target)
	case ast.ScopeInList:
		p.write(" in [")
		p.commas(len(scope.List), func(i int) { p.write(scope.List[i].String()) })
		p.write("]")
	case ast.ScopeAny:
	}
}

func (p *printer) commas(count int, item func(int)) {
	for i := range count {
		if i > 0 {
			p.write(", ")
		}
		item(i)
	}
}

// expr prints e where the grammar wants a form that binds at least as tightly as loosest.
func (p *printer) expr(e *ast.Expr, loosest precedence) {
	e = spellablePath(e)
	level := precedenceOf(e.Op)
	if e.Op == ast.OpLiteral && e.Value.AsLong() < 0 {
		level = precedenceUnary
	}
	if level < loosest {
		p.write("(")
		defer p.write(")")
	}
	switch precedenceOf(e.Op) {
	case precedenceIf:
		for i, keyword := range [...]string{"if ", " then ", " else "} {
			p.write(keyword)
			p.expr(e.Args[i], precedenceIf)
		}
	case precedenceRelation:
		p.relation(e)
	case precedenceUnary:
		p.unary(e)
	case precedenceMember:
		p.member(e)
	default: // these group to the left
		p.expr(e.Args[0], level)
		p.write(" ", e.Op.String(), " ")
		p.expr(e.Args[1], level+1)
	}
}

// spellablePath rewrites a has whose path only JSON can give, such as ["a", "b c"], into one that text can.
func spellablePath(e *ast.Expr) *ast.Expr {
	if e.Op != ast.OpHas || len(e.Names) == 1 || !slices.ContainsFunc(e.Names, func(name string) bool { return !lexer.IsIdentifier(name) }) {
		return e
	}
	owner, all := e.Args[0], ast.Has(e.Args[0], e.Names[0])
	for i, name := range e.Names[1:] {
		owner = ast.GetAttr(owner, e.Names[i])
		all = ast.New(ast.OpAnd, all, ast.Has(owner, name))
	}
	return all
}

func (p *printer) relation(e *ast.Expr) {
	p.expr(e.Args[0], precedenceAdd)
	p.write(" ", e.Op.String(), " ")
	switch e.Op {
	case ast.OpHas:
		p.write(attributeText(e.Names[0]))
		for _, name := range e.Names[1:] {
			p.write(".", name)
		}
	case ast.OpLike:
		p.pattern(e.Pattern)
	case ast.OpIs:
		if p.write(e.Name); len(e.Args) == 2 {
			p.write(" in ")
			p.expr(e.Args[1], precedenceAdd)
		}
	default:
		p.expr(e.Args[1], precedenceAdd)
	}
}

func attributeText(name string) string {
	if lexer.IsIdentifier(name) {
		return name
	}
	return value.Quote(name)
}

func (p *printer) pattern(pattern ast.Pattern) {
	p.write(`"`)
	for i, piece := range pattern {
		if i > 0 {
			p.write("*")
		}
		quoted := value.Quote(piece)
		p.write(strings.ReplaceAll(quoted[1:len(quoted)-1], "*", `\*`))
	}
	p.write(`"`)
}

func (p *printer) unary(e *ast.Expr) {
	op, symbol := e.Op, "!"
	if op == ast.OpNeg {
		symbol = "-"
	}
	for count := 0; e.Op == op && count < maxUnary; count++ {
		p.write(symbol)
		e = e.Args[0]
	}
	if op == ast.OpNeg && e.Op == ast.OpLiteral && e.Value.Kind() == value.KindLong { // -1 would read back as one literal
		p.write("(", e.Value.String(), ")")
	} else {
		p.expr(e, precedenceMember)
	}
}

func (p *printer) member(e *ast.Expr) {
	switch e.Op {
	case ast.OpLiteral:
		p.write(e.Value.String())
	case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext:
		p.write(e.Op.String())
	case ast.OpGetAttr:
		if p.expr(e.Args[0], precedenceMember); lexer.IsIdentifier(e.Name) {
			p.write(".", e.Name)
		} else {
			p.write("[", value.Quote(e.Name), "]")
		}
	case ast.OpSet:
		p.list("[", e.Args, "]")
	case ast.OpRecord:
		p.write("{")
		p.commas(len(e.Args), func(i int) {
			p.write(attributeText(e.Names[i]), ": ")
			p.expr(e.Args[i], precedenceIf)
		})
		p.write("}")
	case ast.OpCall:
		if function := extension.Lookup(e.Name); function != nil && function.Method && len(e.Args) > 0 {
			p.method(e.Name, e.Args)
		} else {
			p.list(e.Name+"(", e.Args, ")")
		}
	default:
		p.method(e.Op.String(), e.Args)
	}
}

func (p *printer) method(name string, args []*ast.Expr) {
	p.expr(args[0], precedenceMember)
	p.list("."+name+"(", args[1:], ")")
}

func (p *printer) list(opener string, items []*ast.Expr, closer string) {
	p.write(opener)
	p.commas(len(items), func(i int) { p.expr(items[i], precedenceIf) })
	p.write(closer)
}
