package targets

import (
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(
		common.OfEngine("roundtrip-text", "policies printed as text parse to the same trees", gen.Authorize(), checkTextRoundTrip),
		common.OfEngine("roundtrip-json", "policies and links printed as JSON parse to the same trees", gen.Authorize(), checkJSONRoundTrip),
		common.OfEngine("roundtrip-translate", "policy text in any spelling, turned into JSON and back, parses to the same trees", gen.Spellings(), checkTranslation),
		common.OfEngine("roundtrip-entities", "entities and requests printed as JSON parse to the same data", gen.Authorize(), checkDataRoundTrip),
		common.OfEngine("roundtrip-values", "an extension value printed as text or as JSON reads back the same", gen.Extensions(), checkValueRoundTrip),
	)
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

func checkJSONRoundTrip(c gen.Case) error {
	text := cedarjson.PrintPolicySet(c.Policies)
	parsed, err := cedarjson.ParsePolicySet(common.Document(text))
	if err := common.SameTrees(text, c.Policies, parsed, err, common.InAnyOrder); err != nil {
		return err
	}
	text = cedarjson.PrintLinks(c.Policies.Links)
	links, err := cedarjson.ParseLinks(common.Document(text))
	return common.SameTrees(text, c.Policies.Links, links, err)
}

func checkTranslation(c gen.Case) error {
	original, err := common.ParseRaw(c)
	if err != nil {
		return err
	}
	text := ""
	for _, policy := range original {
		json := cedarjson.PrintPolicy(policy)
		parsed, err := cedarjson.ParsePolicySet(common.Document(json))
		if err != nil {
			return common.WithText(json, common.Refusal(err))
		}
		text += syntax.PrintPolicy(parsed.Policies[0])
	}
	parsed, err := syntax.ParsePolicies(common.Document(text))
	return common.SameTrees(text, original, parsed, err)
}

func checkDataRoundTrip(c gen.Case) error {
	text := cedarjson.PrintEntities(c.Entities)
	entities, err := cedarjson.ParseEntities(common.Document(text), nil)
	if err := common.SameTrees(text, c.Entities, entities, err); err != nil {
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

func checkValueRoundTrip(c gen.Case) error {
	for _, root := range c.Exprs {
		for e := range root.All() {
			if v, err := engine.Evaluate(e, nil, engine.Request{}); err == nil && v.Kind() == value.KindExtension {
				if err := common.ValueReadsBack(v); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
