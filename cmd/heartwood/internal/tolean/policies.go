package tolean

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Policies returns a module that defines `policies`, which take part in authorization, and `policies.«id»` for each
// policy, template and link.
func Policies(set ast.PolicySet) (string, error) {
	linked, err := set.Linked()
	if err != nil {
		return "", err
	}
	var b strings.Builder
	fmt.Fprintf(&b, header, "translate-policy")
	b.WriteString("\nset_option maxRecDepth 1000000 -- a long chain of `||` is a deep term\n")
	templates := slices.DeleteFunc(slices.Clone(set.Policies), func(p *ast.Policy) bool { return !p.IsTemplate() })
	var names []string
	for i, policy := range slices.Concat(linked, templates) {
		names = append(names, nameOf(policy.ID, i))
		fmt.Fprintf(&b, "\n@[simp] def %s : %s", names[i], rule(policy))
	}
	fmt.Fprintf(&b, "\n@[simp] def policies : List Policy := %s\n", lines(names[:len(linked)], "  "))
	return b.String(), nil
}

// Lean makes declarations of its own under names such as policies.eq_1.
var (
	usableName   = regexp.MustCompile(`^[\pL\pN][\pL\pN _.:/-]*$`)
	reservedName = regexp.MustCompile(`^(eq|match|proof|congr|hcongr|induct|fun_cases)(_|$)`)
)

// nameOf returns the name of a policy's definition. One whose id will not do is named by its place.
func nameOf(id string, place int) string {
	if !usableName.MatchString(id) || reservedName.MatchString(id) {
		id = fmt.Sprint("#", place)
	}
	return "policies.«" + id + "»"
}

func rule(p *ast.Policy) string {
	kind, reference := "Policy", func(s ast.Scope) string { return uid(s.Entity) }
	if p.IsTemplate() {
		kind, reference = "Template", func(s ast.Scope) string {
			if s.Slot {
				return ".slot"
			}
			return "(.entity " + uid(s.Entity) + ")"
		}
	}
	conditions := written(p.Conditions, func(c ast.Condition) string {
		if c.Unless {
			return ".unless " + expr(c.Body)
		}
		return ".when " + expr(c.Body)
	})
	return fmt.Sprintf("%s where\n  id := %s\n  effect := .%s\n  principal := %s\n  action := %s\n  resource := %s\n  conditions := %s\n",
		kind, text(p.ID), p.Effect, scope(p.Principal, reference), scope(p.Action, func(s ast.Scope) string { return uid(s.Entity) }),
		scope(p.Resource, reference), lines(conditions, "    "))
}

func scope(s ast.Scope, reference func(ast.Scope) string) string {
	switch s.Op {
	case ast.ScopeEq:
		return ".eq " + reference(s)
	case ast.ScopeInList:
		return ".memAny " + list(s.List, uid)
	case ast.ScopeIn:
		if s.Is != "" {
			return ".isMem " + text(s.Is) + " " + reference(s)
		}
		return ".mem " + reference(s)
	case ast.ScopeAny:
	}
	if s.Is != "" {
		return ".is " + text(s.Is)
	}
	return ".any"
}

// constructors has the model's name for each operator that takes only its operands.
var constructors = map[ast.Op]string{
	ast.OpPrincipal: ".var .principal", ast.OpAction: ".var .action", ast.OpResource: ".var .resource", ast.OpContext: ".var .context",
	ast.OpIf: ".ite", ast.OpAnd: ".and", ast.OpOr: ".or",
	ast.OpNot: ".unary .not", ast.OpNeg: ".unary .neg", ast.OpIsEmpty: ".unary .isEmpty",
	ast.OpEq: ".binary .eq", ast.OpLess: ".binary .less", ast.OpLessEq: ".binary .lessEq",
	ast.OpNotEq: ".notEq", ast.OpGreater: ".greater", ast.OpGreaterEq: ".greaterEq",
	ast.OpAdd: ".binary .add", ast.OpSub: ".binary .sub", ast.OpMul: ".binary .mul", ast.OpIn: ".binary .mem",
	ast.OpContains: ".binary .contains", ast.OpContainsAll: ".binary .containsAll", ast.OpContainsAny: ".binary .containsAny",
	ast.OpHasTag: ".binary .hasTag", ast.OpGetTag: ".binary .getTag",
}

