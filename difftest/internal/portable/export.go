package portable

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

// Standard is a test with all that Cedar's own runner requires, and nothing that it refuses.
type Standard struct {
	// Lost says what the test does not show of its case. It is "" if the test shows it all.
	Lost string

	policies, entities, schema string
	resolved                   *schema.Schema
	shouldValidate             bool
	requests                   []corpus.Request
}

// Standardize returns a stored case as such a test. Its error says why the format cannot hold the case.
func Standardize(stored *corpus.Case) (*Standard, error) {
	test, f := stored.Test, stored.Finding
	switch {
	case stored.Unreadable != nil:
		return nil, fmt.Errorf("the engine cannot read its files: %w", stored.Unreadable)
	case f != nil && strings.HasPrefix(f.Cause, trial.AcceptsBad):
		return nil, errors.New("a test cannot expect a refusal")
	case f != nil && f.Input.RawKind != "":
		s, err := ofDocument(input.OfFinding(f))
		if err == nil && !strings.HasPrefix(f.Cause, trial.RefusesGood) {
			s.Lost = "the test has its document, not the claim of " + f.Target
		}
		return s, err
	case len(test.Requests)+len(test.Policies.Policies) == 0 && (f == nil || !strings.HasPrefix(f.Cause, trial.RefusesGood)):
		return nil, errors.New("it has no request and no policy")
	}
	if f != nil && f.Input.Schema != nil && len(test.Requests) == len(f.Input.Requests) { // the input alone has the marks of impl.Spelt
		test.Entities, test.Requests = f.Input.Entities, slices.Clone(test.Requests)
		for i := range test.Requests {
			test.Requests[i].Request = f.Input.Requests[i]
		}
	}
	s, err := ofTest(test, spellingOf(f))
	if err == nil && f != nil {
		s.Lost = lostOf(f)
	}
	return s, err
}

// spelling is how a test is written. Older runners read no JSON policy or schema, so those are only for a fault that needs them.
type spelling struct {
	jsonPolicies, respelt, implicitData, jsonSchema bool
}

func spellingOf(f *corpus.Finding) spelling {
	if f == nil {
		return spelling{}
	}
	respelt := f.Target == "authorize-respelt"
	asJSON := respelt || f.Target == "authorize-json"
	return spelling{
		jsonPolicies: asJSON && len(f.Input.Policies.Policies) > 0, respelt: respelt, implicitData: asJSON && f.Input.Schema != nil,
		jsonSchema: strings.HasPrefix(f.Cause, trial.RefusesGood) && isJSON(f.Input.SchemaText),
	}
}

func isJSON(text string) bool { return (&source.File{Text: text}).LooksLikeJSON() }

func (how spelling) policies(policies []*ast.Policy) (string, error) {
	if !how.jsonPolicies {
		return syntax.PrintPolicies(policies), nil
	}
	static := map[string]json.RawMessage{}
	for _, policy := range policies {
		static[policy.ID] = json.RawMessage(cedarjson.PrintPolicy(policy))
		if how.respelt {
			var err error
			if static[policy.ID], err = impl.RespeltJSON(policy); err != nil {
				return "", err
			}
		}
	}
	text, err := json.MarshalIndent(map[string]any{"staticPolicies": static, "templates": struct{}{}, "templateLinks": []any{}}, "", "  ")
	return string(text) + "\n", err
}

// shownByResponses starts the names of the targets whose claims a test can hold.
var shownByResponses = []string{
	"authorize", "evaluate", "extensions", "roles", "slicing", "validat", "conformance", "well-typed", "small-evaluate", "small-validate",
}

func lostOf(f *corpus.Finding) string {
	isOfFamily := func(family string) bool { return strings.HasPrefix(f.Target, family) }
	switch {
	case len(f.Input.Other.Policies) > 0 || f.Target != "boundary" && !slices.ContainsFunc(shownByResponses, isOfFamily):
		return "the test has its responses, not the claim of " + f.Target
	case len(f.Input.Policies.Links) > 0:
		return "its links are given as their linked policies"
	}
	return ""
}

