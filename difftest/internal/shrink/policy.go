package shrink

import (
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// policySetOf picks one of a case's two policy sets.
type policySetOf func(*gen.Case) *ast.PolicySet

func (s *shrinker) dropPolicies(set policySetOf) {
	dropFrom(set(&s.best).Links, func(kept []ast.Link) bool { return s.try(func(c *gen.Case) { set(c).Links = kept }) })
	dropFrom(set(&s.best).Policies, func(kept []*ast.Policy) bool {
		return s.try(func(c *gen.Case) { *set(c) = keeping(*set(c), kept) })
	})
}

// keeping returns a set with only some of its policies, and their links.
func keeping(set ast.PolicySet, kept []*ast.Policy) ast.PolicySet {
	links := slices.DeleteFunc(slices.Clone(set.Links), func(link ast.Link) bool {
		return !slices.ContainsFunc(kept, func(p *ast.Policy) bool { return p.ID == link.TemplateID })
	})
	return ast.PolicySet{Policies: kept, Links: links}
}

func (s *shrinker) simplifyPolicies(set policySetOf) {
	if linked, err := set(&s.best).Linked(); err == nil && len(set(&s.best).Links) > 0 {
		for _, policy := range linked[len(linked)-len(set(&s.best).Links):] { // or in text each would be named as its template
			policy.Annotations = slices.DeleteFunc(slices.Clone(policy.Annotations), func(a ast.Annotation) bool { return a.Key == "id" })
		}
		s.try(func(c *gen.Case) { *set(c) = ast.PolicySet{Policies: linked} })
	}
	for i := range set(&s.best).Policies {
		current := func() *ast.Policy { return set(&s.best).Policies[i] }
		put := func(c *gen.Case, change func(*ast.Policy)) {
			changed := *set(c).Policies[i]
			change(&changed)
			set(c).Policies = with(set(c).Policies, i, &changed)
		}
		edit := func(change func(*ast.Policy)) bool { return s.try(func(c *gen.Case) { put(c, change) }) }

		dropFrom(current().Conditions, func(kept []ast.Condition) bool { return edit(func(p *ast.Policy) { p.Conditions = kept }) })
		dropFrom(current().Annotations, func(kept []ast.Annotation) bool { return edit(func(p *ast.Policy) { p.Annotations = kept }) })
		simplifyScope(current().Principal, func(scope ast.Scope) bool { return edit(func(p *ast.Policy) { p.Principal = scope }) })
		simplifyScope(current().Action, func(scope ast.Scope) bool { return edit(func(p *ast.Policy) { p.Action = scope }) })
		simplifyScope(current().Resource, func(scope ast.Scope) bool { return edit(func(p *ast.Policy) { p.Resource = scope }) })
		if current().Effect == ast.Forbid {
			edit(func(p *ast.Policy) { p.Effect = ast.Permit })
		}
		for j := range current().Conditions {
			if condition := current().Conditions[j]; condition.Unless {
				edit(func(p *ast.Policy) { p.Conditions = with(p.Conditions, j, ast.Condition{Body: condition.Body}) })
			}
			s.simplifyExpr(current().Conditions[j].Body, true, func(c *gen.Case, e *ast.Expr) {
				put(c, func(p *ast.Policy) {
					p.Conditions = with(p.Conditions, j, ast.Condition{Unless: p.Conditions[j].Unless, Body: e})
				})
			})
		}
		// An id that is the policy's place needs no annotation when it is printed.
		id := "policy" + strconv.Itoa(i)
		taken := slices.ContainsFunc(set(&s.best).Policies, func(p *ast.Policy) bool { return p.ID == id })
		named := slices.ContainsFunc(current().Annotations, func(a ast.Annotation) bool { return a.Key == "id" })
		if !taken && !named && len(set(&s.best).Links) == 0 {
			edit(func(p *ast.Policy) { p.ID = id })
		}
	}
}

func simplifyScope(scope ast.Scope, accept func(ast.Scope) bool) {
	if scope.Is == "" && scope.Op == ast.ScopeAny || !scope.Slot && accept(ast.Scope{}) {
		return
	}
	if scope.Is != "" && scope.Op != ast.ScopeAny {
		typeless := scope
		if typeless.Is = ""; !accept(typeless) && !scope.Slot {
			accept(ast.Scope{Is: scope.Is})
		}
	}
	dropFrom(scope.List, func(kept []value.EntityUID) bool { return accept(ast.Scope{Op: ast.ScopeInList, List: kept}) })
}
