package analysis

import (
	"cmp"
	"reflect"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/symcc"
)

// templates knows the templates and links of two sets, so that a changed template is named once for all its links.
type templates struct {
	byID  [2]map[string]*ast.Policy
	links [2]map[string]ast.Link
	texts map[*ast.Policy]string
}

func templatesOf(sets [2]ast.PolicySet) *templates {
	t := &templates{texts: map[*ast.Policy]string{}}
	for i, set := range sets {
		t.byID[i], t.links[i] = map[string]*ast.Policy{}, map[string]ast.Link{}
		for _, policy := range set.Policies {
			if policy.IsTemplate() {
				t.byID[i][policy.ID] = policy
			}
		}
		for _, link := range set.Links {
			link.File, link.Span.Start, link.Span.End = nil, 0, 0
			t.links[i][link.ID] = link
		}
	}
	return t
}

func (t *templates) alike(a, b *ast.Policy) bool {
	text := func(policy *ast.Policy) string {
		if t.texts[policy] == "" {
			t.texts[policy] = syntax.PrintPolicy(policy)
		}
		return t.texts[policy]
	}
	return a != nil && b != nil && text(a) == text(b)
}

// byTemplate puts a template in the place of its links, unless it is the links that have changed.
func (t *templates) byTemplate(causes []symcc.Cause) (distinct []symcc.Cause) {
	seen := map[symcc.Cause]bool{}
	for _, cause := range causes {
		for i, policy := range []*ast.Policy{cause.Before, cause.After} {
			if policy == nil {
				continue
			}
			link, isLink := t.links[i][policy.ID]
			pair := symcc.Cause{Before: t.byID[0][link.TemplateID], After: t.byID[1][link.TemplateID]}
			if isLink && (!t.alike(pair.Before, pair.After) || reflect.DeepEqual(link, t.links[1-i][link.ID])) {
				cause = pair
			}
		}
		if !seen[cause] {
			seen[cause], distinct = true, append(distinct, cause)
		}
	}
	return distinct
}

func (t *templates) describe(style textStyle, cause symcc.Cause) string {
	policy := cmp.Or(cause.After, cause.Before)
	subject := policy.Effect.String() + " "
	if policy.IsTemplate() {
		subject += "template "
	}
	subject += nameIn(style, placeOf(policy))
	switch {
	case cause.Before == nil:
		return subject + " applies only in the second set"
	case cause.After == nil:
		return subject + " applies only in the first set"
	case t.alike(cause.Before, cause.After):
		return subject + " is as it was, but what it can reach has changed"
	}
	return subject + " has changed from " + nameIn(style, placeOf(cause.Before))
}