func ofTest(test corpus.Test, how spelling) (*Standard, error) {
	linked, err := test.Policies.Linked()
	if err != nil {
		return nil, err
	}
	c := input.OfTest(test)
	c.Policies = ast.PolicySet{Policies: input.Numbered(linked)}
	if c, err = withSchema(c, test.Requests); err != nil {
		return nil, err
	}
	if how.implicitData {
		c = impl.WithImplicitData(c)
	} else {
		c = impl.WithSpeltData(c)
	}
	s := &Standard{entities: cedarjson.PrintEntities(c.Entities), schema: c.SchemaText, resolved: c.Schema}
	if s.policies, err = how.policies(c.Policies.Policies); err != nil {
		return nil, err
	}
	if isJSON(c.SchemaText) && !how.jsonSchema {
		if s.schema, err = engine.PrintSchema(c.Schema, engine.SchemaCedar); err != nil {
			return nil, fmt.Errorf("its schema cannot be written in Cedar's syntax: %w", err)
		}
	}
	s.shouldValidate = engine.Validate(c.Schema, c.Policies).Valid()
	if test.ShouldValidate != nil && !slices.ContainsFunc(test.Policies.Policies, (*ast.Policy).IsTemplate) {
		s.shouldValidate = *test.ShouldValidate
	}
	// Cedar's runner names policies by their places, whatever @id says.
	renamed := func(id string) string {
		if at := slices.IndexFunc(linked, func(p *ast.Policy) bool { return p.ID == id }); at >= 0 {
			return c.Policies.Policies[at].ID
		}
		return id
	}
	for i, request := range test.Requests {
		request.Request = c.Requests[i]
		if c.Schema.Action(request.Action) == nil {
			return nil, fmt.Errorf("the runner reads each context by its action, and no schema can declare %s", request.Action)
		}
		request.Determining, request.Erroring = each.Of(request.Determining, renamed), each.Of(request.Erroring, renamed)
		s.requests = append(s.requests, request)
	}
	return s, nil
}

// withSchema gives a case that has none a schema under which every response stays the same.
func withSchema(c gen.Case, requests []corpus.Request) (gen.Case, error) {
	if c.Schema != nil {
		return c, nil
	}
	guessed, inferred := withInferredSchema(c)
	if !inferred && len(c.Entities)+len(requests) == 0 {
		return withEmptySchema(c)
	} else if !inferred {
		return c, errors.New("a test needs a schema, and none can describe its data")
	}
	before, beforeErr := responses(c)
	after, err := responses(guessed)
	if err != nil || beforeErr != nil || !reflect.DeepEqual(before, after) {
		return c, errors.New("a test needs a schema, and none can describe its data")
	}
	return guessed, nil
}

func withEmptySchema(c gen.Case) (_ gen.Case, err error) {
	c.SchemaText = "// Nothing is declared.\n"
	c.Schema, err = engine.ParseSchema("", []byte(c.SchemaText))
	return c, err
}

func responses(c gen.Case) (all []string, err error) {
	policies, policiesErr := engine.NewPolicySet(c.Policies)
	entities, entitiesErr := engine.NewEntities(c.Entities, c.Schema)
	if err := errors.Join(policiesErr, entitiesErr); err != nil {
		return nil, err
	}
	for _, declared := range c.Requests {
		request, err := engine.NewRequest(declared)
		if err == nil && c.Schema != nil {
			err = request.Check(c.Schema)
		}
		if err != nil {
			return nil, err
		}
		r := policies.Authorize(entities, request)
		all = append(all, fmt.Sprint(r.Decision, r.Determining, each.Of(r.Errors, func(e engine.PolicyError) string { return e.PolicyID })))
	}
	return all, nil
}

// asPolicySet wraps a lone JSON policy, since a runner reads a set.
func asPolicySet(text string) string {
	root, err := (&source.File{Text: text}).ParseJSON()
	if err != nil || root.Get("effect") == nil {
		return text
	}
	return `{"staticPolicies": {"policy0": ` + text + `}, "templates": {}, "templateLinks": []}` + "\n"
}

// ofDocument makes a test that any runner fails which cannot read the document.
func ofDocument(c gen.Case) (s *Standard, err error) {
	raw := *c.Raw
	test := corpus.Test{Schema: c.Schema, SchemaText: c.SchemaText}
	switch file := (&source.File{Name: raw.Kind, Text: raw.Text}); raw.Kind {
	case gen.RawPolicies:
		test.Policies.Policies, err = syntax.ParsePolicies(file)
	case gen.RawSchema:
		test.SchemaText = raw.Text
		test.Schema, err = engine.ParseSchemaAs(raw.Kind, []byte(raw.Text), engine.SchemaCedar)
	case gen.RawPoliciesJSON:
		test.Policies, err = cedarjson.ParsePolicySet(file)
	case gen.RawSchemaJSON:
		test.SchemaText = raw.Text
		test.Schema, err = engine.ParseSchemaAs(raw.Kind, []byte(raw.Text), engine.SchemaJSON)
	case gen.RawEntities:
		test.Entities, err = cedarjson.ParseEntities(file, c.Schema)
	default:
		return nil, fmt.Errorf("a test cannot hold a document of the kind %s", raw.Kind)
	}
	if err != nil {
		return nil, errors.New("a test cannot expect a refusal")
	}
	if s, err = ofTest(test, spelling{jsonSchema: true}); err != nil {
		return nil, err
	}
	switch raw.Kind {
	case gen.RawPolicies:
		s.policies = raw.Text
	case gen.RawPoliciesJSON:
		s.policies = asPolicySet(raw.Text)
		s.shouldValidate = engine.Validate(s.resolved, test.Policies).Valid()
	case gen.RawEntities:
		s.entities = raw.Text
	}
	return s, nil
}
