// Package portable makes of a case a test in the format of cedar-integration-tests, which any Cedar can run.
package portable

import (
	"context"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// Test makes of a case a test that any Cedar can run, with the model's answers as the expected ones. That format has
// no links and no bare expressions, so both become policies. It cannot expect a refusal, so what the model refuses is left out.
func Test(ctx context.Context, model *impl.Model, c gen.Case) (corpus.Test, error) {
	policies, err := c.Policies.Linked()
	if err != nil {
		return corpus.Test{}, nil //nolint:nilerr // the refusal is what the finding is about
	}
	probes, err := model.Probes(ctx, c)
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
		} else if answer.Canonical() == checked.Canonical() {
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