func expr(e *ast.Expr) string {
	var b strings.Builder
	writeExpr(&b, e)
	return b.String()
}

// writeExpr writes a term in brackets. A chain may be thousands long, so it copies no operand's text.
func writeExpr(b *strings.Builder, e *ast.Expr) {
	spaced := func(before, after string) {
		b.WriteString("(" + before)
		for _, arg := range e.Args {
			b.WriteString(" ")
			writeExpr(b, arg)
		}
		b.WriteString(after + ")")
	}
	if known, isConstant := constant(e); isConstant {
		b.WriteString("(.lit (" + literal(known) + "))")
		return
	}
	switch e.Op {
	case ast.OpGetAttr:
		spaced(".getAttr", " "+text(e.Name))
	case ast.OpHas:
		spaced(".hasPath", " "+text(e.Names[0])+" "+list(e.Names[1:], text))
	case ast.OpLike:
		spaced(".unary (.like "+pattern(e.Pattern)+")", "")
	case ast.OpIs:
		if len(e.Args) == 2 {
			b.WriteString("(.isIn " + expr(e.Args[0]) + " " + text(e.Name) + " " + expr(e.Args[1]) + ")")
		} else {
			spaced(".unary (.is "+text(e.Name)+")", "")
		}
	case ast.OpSet:
		b.WriteString("(.set " + list(e.Args, expr) + ")")
	case ast.OpCall:
		b.WriteString("(.call ." + e.Name + " " + list(e.Args, expr) + ")")
	case ast.OpRecord:
		b.WriteString("(.record " + list(slices.Sorted(slices.Values(e.Names)), func(name string) string {
			return "(" + text(name) + ", " + expr(e.Args[slices.Index(e.Names, name)]) + ")"
		}) + ")")
	default: // a new operator leaves a hole, which Lean refuses
		spaced(constructors[e.Op], "")
	}
}

// constant returns the value of a literal. As in the model's andOf and orOf, two Boolean literals under && or || are one.
func constant(e *ast.Expr) (value.Value, bool) {
	if e.Op != ast.OpAnd && e.Op != ast.OpOr {
		return e.Value, e.Op == ast.OpLiteral
	}
	right, _ := constant(e.Args[1])
	if right.Kind() != value.KindBool {
		return value.Value{}, false
	}
	left, _ := constant(e.Args[0])
	if left.Kind() != value.KindBool {
		return value.Value{}, false
	}
	if left.AsBool() == (e.Op == ast.OpOr) {
		return left, true
	}
	return right, true
}

func literal(v value.Value) string {
	switch v.Kind() {
	case value.KindBool:
		return fmt.Sprint(".bool ", v.AsBool())
	case value.KindLong:
		if v.AsLong() < 0 {
			return fmt.Sprintf(".long (%d)", v.AsLong())
		}
		return fmt.Sprint(".long ", v.AsLong())
	case value.KindString:
		return ".string " + text(v.AsString())
	default:
		return ".entity " + uid(v.AsEntity())
	}
}

func pattern(pieces ast.Pattern) string {
	var elements []string
	for i, piece := range pieces {
		if i > 0 {
			elements = append(elements, ".star")
		}
		for _, r := range piece {
			if ' ' <= r && r <= '~' && r != '\'' && r != '\\' {
				elements = append(elements, fmt.Sprintf(".char '%c'", r))
			} else {
				elements = append(elements, fmt.Sprintf(".char (.ofNat %d)", r))
			}
		}
	}
	return "[" + strings.Join(elements, ", ") + "]"
}
