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
			variants = append(variants, owed(variantOf(withScope(policy, variable, open), quote(testOf(variable, scope))+" decides by being false")))
		}
	}
	return variants
}

func (m *Maker) scopeEdits(policy *ast.Policy) []Variant {
	flipped := *policy
	flipped.Effect = map[ast.Effect]ast.Effect{ast.Permit: ast.Forbid, ast.Forbid: ast.Permit}[policy.Effect]
	variants := []Variant{variantOf(&flipped, "it is a "+policy.Effect.String())}
	for _, variable := range variables {
		scope := *scopeOf(policy, variable)
		if scope.Op == ast.ScopeAny && scope.Is == "" {
			continue
		}
		variants = append(variants, variantOf(withScope(policy, variable, ast.Scope{}), quote(testOf(variable, scope))+" is needed"))
		for _, edited := range m.editedScopes(variable, scope) {
			pins := isNot(testOf(variable, scope), testOf(variable, edited))
			if scope.Op == ast.ScopeInList {
				pins = "its list of actions has no other"
			}
			variants = append(variants, variantOf(withScope(policy, variable, edited), pins))
		}
	}
	for i := range variants[1:] { // which request shows these depends on what else the schema declares
		variants[1+i].Borrowed = true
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
		edit(func(s *ast.Scope) {
			s.Op, s.Is = map[ast.ScopeOp]ast.ScopeOp{ast.ScopeEq: ast.ScopeIn, ast.ScopeIn: ast.ScopeEq}[s.Op], ""
		})
		for _, uid := range m.otherEntities(scope.Entity) {
			edit(func(s *ast.Scope) { s.Entity = uid })
		}
	}
	for i, listed := range scope.List {
		edit(func(s *ast.Scope) { s.List = slices.Delete(s.List, i, i+1) })
		if len(scope.List) <= maxEditedItems {
			for _, uid := range m.otherEntities(listed) {
				edit(func(s *ast.Scope) { s.List[i] = uid })
			}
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
const maxAlternatives = 24

func some[T any](alternatives []T) []T {
	return alternatives[:min(len(alternatives), maxAlternatives)]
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
	if m.schema.Declares(misspelt(uid)) {
		others = append(others, misspelt(uid))
	}
	for _, other := range m.known.others(topicOf(value.Entity(uid), nil), value.Entity(uid)) {
		others = append(others, other.AsEntity())
	}
	if uid.IsAction() {
		return others
	}
	return append(others, m.retyped(uid)...)
}

// retyped returns the entities of other types that have the same id.
func (m *Maker) retyped(uid value.EntityUID) (others []value.EntityUID) {
	for _, name := range m.otherTypes(uid.Type) {
		if other := (value.EntityUID{Type: name, ID: uid.ID}); m.schema.Declares(other) {
			others = append(others, other)
		}
	}
	return others
}
