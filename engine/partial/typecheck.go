package partial

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// Typecheck returns an error unless the policies and links are valid for requests of these environments, which is all that
// a query about those needs. A type error in another environment does not count; a name that the schema lacks does.
func Typecheck(s *schema.Schema, policies ast.PolicySet, environments ...schema.Environment) error {
	linksOf, err := checkLinks(s, policies)
	if err != nil {
		return err
	}
	asked := make(map[schema.Environment]bool, len(environments))
	for _, environment := range environments {
		asked[environment] = true
	}
	inUse := slices.DeleteFunc(slices.Clone(policies.Policies), func(p *ast.Policy) bool { return p.IsTemplate() && linksOf[p.ID] == 0 })
	validation := engine.Validate(s, ast.PolicySet{Policies: inUse})
	var relevant engine.Validation
	for _, fault := range validation.Errors {
		anywhere := len(fault.Environments) == 0
		fault.Environments = slices.DeleteFunc(fault.Environments, func(e schema.Environment) bool { return !asked[e] })
		if anywhere || len(fault.Environments) > 0 && concernsAPolicyOrLink(policies, fault) {
			relevant.Errors = append(relevant.Errors, fault)
		}
	}
	return relevant.Err()
}

// concernsAPolicyOrLink reports false for a fault of a template whose links each have `==` on an entity of another type.
func concernsAPolicyOrLink(policies ast.PolicySet, fault engine.Diagnostic) bool {
	policy := policies.Policies[slices.IndexFunc(policies.Policies, func(p *ast.Policy) bool { return p.ID == fault.PolicyID })]
	return !policy.IsTemplate() || slices.ContainsFunc(policies.Links, func(link ast.Link) bool {
		return link.TemplateID == policy.ID && slices.ContainsFunc(fault.Environments, func(e schema.Environment) bool {
			return (link.Principal == nil || policy.Principal.Op != ast.ScopeEq || link.Principal.Type == e.Principal) &&
				(link.Resource == nil || policy.Resource.Op != ast.ScopeEq || link.Resource.Type == e.Resource)
		})
	})
}

// checkLinks counts each template's links. It finds the errors of [ast.PolicySet.Linked] without making a policy of each link.
func checkLinks(s *schema.Schema, policies ast.PolicySet) (linksOf map[string]int, err error) {
	byID := make(map[string]*ast.Policy, len(policies.Policies))
	ids := make(map[string]struct{}, len(policies.Policies)+len(policies.Links))
	for _, policy := range policies.Policies {
		byID[policy.ID], ids[policy.ID] = policy, struct{}{}
	}
	linksOf, fit := map[string]int{}, true
	for i := range policies.Links {
		link := &policies.Links[i]
		template := byID[link.TemplateID]
		fit = fit && template != nil && template.IsTemplate() &&
			template.Principal.Slot == (link.Principal != nil) && template.Resource.Slot == (link.Resource != nil)
		ids[link.ID] = struct{}{}
		linksOf[link.TemplateID]++
		if err := checkLink(s, *link); err != nil {
			return nil, err
		}
	}
	if !fit || len(ids) < len(policies.Policies)+len(policies.Links) {
		_, err = policies.Linked()
	}
	return linksOf, err
}

func lower(s *schema.Schema, policy *ast.Policy, environment schema.Environment) (*core.Node, error) {
	typed, err := engine.Typecheck(s, policy, environment)
	if err != nil {
		return nil, err
	}
	tree, _ := core.Lower(s, typed)
	return tree, nil
}
