package symcc

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// snapshot returns the question to give to the rechecker. It is taken before the analysis begins, and shares no tree
// with the question, so a fault that changes a tree during the analysis cannot change what is rechecked.
func (a *Analyzer) snapshot(q Question) Question {
	if a.options.Rechecker == nil {
		return q
	}
	q.Schema, q.Policies, q.Other = copySchema(q.Schema), copySet(q.Policies), copySet(q.Other)
	q.PrincipalTypes, q.ResourceTypes = slices.Clone(q.PrincipalTypes), slices.Clone(q.ResourceTypes)
	q.Actions = slices.Clone(q.Actions)
	return q
}

func copySet(set ast.PolicySet) ast.PolicySet {
	set.Policies, set.Links = slices.Clone(set.Policies), slices.Clone(set.Links)
	known := exprCopies{}
	for i, policy := range set.Policies {
		policy = new(*policy)
		policy.Action.List, policy.Conditions = slices.Clone(policy.Action.List), slices.Clone(policy.Conditions)
		for j, condition := range policy.Conditions {
			policy.Conditions[j].Body = known.of(condition.Body)
		}
		set.Policies[i] = policy
	}
	for i, link := range set.Links {
		if link.Principal != nil {
			set.Links[i].Principal = new(*link.Principal)
		}
		if link.Resource != nil {
			set.Links[i].Resource = new(*link.Resource)
		}
	}
	return set
}

// exprCopies and typeCopies copy a shared node once.
type (
	exprCopies map[*ast.Expr]*ast.Expr
	typeCopies map[*schema.Type]*schema.Type
)

func (known exprCopies) of(e *ast.Expr) *ast.Expr {
	if e != nil && known[e] == nil {
		copied := e.WithArgs(slices.Clone(e.Args)...)
		copied.Names, copied.Pattern = slices.Clone(e.Names), slices.Clone(e.Pattern)
		for i, arg := range e.Args {
			copied.Args[i] = known.of(arg)
		}
		known[e] = copied
	}
	return known[e]
}

func (known typeCopies) of(t *schema.Type) *schema.Type {
	if t != nil && known[t] == nil {
		copied := &schema.Type{Kind: t.Kind, Name: t.Name, Element: known.of(t.Element), Attrs: slices.Clone(t.Attrs)}
		for i, attr := range t.Attrs {
			copied.Attrs[i].Type = known.of(attr.Type)
		}
		known[t] = copied
	}
	return known[t]
}

func copySchema(s *schema.Schema) *schema.Schema {
	if s == nil {
		return nil
	}
	known := typeCopies{}
	var entityTypes []*schema.EntityType
	for _, t := range s.EntityTypes() {
		entityTypes = append(entityTypes, &schema.EntityType{
			Name: t.Name, Parents: slices.Clone(t.Parents), Enum: slices.Clone(t.Enum),
			Attrs: known.of(t.Attrs), Tags: known.of(t.Tags),
		})
	}
	var actions []*schema.Action
	for _, a := range s.Actions() {
		actions = append(actions, &schema.Action{
			UID: a.UID, Parents: slices.Clone(a.Parents), Context: known.of(a.Context),
			Principals: slices.Clone(a.Principals), Resources: slices.Clone(a.Resources),
		})
	}
	return schema.New(entityTypes, actions)
}
