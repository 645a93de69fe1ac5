package symcc

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/variant"
)

// aim is met by a request whose decision changes when a policy gives way to a variant.
// If the aim is only a reason, it is enough that the policy ceases to be among those that determine the decision.
type aim struct {
	variant.Variant // with no Policy, the policy is removed

	original *ast.Policy
	isReason bool
	action   *schema.Action // if set, the request must have it
	changed  observer       // has the variant
	drafts   []*draft       // that meet it
}

// asReason returns the lesser aim for a part of a policy that others make redundant.
func (a *aim) asReason() *aim {
	lesser := &aim{Variant: a.Variant, original: a.original, action: a.action, isReason: true}
	lesser.Pins += ", though not alone"
	return lesser
}

// goals returns goals of which an input meets one exactly if it meets the aim.
func (a *aim) goals(set effects) []goal {
	itself := []*ast.Policy{a.original}
	permits, forbids := without(set.permits, itself), without(set.forbids, itself)
	decisive := func(policy *ast.Policy, rival ...*ast.Policy) goal {
		if policy.Effect == ast.Permit {
			return goal{match: policy, noneOf: slices.Concat(rival, forbids, permits)}
		}
		return goal{match: policy, noneOf: slices.Concat(rival, forbids)}.withOneOf(permits)
	}
	switch {
	case a.isReason:
		g := goal{match: a.original}
		if a.Policy != nil {
			g.noneOf = []*ast.Policy{a.Policy}
		}
		if a.original.Effect == ast.Permit {
			g.noneOf = append(g.noneOf, forbids...)
		}
		return []goal{g}
	case a.Policy == nil:
		return []goal{decisive(a.original)}
	case a.Policy.Effect != a.original.Effect:
		return []goal{{match: a.original, noneOf: forbids}}
	}
	return []goal{decisive(a.original, a.Policy), decisive(a.Policy, a.original)}
}

func (a *aim) isMetBy(d *draft) (bool, error) {
	if a.action != nil && a.action.UID != d.request.Action {
		return false, nil
	}
	var matches [2]bool // by effect, in the changed set
	for _, policy := range d.matched {
		matches[policy.Effect] = matches[policy.Effect] || policy != a.original
	}
	variantMatches := false
	if a.Policy != nil {
		seen, err := a.changed.observe(d.entities, d.request)
		if err != nil {
			return false, err
		}
		if failure := seen.failed[a.Policy]; failure != nil && failure.Kind == engine.MissingEntity && !d.mayLackEntities {
			return false, nil // that says nothing of a store that has the entity
		}
		variantMatches = seen.matched[a.Policy]
		matches[a.Policy.Effect] = matches[a.Policy.Effect] || variantMatches
	}
	if a.isReason {
		return slices.Contains(d.response.Determining, a.original.ID) && !variantMatches, nil
	}
	allowed := matches[ast.Permit] && !matches[ast.Forbid]
	return allowed != (d.response.Decision == engine.Allow), nil
}
