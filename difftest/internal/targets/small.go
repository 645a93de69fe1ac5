package targets

import (
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/small"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	exhaustive := func(cases small.Enumeration, target trial.Target) *trial.Target {
		target.Family, target.Enumerate, target.Count, target.InOrder = smallCases, cases.Case, cases.Count, true
		return &target
	}
	register(exhaustive(small.Untyped, trial.Target{
		Name:           "small-evaluate",
		Claim:          "every small expression, over literals, unknowns and failing operands, has the model's value or error",
		Check:          sameEvaluation,
		SchemaOptional: true,
	}), exhaustive(small.UntypedPolicies, trial.Target{
		Name:  "small-validate",
		Claim: "every small expression has the model's verdict in validation",
		Check: sameValidation,
	}), exhaustive(small.Typed, trial.Target{
		Name:           "small-partial",
		Claim:          "every small valid condition has a residual with its outcomes",
		Check:          checkWithContextUnknown,
		SchemaOptional: true,
	}), exhaustive(small.Boundary(10), trial.Target{
		Name:           "boundary-partial",
		Claim:          "every operator, on unknowns that are pinned to boundary values, has a residual with its outcomes",
		StartsLate:     true,
		Check:          checkWithContextUnknown,
		SchemaOptional: true,
	}), exhaustive(small.Nestings, trial.Target{
		Name:  "small-roundtrip",
		Claim: "each operator within each other one keeps its meaning when it is printed as text",
		Check: printsPolicies(gen.RawPolicies),
		Needs: impl.ConvertPolicies,
	}), exhaustive(small.Hierarchies, trial.Target{
		Name:           "small-hierarchies",
		Claim:          "every hierarchy on four entities and their types gives the model's responses, verdicts and residuals, and a cycle is refused",
		Check:          checkHierarchy,
		SchemaOptional: true,
	}))
}

// checkWithContextUnknown asks for each kind of partial evaluation that is offered.
func checkWithContextUnknown(t *trial.Trial, c gen.Case) error {
	if len(c.Requests) == 0 {
		return trial.ErrDiscarded
	}
	var outcomes []error
	if !t.Lacks(impl.PartialTyped) {
		outcomes = append(outcomes, common.IfConforming(func(t *trial.Trial, c common.Conforming) error {
			p, known := typedPartial(c)
			p.HidePrincipal, p.HideContext, known.HidePrincipal, known.HideContext = true, true, true, true
			c.Requests = c.Requests[:1]
			return checkTypedPartialAs(t, c, p, known)
		})(t, c))
	}
	if !t.Lacks(impl.PartialUntyped) {
		p := impl.Partial{Case: shrink.WithoutSchema(c), HidePrincipal: true}
		if context := c.Requests[0].Context; context != nil {
			p.HideAttributes = context.Names
		}
		outcomes = append(outcomes, trial.Summarized("untyped", checkPartial(t, p, func(impl.Residuals) error { return nil })))
	}
	if len(outcomes) == 0 {
		return &impl.Unsupported{What: "partial evaluation"}
	}
	return errors.Join(outcomes...)
}

func checkHierarchy(t *trial.Trial, c gen.Case) error {
	outcomes := []error{sameAuthorization(impl.Form{})(t, c)}
	if c.Schema != nil && !t.Lacks(protocol.Validate) {
		outcomes = append(outcomes, trial.Summarized("validation", sameValidation(t, c)))
	}
	// These may set the case aside, as for a cycle, though it has been checked.
	return errors.Join(outcomes[0], errors.Join(slices.DeleteFunc(append(outcomes[1:], checkWithContextUnknown(t, c)), func(err error) bool {
		return trial.IsUnchecked(err) && len(trial.Disagreements(err)) == 0
	})...))
}
