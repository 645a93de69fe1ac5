package targets

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// ForApplication returns the named targets, or all that suit, with their cases drawn for a user's own application.
// They keep their names and checks, so their findings replay like any other.
func ForApplication(own gen.Case, names []string) ([]*trial.Target, error) {
	app, err := gen.NewApplication(own)
	if err != nil {
		return nil, err
	}
	generators := map[string]*rapid.Generator[gen.Case]{
		"authorize": app.WellTyped(), "authorize-json": app.WellTyped(), "conformance": app.Conformance(), "validate": app.NearMiss(),
	}
	hasPolicies := len(own.Policies.Policies) > 0
	if !hasPolicies {
		generators["validation-soundness"], generators["well-typed"] = app.NearMiss(), app.WellTyped()
	}
	if len(own.Entities) > 0 {
		spelling := spellingsOf(own.Entities)
		for name, generator := range generators {
			generators[name] = rapid.Map(generator, spelling.apply)
		}
	}
	var suiting []*trial.Target
	for _, usual := range All() {
		target := *usual
		target.Generate = generators[target.Name]
		switch {
		case target.Generate == nil:
			continue
		case hasPolicies && target.Name == "validate":
			target.Generate, target.Weight = rapid.Just(gen.Case{Schema: own.Schema, SchemaText: own.SchemaText, Policies: own.Policies}), 1
		case hasPolicies && strings.HasPrefix(target.Name, "authorize"):
			target.Check = countingSatisfied(usual.Check)
		}
		suiting = append(suiting, &target)
	}
	offered := each.Of(suiting, func(t *trial.Target) string { return t.Name })
	for _, name := range names {
		if name != "all" && !slices.Contains(offered, name) {
			return nil, fmt.Errorf("the target %s cannot run on this application; there are %s", name, strings.Join(offered, ", "))
		}
	}
	return slices.DeleteFunc(suiting, func(t *trial.Target) bool {
		return len(names) > 0 && !slices.Contains(names, "all") && !slices.Contains(names, t.Name)
	}), nil
}

// countingSatisfied also counts each policy that a request satisfies, whether or not it determines the decision.
func countingSatisfied(check func(*trial.Trial, gen.Case) error) func(*trial.Trial, gen.Case) error {
	return func(t *trial.Trial, c gen.Case) error {
		outcome := check(t, c)
		if !t.Counting() {
			return outcome
		}
		asPermits := c.Policies
		asPermits.Policies = each.Of(c.Policies.Policies, func(policy *ast.Policy) *ast.Policy {
			permit := *policy
			permit.Effect = ast.Permit
			return &permit
		})
		policies, policiesErr := engine.NewPolicySet(asPermits)
		entities, entitiesErr := engine.NewEntities(c.Entities, c.Schema)
		for _, declared := range c.Requests {
			if request, err := engine.NewRequest(declared); err == nil && policiesErr == nil && entitiesErr == nil {
				for _, id := range policies.Authorize(entities, request).Determining {
					t.Count(tally.SatisfiedPrefix+id, 1)
				}
			}
		}
		return outcome
	}
}
