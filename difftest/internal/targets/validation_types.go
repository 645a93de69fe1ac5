package targets

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

const illTyped = "ill-typed"

func typeIn(s *schema.Schema, policy *ast.Policy, environment schema.Environment) string {
	typed, err := engine.Typecheck(s, policy, environment)
	if err != nil {
		return illTyped
	}
	return typed.Type.String()
}

func describeEnvironment(e schema.Environment) string {
	return fmt.Sprintf("%s, %s, %s", e.Principal, e.Action.UID, e.Resource)
}

// sameTypes holds the engine's two ways of typing a policy to the model's types: Typecheck, which takes one
// environment, and Validate, which shares work between them and names those that fail.
func sameTypes(c gen.Case, verdicts []oracle.Verdict) error {
	environments := c.Schema.Environments()
	for i, policy := range c.Policies.Policies {
		validation := engine.Validate(c.Schema, ast.PolicySet{Policies: []*ast.Policy{policy}})
		if slices.ContainsFunc(validation.Errors, func(d engine.Diagnostic) bool { return d.Environments == nil }) {
			continue // with an undeclared name it has no type in the engine, and the verdicts have been compared
		}
		differs := func(what, expected, actual string) error {
			return &trial.Disagreement{
				Kind: "gives a policy a wrong type", Summary: fmt.Sprintf("the types of %q differ %s", policy.ID, what),
				Reference: trial.TheModel, Expected: expected, Actual: actual,
			}
		}
		for j, environment := range environments {
			expected := cmp.Or(verdicts[i].Types[j], illTyped)
			if actual := typeIn(c.Schema, policy, environment); actual != expected {
				return differs("in "+describeEnvironment(environment), expected, actual)
			}
			blamed := slices.ContainsFunc(validation.Errors, func(d engine.Diagnostic) bool { return slices.Contains(d.Environments, environment) })
			if blamed != (expected == illTyped) {
				return differs("in "+describeEnvironment(environment), expected, fmt.Sprint("errors: ", validation.Err()))
			}
		}
		impossible := isAlwaysFalse(verdicts[i])
		warned := slices.ContainsFunc(validation.Warnings, func(d engine.Diagnostic) bool { return source.Code(d) == "never-applies" })
		if warned != impossible {
			return differs("in whether it can apply", fmt.Sprint("can never apply: ", impossible), fmt.Sprint("can never apply: ", warned))
		}
	}
	return nil
}

// respectsSingletons checks that a policy of type True is satisfied, and one of type False is not, unless it meets an error.
// The case's policies must all have one effect, so that each satisfied one is determining.
func respectsSingletons(c gen.Case, request ast.Request, response impl.Response) error {
	policies, err := c.Policies.Linked()
	if err != nil {
		return trial.ErrDiscarded
	}
	environment := schema.Environment{Principal: request.Principal.Type, Action: c.Schema.Action(request.Action), Resource: request.Resource.Type}
	for _, policy := range policies {
		satisfied := slices.Contains(response.Determining, policy.ID)
		failed := slices.ContainsFunc(response.Errors, func(e impl.PolicyError) bool { return e.ID == policy.ID })
		if known := typeIn(c.Schema, policy, environment); known == "False" && satisfied || known == "True" && !satisfied && !failed {
			return &trial.Disagreement{
				Kind: "gives a policy a type that its value lacks", Summary: fmt.Sprintf("%q belies its type on %s", policy.ID, input.Request(request)),
				Reference: "the validator", Expected: known, Actual: trial.DescribeResponse(response),
			}
		}
	}
	return nil
}
