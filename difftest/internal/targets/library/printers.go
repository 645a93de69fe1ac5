package library

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

// checkPrinters is for the printers that no conversion uses: of a file with ids, of links, and of a request.
func checkPrinters(c gen.Case) error {
	text := cedarjson.PrintLinks(c.Policies.Links)
	links, err := cedarjson.ParseLinks(common.Document(text))
	if err := cmp.Or(common.SameTrees(text, c.Policies.Links, links, err), checkTextRoundTrip(c)); err != nil {
		return err
	}
	for _, request := range c.Requests {
		text := cedarjson.PrintRequest(request)
		parsed, err := cedarjson.ParseRequest(common.Document(text), nil)
		if err := common.SameTrees(text, request, parsed, err); err != nil {
			return err
		}
	}
	return nil
}

// namedAsInText gives policies the ids that they would have in a file, since a minimized case has gaps in them.
func namedAsInText(policies []*ast.Policy) []*ast.Policy {
	policies = slices.Clone(policies)
	for i, policy := range policies {
		if !slices.ContainsFunc(policy.Annotations, func(a ast.Annotation) bool { return a.Key == "id" }) {
			renamed := *policy
			renamed.ID, policies[i] = "policy"+strconv.Itoa(i), &renamed
		}
	}
	return policies
}

func checkTextRoundTrip(c gen.Case) error {
	policies := namedAsInText(c.Policies.Policies)
	text := syntax.PrintPolicies(policies)
	parsed, err := syntax.ParsePolicies(common.Document(text))
	if err := common.SameTrees(text, policies, parsed, err); err != nil {
		return err
	}
	return idsSurvivePrinting(policies)
}

// idsSurvivePrinting gives each policy an id that is neither its place nor its @id, as a JSON policy set may.
func idsSurvivePrinting(policies []*ast.Policy) error {
	renamed := each.Of(policies, func(policy *ast.Policy) *ast.Policy {
		copied := *policy
		copied.ID += " renamed"
		return &copied
	})
	text := syntax.PrintPolicies(renamed)
	parsed, err := syntax.ParsePolicies(common.Document(text))
	id := func(policy *ast.Policy) string { return policy.ID }
	return common.SameTrees(text, each.Of(renamed, id), each.Of(parsed, id), err)
}
