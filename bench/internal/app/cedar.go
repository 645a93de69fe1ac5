package app

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Files is what a Cedar engine loads.
type Files struct {
	Policies []byte     // Cedar text
	Links    []ast.Link // of the templates among them
	Entities []byte     // JSON, with the actions, so that no schema is needed
}

// StaticFiles returns the world in the model without templates.
func (w *World) StaticFiles() (Files, error) { return files(w.App.Static, w.Entities, nil) }

// TemplateFiles returns the world in the model with templates.
func (w *World) TemplateFiles() (Files, error) {
	return files(*w.App.Templates, w.TemplateEntities, w.Links)
}

// files also holds the generator to the published schema.
func files(model Cedar, entities []ast.Entity, links []ast.Link) (Files, error) {
	schema, err := engine.ParseSchema("schema", model.Schema)
	if err != nil {
		return Files{}, err
	}
	entities = slices.Clip(entities)
	for _, action := range schema.Actions() {
		entities = append(entities, ast.Entity{UID: action.UID, Parents: action.Parents})
	}
	if _, err := engine.NewEntities(entities, schema); err != nil {
		return Files{}, err
	}
	return Files{model.Policies, links, []byte(cedarjson.PrintEntities(entities))}, nil
}

// Linked returns the files with each link written out as a policy, for an engine that has no templates.
func (f Files) Linked() (Files, error) {
	return f.rewritten(func(*ast.Policy) {})
}

// Unsliced is [Files.Linked] with each scope moved into a when, where no index sees it.
// The tests by == come first, as they are the cheapest and rule out the most.
func (f Files) Unsliced() (Files, error) {
	return f.rewritten(func(policy *ast.Policy) {
		var equalities, others []ast.Condition
		for _, part := range []struct {
			variable ast.Op
			scope    *ast.Scope
		}{{ast.OpResource, &policy.Resource}, {ast.OpPrincipal, &policy.Principal}, {ast.OpAction, &policy.Action}} {
			variable, entity := ast.New(part.variable), ast.Literal(value.Entity(part.scope.Entity))
			switch part.scope.Op {
			case ast.ScopeAny:
			case ast.ScopeEq:
				equalities = append(equalities, ast.Condition{Body: ast.New(ast.OpEq, variable, entity)})
			case ast.ScopeIn:
				others = append(others, ast.Condition{Body: ast.New(ast.OpIn, variable, entity)})
			case ast.ScopeInList:
				list := ast.New(ast.OpSet)
				for _, uid := range part.scope.List {
					list.Args = append(list.Args, ast.Literal(value.Entity(uid)))
				}
				others = append(others, ast.Condition{Body: ast.New(ast.OpIn, variable, list)})
			}
			*part.scope = ast.Scope{Is: part.scope.Is}
		}
		policy.Conditions = slices.Concat(equalities, others, policy.Conditions)
	})
}

func (f Files) rewritten(change func(*ast.Policy)) (Files, error) {
	set, err := engine.ParsePolicies("policies", f.Policies)
	if err != nil {
		return Files{}, err
	}
	set.Links = f.Links
	policies, err := set.Linked()
	if err != nil {
		return Files{}, err
	}
	for _, policy := range policies {
		policy.Annotations = nil // a template's @id would be on each of its links
		change(policy)
	}
	return Files{Policies: []byte(syntax.PrintPolicies(policies)), Entities: f.Entities}, nil
}
