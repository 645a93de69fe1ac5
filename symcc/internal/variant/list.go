package variant

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// A single value may grow into a list too. That is tried only where it is one of a few, such as roles or states.
const maxForSingleValue = 12

// list is a test of a subject against literals: a set of them, or a single one.
type list struct {
	subject *ast.Expr
	items   []*ast.Expr
	operand int // where the literals are
	isSet   bool
	byText  map[string]*ast.Expr // the items, if the subject is a path, so that only an item which an input mentions can match
}

func listIn(e *ast.Expr) (_ list, isList bool) {
	if !slices.Contains([]ast.Op{ast.OpEq, ast.OpNotEq, ast.OpIn, ast.OpContains, ast.OpContainsAny, ast.OpContainsAll}, e.Op) {
		return list{}, false
	}
	for _, operand := range []int{1, 0} {
		l := list{subject: e.Args[1-operand], items: e.Args[operand : operand+1], operand: operand}
		if e.Args[operand].Op == ast.OpSet {
			l.items, l.isSet = e.Args[operand].Args, true
		}
		isOther := func(item *ast.Expr) bool { return item.Op != ast.OpLiteral || item.Value.Kind() == value.KindBool }
		if len(l.items) > 0 && !slices.ContainsFunc(l.items, isOther) {
			return l, true
		}
	}
	return list{}, false
}

// with returns the test with another operand in place of the literals.
func (l list) with(test, operand *ast.Expr) *ast.Expr {
	args := slices.Clone(test.Args)
	args[l.operand] = operand
	return test.WithArgs(args...)
}

// listEdits takes each item out of each list, and puts in each other value of its kind that is known.
func (m *Maker) listEdits(parts []*place) []Variant {
	var variants []Variant
	for _, p := range parts {
		l, isList := listIn(p.Expr)
		if isList {
			variants = append(variants, m.editsOfList(p, l)...)
		}
		if p.Op != ast.OpSet {
			continue
		}
		if l, isList := listIn(p.parent.Expr); isList && l.operand == p.index {
			continue
		}
		for i, item := range p.Args {
			fewer := p.WithArgs(slices.Delete(slices.Clone(p.Args), i, i+1)...)
			variants = append(variants, p.edited(fewer, quote(p.condition.at.Expr)+" lists "+quote(item)))
		}
	}
	return variants
}

func (m *Maker) editsOfList(p *place, l list) (variants []Variant) {
	values, times := make([]value.Value, len(l.items)), map[string]int{}
	for i, item := range l.items {
		values[i] = item.Value
		times[item.Value.String()]++
	}
	if isPath(l.subject) {
		l.byText = map[string]*ast.Expr{}
		for _, item := range l.items {
			l.byText[item.Value.String()] = item
		}
	}
	test := quote(p.Expr)
	for i, item := range l.items {
		if l.isSet && times[item.Value.String()] == 1 {
			fewer := func() []*ast.Expr { return slices.Delete(slices.Clone(l.items), i, i+1) }
			variants = append(variants, l.edited(p, item, fewer, test+" lists "+quote(item)))
		}
	}
	subject := topicOf(values[0], l.subject)
	if !l.isSet && (len(m.known[subject]) > maxForSingleValue || values[0].Kind() == value.KindLong) {
		return variants
	}
	for _, other := range m.known.others(subject, values...) {
		item, pins := ast.Literal(other), test+" does not take in "+quote(ast.Literal(other))
		var v Variant
		switch {
		case l.isSet:
			v = l.edited(p, item, func() []*ast.Expr { return append(slices.Clip(l.items), item) }, pins)
		case p.Op == ast.OpNotEq:
			v = p.edited(and(p.Expr, l.with(p.Expr, item)), pins)
		default:
			v = p.edited(or(p.Expr, l.with(p.Expr, item)), pins)
		}
		v.Borrowed = true
		variants = append(variants, v)
	}
	return variants
}

// edited returns the variant whose list has one item more or less. A long list is copied only when it must be.
func (l list) edited(p *place, item *ast.Expr, items func() []*ast.Expr, pins string) Variant {
	changed := func() *ast.Expr { return l.with(p.Expr, ast.New(ast.OpSet, items()...)) }
	isMembership := p.Op == ast.OpContains && l.operand == 0
	if !p.isBoolean() || !isMembership && p.Op != ast.OpContainsAny && p.Op != ast.OpIn {
		return p.edited(changed(), pins)
	}
	v := Variant{Pins: pins, Condition: p.condition, Differs: equal(l.subject, item), Item: item.Value}
	alone := l.with(p.Expr, ast.New(ast.OpSet, item))
	if !isMembership {
		v.Differs = alone
		v.Masked = func(mentioned []string) *ast.Expr {
			return l.with(p.Expr, ast.New(ast.OpSet, l.rivals(item, mentioned)...))
		}
	}
	v.Stripped = [2]*ast.Policy{p.replacedBy(alone), p.replacedBy(boolean(false))}
	v.policy = func() *ast.Policy { return p.replacedBy(changed()) }
	return v
}

// rivals returns the list's other items that may match on an input that mentions these values.
func (l list) rivals(item *ast.Expr, mentioned []string) (rivals []*ast.Expr) {
	if l.byText == nil {
		rivals = slices.Clone(l.items)
	}
	for _, text := range mentioned {
		if other := l.byText[text]; other != nil {
			rivals = append(rivals, other)
		}
	}
	return slices.DeleteFunc(rivals, func(other *ast.Expr) bool { return other.Value.Equal(item.Value) })
}

// isPath reports whether an expression is a variable, or attributes from one.
func isPath(e *ast.Expr) bool {
	for e.Op == ast.OpGetAttr {
		e = e.Args[0]
	}
	return e.Op == ast.OpPrincipal || e.Op == ast.OpAction || e.Op == ast.OpResource || e.Op == ast.OpContext
}

// moreActions returns the policy with one more action in its scope, for each that applies to a resource of its actions.
func (m *Maker) moreActions(policy *ast.Policy) (variants []Variant) {
	groups := policy.Action.List
	switch policy.Action.Op {
	case ast.ScopeAny:
		return nil
	case ast.ScopeEq, ast.ScopeIn:
		groups = []value.EntityUID{policy.Action.Entity}
	case ast.ScopeInList:
	}
	var own, others []*schema.Action
	for _, uid := range m.known[topic{kind: value.KindEntity}] {
		action := m.schema.Action(uid.AsEntity())
		if slices.ContainsFunc(groups, func(group value.EntityUID) bool { return m.schema.ActionIn(uid.AsEntity(), group) }) {
			own = append(own, action)
		} else {
			others = append(others, action)
		}
	}
	resources := map[string]bool{}
	for _, action := range own {
		for _, name := range action.Resources {
			resources[name] = true
		}
	}
	others = slices.DeleteFunc(others, func(action *schema.Action) bool {
		return !slices.ContainsFunc(action.Resources, func(name string) bool { return resources[name] })
	})
	if policy.Action.Op != ast.ScopeInList && len(others) > maxForSingleValue {
		return nil
	}
	for _, action := range some(others) {
		wider := ast.Scope{Op: ast.ScopeInList, List: append(slices.Clip(groups), action.UID)}
		v := variantOf(withScope(policy, ast.OpAction, wider), "it does not apply to "+action.UID.String())
		v.Borrowed, v.Action = true, action
		variants = append(variants, v)
	}
	return variants
}
