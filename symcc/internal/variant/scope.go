package variant

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var variables = []ast.Op{ast.OpPrincipal, ast.OpAction, ast.OpResource}

func scopeOf(policy *ast.Policy, variable ast.Op) *ast.Scope {
	return []*ast.Scope{&policy.Principal, &policy.Action, &policy.Resource}[slices.Index(variables, variable)]
}

func withScope(policy *ast.Policy, variable ast.Op, scope ast.Scope) *ast.Policy {
	changed := *policy
	*scopeOf(&changed, variable) = scope
	return &changed
}

// testOf returns the expression that a scope stands for.
func testOf(variable ast.Op, scope ast.Scope) *ast.Expr {
	subject, target := ast.New(variable), entity(scope.Entity)
	if scope.Op == ast.ScopeInList {
		target = ast.New(ast.OpSet)
		for _, uid := range scope.List {
			target.Args = append(target.Args, entity(uid))
		}
	}
	switch {
	case scope.Op == ast.ScopeEq:
		return equal(subject, target)
	case scope.Op == ast.ScopeAny && scope.Is == "":
		return subject
	case scope.Op == ast.ScopeAny:
		return ast.Is(subject, scope.Is)
	case scope.Is != "":
		return ast.Is(subject, scope.Is).WithArgs(subject, target)
	}
	return ast.New(ast.OpIn, subject, target)
}

// scopeTests pins that the entities which the principal's and the resource's scopes name are needed.
func scopeTests(policy *ast.Policy) []Variant {
	var variants []Variant
	for _, variable := range []ast.Op{ast.OpPrincipal, ast.OpResource} {
		scope := *scopeOf(policy, variable)
		open := ast.Scope{Is: scope.Is}
		if scope.Op == ast.ScopeEq {
			open.Is = scope.Entity.Type // the conditions may rely on it
		}
		if scope.Op != ast.ScopeAny {
			variants = append(variants, Variant{withScope(policy, variable, open), quote(testOf(variable, scope)) + " decides by being false", true})
		}
	}
	return variants
}

func (m *Maker) scopeEdits(policy *ast.Policy) []Variant {
	flipped := *policy
	flipped.Effect = ast.Permit + ast.Forbid - policy.Effect
	variants := []Variant{{Policy: &flipped, Pins: "it is a " + policy.Effect.String()}}
	for _, variable := range variables {
		scope := *scopeOf(policy, variable)
		if scope.Op == ast.ScopeAny && scope.Is == "" {
			continue
		}
		variants = append(variants, Variant{Policy: withScope(policy, variable, ast.Scope{}), Pins: quote(testOf(variable, scope)) + " is needed"})
		for _, edited := range m.editedScopes(variable, scope) {
			variants = append(variants, Variant{Policy: withScope(policy, variable, edited), Pins: isNot(testOf(variable, scope), testOf(variable, edited))})
		}
	}
	return variants
}

func (m *Maker) editedScopes(variable ast.Op, scope ast.Scope) []ast.Scope {
	var edits []ast.Scope
	edit := func(change func(*ast.Scope)) {
		edited := scope
		edited.List = slices.Clone(scope.List)
		change(&edited)
		edits = append(edits, edited)
	}
	if scope.Op == ast.ScopeEq || scope.Op == ast.ScopeIn {
		edit(func(s *ast.Scope) { s.Op, s.Is = ast.ScopeEq+ast.ScopeIn-s.Op, "" })
		for _, uid := range m.otherEntities(scope.Entity) {
			edit(func(s *ast.Scope) { s.Entity = uid })
		}
	}
	for i, listed := range scope.List {
		edit(func(s *ast.Scope) { s.List = slices.Delete(s.List, i, i+1) })
		for _, uid := range m.otherEntities(listed) {
			edit(func(s *ast.Scope) { s.List[i] = uid })
		}
	}
	if scope.Is != "" && variable != ast.OpAction {
		edit(func(s *ast.Scope) { s.Is = "" })
		for _, name := range m.otherTypes(scope.Is) {
			edit(func(s *ast.Scope) { s.Is = name })
		}
	}
	return edits
}

// Of each kind of name, an edit tries at most this many others.
const mostAlternatives = 24

func some[T any](alternatives []T) []T {
	return alternatives[:min(len(alternatives), mostAlternatives)]
}

func (m *Maker) otherTypes(name string) []string {
	var names []string
	for _, declared := range m.schema.EntityTypes() {
		if declared.Name != name {
			names = append(names, declared.Name)
		}
	}
	return some(names)
}

// otherEntities returns entities that an edit might put in the place of one.
func (m *Maker) otherEntities(uid value.EntityUID) []value.EntityUID {
	var others []value.EntityUID
	switch declared := m.schema.EntityType(uid.Type); {
	case declared == nil:
		for _, action := range m.schema.Actions() {
			others = append(others, action.UID)
		}
	case len(declared.Enum) > 0:
		for _, id := range declared.Enum {
			others = append(others, value.EntityUID{Type: uid.Type, ID: id})
		}
	default:
		others = append(others, value.EntityUID{Type: uid.Type, ID: uid.ID + "2"})
		for _, literal := range m.literals {
			if literal.Kind() == value.KindEntity && literal.AsEntity().Type == uid.Type && len(others) <= mostAlternatives {
				others = append(others, literal.AsEntity())
			}
		}
	}
	return some(slices.DeleteFunc(others, func(other value.EntityUID) bool { return other == uid }))
}
