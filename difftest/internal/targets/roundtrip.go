package targets

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(
		ofEngine("roundtrip-text", "policies printed as text parse to the same trees", gen.Authorize(), checkTextRoundTrip),
		ofEngine("roundtrip-json", "policies and links printed as JSON parse to the same trees", gen.Authorize(), checkJSONRoundTrip),
		ofEngine("roundtrip-translate", "policy text in any spelling, turned into JSON and back, parses to the same trees", gen.Spellings(), checkTranslation),
		ofEngine("roundtrip-entities", "entities and requests printed as JSON parse to the same data", gen.Authorize(), checkDataRoundTrip),
		ofEngine("roundtrip-values", "an extension value printed as text or as JSON reads back the same", gen.Extensions(), checkValueRoundTrip),
	)
}

func document(text string) *source.File { return &source.File{Name: "printed", Text: text} }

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
	parsed, err := syntax.ParsePolicies(document(text))
	if err := sameTrees(text, policies, parsed, err); err != nil {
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
	parsed, err := syntax.ParsePolicies(document(text))
	id := func(policy *ast.Policy) string { return policy.ID }
	return sameTrees(text, each.Of(renamed, id), each.Of(parsed, id), err)
}

func checkJSONRoundTrip(c gen.Case) error {
	text := cedarjson.PrintPolicySet(c.Policies)
	parsed, err := cedarjson.ParsePolicySet(document(text))
	if err := sameTrees(text, c.Policies, parsed, err, inAnyOrder); err != nil {
		return err
	}
	text = cedarjson.PrintLinks(c.Policies.Links)
	links, err := cedarjson.ParseLinks(document(text))
	return sameTrees(text, c.Policies.Links, links, err)
}

func checkTranslation(c gen.Case) error {
	original, err := parseRaw(c)
	if err != nil {
		return err
	}
	text := ""
	for _, policy := range original {
		json := cedarjson.PrintPolicy(policy)
		parsed, err := cedarjson.ParsePolicySet(document(json))
		if err != nil {
			return withText(json, refusal(err))
		}
		text += syntax.PrintPolicy(parsed.Policies[0])
	}
	parsed, err := syntax.ParsePolicies(document(text))
	return sameTrees(text, original, parsed, err)
}

// parseRaw reads the policy text of a case whose claim is about text that parses.
func parseRaw(c gen.Case) ([]*ast.Policy, error) {
	if c.Raw != nil {
		if policies, err := syntax.ParsePolicies(document(c.Raw.Text)); err == nil {
			return policies, nil
		}
	}
	return nil, trial.ErrDiscarded
}

func checkDataRoundTrip(c gen.Case) error {
	text := cedarjson.PrintEntities(c.Entities)
	entities, err := cedarjson.ParseEntities(document(text), nil)
	if err := sameTrees(text, c.Entities, entities, err); err != nil {
		return err
	}
	for _, request := range c.Requests {
		text := cedarjson.PrintRequest(request)
		parsed, err := cedarjson.ParseRequest(document(text), nil)
		if err := sameTrees(text, request, parsed, err); err != nil {
			return err
		}
	}
	return nil
}

func checkValueRoundTrip(c gen.Case) error {
	for _, root := range c.Exprs {
		for e := range root.All() {
			if v, err := engine.Evaluate(e, nil, engine.Request{}); err == nil && v.Kind() == value.KindExtension {
				if err := valueReadsBack(v); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func valueReadsBack(v value.Value) error {
	readsBack := func(text string, e *ast.Expr, err error) error {
		var read value.Value
		if err == nil {
			read, err = engine.Evaluate(e, nil, engine.Request{})
		}
		return sameTrees(text, oracle.Raw(v), oracle.Raw(read), err)
	}
	e, err := syntax.ParseExpr(document(v.String()))
	if err := readsBack(v.String(), e, err); err != nil || v.Kind() != value.KindExtension { // JSON cannot say every record
		return err
	}
	json := fmt.Sprintf(`{"v": %s}`, cedarjson.PrintData(extension.Spell(v)))
	context, err := cedarjson.ParseContext(document(json), nil, value.EntityUID{})
	return readsBack(json, ast.GetAttr(context, "v"), err)
}
