package portable

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

// Standard is a test with all that Cedar's own runner requires, and nothing that it refuses.
type Standard struct {
	// Lost says what the test does not show of its case. It is "" if the test shows it all.
	Lost string

	policies, entities, schema string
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
		return ofDocument(input.OfFinding(f))
	case len(test.Requests)+len(test.Policies.Policies) == 0 && (f == nil || !strings.HasPrefix(f.Cause, trial.RefusesGood)):
		return nil, errors.New("it has no request and no policy")
	}
	s, err := ofTest(test)
	if err == nil && f != nil {
		s.Lost = lostOf(f)
	}
	return s, err
}

func lostOf(f *corpus.Finding) string {
	switch {
	case f.Target == "authorize-json" || f.Target == "authorize-respelt":
		return "it was found with policies as JSON and data in the implicit forms, and the test has text and the explicit ones"
	case len(f.Input.Other.Policies) > 0 || slices.ContainsFunc([]string{"symcc", "roundtrip", "law"}, func(family string) bool { return strings.HasPrefix(f.Target, family) }):
		return "the test has its responses, not the claim of " + f.Target
	case strings.HasPrefix(f.Cause, trial.RefusesGood) && (&source.File{Text: f.Input.SchemaText}).LooksLikeJSON():
		return "it was found with its schema as JSON, and the test has Cedar's syntax"
	case len(f.Input.Policies.Links) > 0:
		return "its links are given as their linked policies"
	}
	return ""
}

func ofTest(test corpus.Test) (*Standard, error) {
	linked, err := test.Policies.Linked()
	if err != nil {
		return nil, err
	}
	c := input.OfTest(test)
	c.Policies = ast.PolicySet{Policies: input.Numbered(linked)}
	if c, err = withSchema(c, test.Requests); err != nil {
		return nil, err
	}
	s := &Standard{policies: syntax.PrintPolicies(c.Policies.Policies), entities: cedarjson.PrintEntities(c.Entities)}
	if s.schema, err = schemaInCedarSyntax(c); err != nil {
		return nil, err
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
	for _, request := range test.Requests {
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

// schemaInCedarSyntax keeps a schema's own spelling, which may be the cause, unless that is JSON, which older runners do not read.
func schemaInCedarSyntax(c gen.Case) (string, error) {
	if !(&source.File{Text: c.SchemaText}).LooksLikeJSON() {
		return c.SchemaText, nil
	}
	text, err := engine.PrintSchema(c.Schema, engine.SchemaCedar)
	if err != nil {
		return "", fmt.Errorf("its schema cannot be written in Cedar's syntax: %w", err)
	}
	return text, nil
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
	case gen.RawEntities:
		test.Entities, err = cedarjson.ParseEntities(file, c.Schema)
	default:
		return nil, errors.New("it is about a JSON policy or schema, and a test has both in Cedar's syntax")
	}
	if err != nil {
		return nil, errors.New("a test cannot expect a refusal")
	}
	if s, err = ofTest(test); err != nil {
		return nil, err
	}
	switch raw.Kind {
	case gen.RawPolicies:
		s.policies = raw.Text
	case gen.RawEntities:
		s.entities = raw.Text
	}
	return s, nil
}
