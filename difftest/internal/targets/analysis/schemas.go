package analysis

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	register(analysisTarget("symcc-schemas",
		"when any field of a schema changes, `symcc compare` hides no difference between the model's decisions "+
			"on each schema's view of an input, and its examples show one",
		gen.Small, comparesAcrossSchemas))
}

func comparesAcrossSchemas(a *analysis) error {
	q := a.question
	text := syntax.PrintPolicies(q.Policies.Policies) + syntax.PrintPolicies(q.Other.Policies)
	choices := common.ChoicesOf(text)
	change := common.OneOf(choices, schemaChanges...)
	changed := change.of(schemaDraft{original: q.Schema, choices: choices, policies: text, entities: a.data.Entities})
	// With the same policies on both sides, any difference is the schema's.
	versions := versionPair{{q.Schema, q.Policies}, {changed, validUnder(changed, common.OneOf(choices, q.Policies, q.Other))}}
	if choices.IntN(4) == 0 {
		versions = versions.withTemplates(choices)
	}
	swapped := choices.IntN(2) == 0
	if swapped {
		slices.Reverse(versions[:])
	}
	a.Count("with "+change.what, 1)
	comparison, err := a.compareVersions(versions, versions[1].schema)
	if err != nil {
		return trial.Summarized("with "+change.what, err)
	}
	wrong := listsEachEnvironment(comparison, versions)
	if wrong == nil && (change.effect != retypes || swapped) { // or the case's inputs have a type that is not compared
		wrong = a.hidesNoDifference(comparison, versions, choices)
	}
	switch {
	case wrong != nil:
	case change.effect == unread:
		wrong = a.sameVerdictsUnderOneSchema(comparison, versions)
	case change.effect == narrows:
		wrong = a.examplesConform(comparison)
	}
	return trial.Summarized("with "+change.what, wrong)
}

// validUnder returns the policies of a set that a schema accepts, or if there is none, one that allows everything.
func validUnder(s *schema.Schema, set ast.PolicySet) ast.PolicySet {
	policies, _ := set.Linked() // the set has been validated
	policies = keeping(policies, func(p *ast.Policy) bool { return isValid(s, p) })
	if len(policies) == 0 {
		policies = []*ast.Policy{{ID: "everything"}}
	}
	return ast.PolicySet{Policies: policies}
}

func isValid(s *schema.Schema, policy *ast.Policy) bool {
	return engine.Validate(s, ast.PolicySet{Policies: []*ast.Policy{policy}}).Valid()
}

func environmentName(principal string, action fmt.Stringer, resource string) string {
	return fmt.Sprint(principal, ", ", action, ", ", resource)
}

func environmentNames(s *schema.Schema) []string {
	return each.Of(s.Environments(), func(e schema.Environment) string { return environmentName(e.Principal, e.Action.UID, e.Resource) })
}

func listsEachEnvironment(comparison symcc.Comparison, versions versionPair) error {
	const listed = "%s, added: %t, removed: %t"
	first, second := environmentNames(versions[0].schema), environmentNames(versions[1].schema)
	expected := each.Of(slices.Compact(slices.Sorted(slices.Values(slices.Concat(first, second)))), func(name string) string {
		return fmt.Sprintf(listed, name, !slices.Contains(first, name), !slices.Contains(second, name))
	})
	return sameStatements("the list of environments", expected, each.Of(comparison.Environments, func(d symcc.Difference) string {
		return fmt.Sprintf(listed, environmentName(d.Principal, d.Action, d.Resource), d.Added, d.Removed)
	}), "")
}

// examplesConform requires each example to conform to the case's own schema, which allows all that the other does.
func (a *analysis) examplesConform(comparison symcc.Comparison) error {
	for _, d := range comparison.Environments {
		for _, shift := range keeping([]*symcc.Shift{d.Wider, d.Narrower}, func(s *symcc.Shift) bool { return s != nil }) {
			data := oracle.Data{Schema: a.question.Schema, Entities: shift.Example.Entities, Requests: []ast.Request{shift.Example.Request}}
			conformance, err := a.oracle.Conform(a.Context(), data)
			if err != nil {
				return err
			} else if !conformance.Entities || !conformance.Requests[0] {
				return common.Broken("gives an example that neither schema describes", "one that conforms", input.Request(shift.Example.Request))
			}
		}
	}
	return nil
}

func (a *analysis) sameVerdictsUnderOneSchema(across symcc.Comparison, versions versionPair) error {
	within, err := a.compareVersions(versions, nil)
	for _, d := range within.Environments {
		err = cmp.Or(err, d.Reason)
	}
	if err != nil {
		return err
	}
	describe := func(d symcc.Difference) string {
		return environmentName(d.Principal, d.Action, d.Resource) + ": " + string(d.Verdict)
	}
	return sameStatements("a comparison across schemas", each.Of(within.Environments, describe), each.Of(across.Environments, describe), "")
}
