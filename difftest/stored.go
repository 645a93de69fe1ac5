package difftest

import (
	"context"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/gen"
)

// storable makes a stored case of a failure. If the model can no longer be asked, it returns the error, and a case
// that has the finding and an empty test.
func (s *Session) storable(ctx context.Context, f failure, origin string) (*corpus.Case, error) {
	stored := &corpus.Case{Finding: &corpus.Finding{
		Target: f.target.Name, Implementation: s.inner.Setup.Implementation, Cause: causeOf(f).String(), Origin: origin,
		Summary: f.Summary, Reference: f.Reference, Expected: f.Expected, Actual: f.Actual, Input: input.Stored(f.input),
	}}
	subject, err := s.inner.Subject()
	if err != nil {
		return stored, err
	}
	stored.Finding.Version = subject.Version()
	model, err := s.inner.Model()
	if err == nil {
		stored.Test, err = portableTest(ctx, model, f.input)
	}
	return stored, err
}

// portableTest makes of a case a test that any Cedar can run, with the model's answers as the expected ones. That format has
// no links and no bare expressions, so both become policies. It cannot expect a refusal, so what the model refuses is left out.
func portableTest(ctx context.Context, model *impl.Model, c gen.Case) (corpus.Test, error) {
	policies, err := c.Policies.Linked()
	if err != nil {
		return corpus.Test{}, nil //nolint:nilerr // the refusal is what the finding is about
	}
	probes, err := probesOf(ctx, model, c)
	if err != nil {
		return corpus.Test{}, err
	}
	c.Policies = ast.PolicySet{Policies: input.Numbered(append(policies, probes...))}
	answer, err := model.Authorize(ctx, c, impl.Form{})
	if err != nil || answer.Refused {
		return corpus.Test{}, err
	}
	if guessed, inferred := withInferredSchema(c); inferred {
		checked, err := model.Authorize(ctx, guessed, impl.Form{})
		if err != nil {
			return corpus.Test{}, err
		} else if trial.Identical(answer, checked) {
			c = guessed
		}
	}
	test := corpus.Test{Schema: c.Schema, SchemaText: c.SchemaText, Policies: c.Policies, Entities: c.Entities}
	for i, r := range answer.Responses {
		if !r.Refused {
			erroring := each.Of(r.Errors, func(e impl.PolicyError) string { return e.ID })
			test.Requests = append(test.Requests, corpus.Request{Request: c.Requests[i], Allowed: r.Allowed, Determining: r.Determining, Erroring: erroring})
		}
	}
	if c.Schema != nil {
		validity, err := model.Validate(ctx, c)
		if err != nil {
			return corpus.Test{}, err
		}
		test.ShouldValidate = &validity.Valid
	}
	return test, nil
}

// probesOf returns, for each expression, a policy that is satisfied if it has the model's value in the first request.
func probesOf(ctx context.Context, model *impl.Model, c gen.Case) ([]*ast.Policy, error) {
	if len(c.Exprs) == 0 {
		return nil, nil
	}
	answer, err := model.Evaluate(ctx, c)
	if err != nil || len(answer.Responses) == 0 {
		return nil, err
	}
	var probes []*ast.Policy
	for i, result := range answer.Responses[0].Results {
		expected := c.Exprs[i] // where it should fail, any value makes the policy true
		if result.Error == nil {
			expected = extension.Spell(result.Value)
		}
		probes = append(probes, &ast.Policy{Conditions: []ast.Condition{{Body: ast.New(ast.OpEq, c.Exprs[i], expected)}}})
	}
	return probes, nil
}
