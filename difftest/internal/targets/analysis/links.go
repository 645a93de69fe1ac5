package analysis

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(analysisTarget("symcc-links",
		"given templates and no links, `symcc compare` hides no difference that the model finds under any links, "+
			"and each example shows one with at most two links",
		gen.Small, comparesForAllLinks))
}

func comparesForAllLinks(a *analysis) error {
	q := a.question
	choices := common.ChoicesOf(syntax.PrintPolicies(q.Other.Policies))
	versions := versionPair{{q.Schema, q.Policies}, {q.Schema, common.OneOf(choices, q.Policies, q.Other)}}.withTemplates(choices)
	comparison, err := a.compareVersions(versions, nil)
	if err != nil {
		return err
	}
	return a.hidesNoDifference(comparison, versions, choices)
}

// withTemplates drops the links, and gives slots to the first few policies. The slots often differ between the versions.
func (versions versionPair) withTemplates(choices *rand.Rand) versionPair {
	const maxTemplates = 3
	var slots [maxTemplates][2]ast.ScopeOp
	for i, v := range versions {
		policies := slices.Clone(v.policies.Policies)
		for n, policy := range policies[:min(maxTemplates, len(policies))] {
			template := *policy
			for slot, scope := range []*ast.Scope{&template.Principal, &template.Resource} {
				if i == 0 || choices.IntN(3) == 0 {
					slots[n][slot] = common.OneOf(choices, ast.ScopeAny, ast.ScopeEq, ast.ScopeIn)
				}
				if op := slots[n][slot]; op != ast.ScopeAny {
					*scope = ast.Scope{Is: map[ast.ScopeOp]string{ast.ScopeIn: scope.Is}[op], Op: op, Slot: true}
				}
			}
			if isValid(v.schema, &template) {
				policies[n] = &template
			}
		}
		versions[i].policies = ast.PolicySet{Policies: policies}
	}
	return versions
}

// withSomeLinks gives both versions the same few links, for those that have none. Most of them bear on the request.
func (versions versionPair) withSomeLinks(choices *rand.Rand, r ast.Request, entities []ast.Entity) versionPair {
	templates := keeping(slices.Concat(versions[0].policies.Policies, versions[1].policies.Policies), (*ast.Policy).IsTemplate)
	near := func(uid value.EntityUID) *value.EntityUID {
		candidates := []value.EntityUID{uid, uid, {Type: uid.Type, ID: "~ unrelated"}}
		for _, entity := range keeping(entities, func(e ast.Entity) bool { return e.UID == uid }) {
			candidates = append(candidates, entity.Parents...)
		}
		return new(common.OneOf(choices, candidates...))
	}
	open := [2]bool{len(versions[0].policies.Links) == 0, len(versions[1].policies.Links) == 0}
	for n := range choices.IntN(1 + 2*min(len(templates), 2)) {
		id, principal, resource := common.OneOf(choices, templates...).ID, near(r.Principal), near(r.Resource)
		for i, v := range versions {
			at := slices.IndexFunc(v.policies.Policies, func(p *ast.Policy) bool { return p.ID == id && p.IsTemplate() })
			if at < 0 || !open[i] {
				continue
			}
			link := ast.Link{ID: fmt.Sprint("~ link ", n), TemplateID: id}
			if v.policies.Policies[at].Principal.Slot {
				link.Principal = principal
			}
			if v.policies.Policies[at].Resource.Slot {
				link.Resource = resource
			}
			versions[i].policies.Links = append(slices.Clip(v.policies.Links), link)
		}
	}
	return versions
}
