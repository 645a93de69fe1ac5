package write

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// PolicySetJSON writes policies, templates and links in Cedar's JSON format.
func PolicySetJSON(d *dice.Dice, set ast.PolicySet) *JSON {
	defer d.Leave(d.Enter())
	static, templates := object(), object()
	for _, p := range set.Policies {
		if p.IsTemplate() {
			templates.With(p.ID, policyJSON(d, p))
		} else {
			static.With(p.ID, policyJSON(d, p))
		}
	}
	links := arrayOf(set.Links, func(link ast.Link) *JSON {
		values := object()
		if link.Principal != nil {
			values.With("?principal", uidJSON(d, *link.Principal))
		}
		if link.Resource != nil {
			values.With("?resource", uidJSON(d, *link.Resource))
		}
		return field("templateId", str(link.TemplateID)).With("newId", str(link.ID)).With("values", values)
	})
	return field("staticPolicies", static).With("templates", templates).With("templateLinks", links)
}

func policyJSON(d *dice.Dice, p *ast.Policy) *JSON {
	defer d.Leave(d.Enter())
	j := field("effect", str(p.Effect.String())).
		With("principal", scopeJSON(d, "principal", p.Principal)).
		With("action", scopeJSON(d, "action", p.Action)).
		With("resource", scopeJSON(d, "resource", p.Resource)).
		With("conditions", arrayOf(p.Conditions, func(c ast.Condition) *JSON {
			return field("kind", str(conditionKind(c))).With("body", exprJSON(d, c.Body))
		}))
	annotations := object()
	for _, annotation := range p.Annotations {
		if annotation.Value == "" && d.Coin() {
			annotations.With(annotation.Key, bare("null"))
		} else {
			annotations.With(annotation.Key, str(annotation.Value))
		}
	}
	if len(p.Annotations) > 0 || d.Chance(10) {
		j.With("annotations", annotations)
	}
	return j
}

func scopeJSON(d *dice.Dice, variable string, scope ast.Scope) *JSON {
	target := field("entity", uidJSON(d, scope.Entity))
	if scope.Slot {
		target = field("slot", str("?"+variable))
	} else if scope.Op == ast.ScopeInList {
		target = field("entities", arrayOf(scope.List, func(uid value.EntityUID) *JSON { return uidJSON(d, uid) }))
	}
	switch is := field("op", str("is")).With("entity_type", str(scope.Is)); {
	case scope.Is != "" && scope.Op == ast.ScopeAny:
		return is
	case scope.Is != "":
		return is.With("in", target)
	case scope.Op == ast.ScopeAny:
		return field("op", str("All"))
	case scope.Op == ast.ScopeEq:
		return target.With("op", str("=="))
	default:
		return target.With("op", str("in"))
	}
}

func exprJSON(d *dice.Dice, e *ast.Expr) *JSON {
	defer d.Leave(d.Enter())
	if e.Op == ast.OpLiteral || isData(e) && d.Chance(20) {
		return field("Value", dataJSON(d, e, nil))
	}
	args := arrayOf(e.Args, func(arg *ast.Expr) *JSON { return exprJSON(d, arg) })
	operands := func(keys ...string) *JSON { return &JSON{Kind: Object, Keys: keys, Items: args.Items} }
	var body *JSON
	switch e.Op {
	case ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext:
		return field("Var", str(e.Op.String()))
	case ast.OpCall:
		return field(e.Name, args)
	case ast.OpIf:
		body = operands("if", "then", "else")
	case ast.OpNot, ast.OpNeg, ast.OpIsEmpty:
		body = operands("arg")
	case ast.OpGetAttr:
		body = operands("left").With("attr", str(e.Name))
	case ast.OpHas:
		if body = operands("left"); len(e.Names) == 1 {
			body.With("attr", str(e.Names[0]))
		} else {
			body.With("attr", arrayOf(e.Names, str))
		}
	case ast.OpLike:
		body = operands("left").With("pattern", patternJSON(d, e.Pattern))
	case ast.OpIs:
		body = operands([]string{"left", "in"}[:len(e.Args)]...).With("entity_type", str(e.Name))
	case ast.OpSet:
		body = args
	case ast.OpRecord:
		body = operands(append([]string(nil), e.Names...)...)
	default:
		body = operands("left", "right")
	}
	return field(e.Op.String(), body)
}

// isData reports whether an expression can be written as a JSON value.
func isData(e *ast.Expr) bool {
	for node := range e.All() {
		literal := node.Op == ast.OpCall && len(node.Args) == 1 && slices.Contains(constructors, node.Name) && node.Args[0].Value.Kind() == value.KindString
		plainRecord := node.Op == ast.OpRecord && !slices.ContainsFunc(node.Names, func(name string) bool { return strings.HasPrefix(name, "__") })
		if node.Op != ast.OpLiteral && node.Op != ast.OpSet && !literal && !plainRecord {
			return false
		}
	}
	return true
}

func patternJSON(d *dice.Dice, pattern ast.Pattern) *JSON {
	j := array()
	for i, piece := range pattern {
		if i > 0 {
			j.Items = append(j.Items, str("Wildcard"))
		}
		if d.Coin() {
			j.Items = append(j.Items, field("Literal", str(piece)))
			continue
		}
		for _, r := range piece {
			j.Items = append(j.Items, field("Literal", str(string(r))))
		}
	}
	return j
}
