package targets

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "levels",
		Claim:      "each policy has the model's least level, and validates at that level but not below it",
		Generate:   gen.References(),
		Check:      checkLevels,
		EngineOnly: true,
	}, &trial.Target{
		Name:       "entity-slice",
		Claim:      "the slice at a level has the model's entities, each with all its ancestors",
		Generate:   gen.References(),
		Check:      common.IfConforming(checkEntitySlice),
		EngineOnly: true,
	}, &trial.Target{
		Name:       "law-slice",
		Claim:      "policies give the same response on the engine's slice at their level as on the whole store",
		Generate:   gen.References(),
		Check:      common.IfConforming(checkSliceLaw),
		Standalone: true,
	})
}

func checkLevels(t *trial.Trial, c gen.Case) error {
	if c.Schema == nil {
		return trial.ErrDiscarded
	}
	model, err := t.Model()
	if err != nil {
		return err
	}
	levels, err := model.Oracle.Levels(t.Context(), c.Schema, c.Policies)
	if err != nil {
		return common.DiscardRefused(err)
	}
	var wrong []error
	for i, policy := range c.Policies.Policies {
		t.Count("policies of level "+describeLevel(min(levels[i], 4)), 1)
		wrong = append(wrong, t.Guard(func() error { return sameLevel(c, policy, levels[i]) }))
	}
	for i, link := range c.Policies.Links {
		template := levels[slices.IndexFunc(c.Policies.Policies, func(p *ast.Policy) bool { return p.ID == link.TemplateID })]
		if linked := levels[len(c.Policies.Policies)+i]; template != oracle.NoLevel && linked > template {
			wrong = append(wrong, levelDiffers(link.ID, "at most "+describeLevel(template), describeLevel(linked)))
		}
	}
	return errors.Join(wrong...)
}

func sameLevel(c gen.Case, policy *ast.Policy, expected int) error {
	alone := ast.PolicySet{Policies: []*ast.Policy{policy}}
	actual, exists := engine.Level(c.Schema, alone)
	if !exists {
		actual = oracle.NoLevel
	}
	if actual != expected {
		return levelDiffers(policy.ID, describeLevel(expected), describeLevel(actual))
	}
	for _, level := range slices.Compact([]int{max(expected-1, 0), max(expected, 0), 1000}) {
		if valid := engine.ValidateAtLevel(c.Schema, alone, level).Valid(); valid != (exists && level >= expected) {
			return levelDiffers(policy.ID, describeLevel(expected), fmt.Sprintf("valid at level %d: %t", level, valid))
		}
	}
	return nil
}

func levelDiffers(id, expected, actual string) error {
	return &trial.Disagreement{
		Kind: "gives a policy a wrong level", Summary: fmt.Sprintf("the level of %q differs", id), Policy: id,
		Reference: trial.TheModel, Expected: expected, Actual: actual,
	}
}

func describeLevel(level int) string {
	if level == oracle.NoLevel {
		return "none"
	}
	return fmt.Sprint(level)
}

func checkEntitySlice(t *trial.Trial, c common.Conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	// An entity's name is marked, so that it stays apart from its ancestors when a row is sorted.
	inOrder := func(rows oracle.Rows) oracle.Rows {
		for _, row := range rows {
			row[0] = "the entity " + row[0]
		}
		slices.SortFunc(rows, func(a, b []string) int { return strings.Compare(a[0], b[0]) })
		return rows
	}
	level := int(c.Lot("level") % 5)
	expected, err := model.Oracle.EntitySlice(t.Context(), c.Data(), level)
	if err != nil {
		return err
	}
	return sameRows(t, c, "entities of a slice", each.Of(expected, inOrder), func(request engine.Request) (oracle.Rows, error) {
		return inOrder(each.Of(c.Store.Slice(request, level), func(e engine.Entity) []string {
			return append([]string{oracle.Word(e.UID)}, common.UIDWords(e.Parents)...)
		})), nil
	})
}

// checkSliceLaw leaves out the policies that have no level. Each request needs a store of its own, so it takes only a few.
func checkSliceLaw(t *trial.Trial, c common.Conforming) error {
	whole, level := c.Case, 0
	whole.Policies, whole.Requests = ast.PolicySet{}, c.Requests[:min(len(c.Requests), 3)]
	for _, policy := range c.Policies.Policies {
		alone := input.OnlyPolicy(c.Policies, policy.ID)
		if least, exists := engine.Level(c.Schema, alone); exists {
			level = max(level, least)
			whole.Policies.Policies, whole.Policies.Links = append(whole.Policies.Policies, policy), append(whole.Policies.Links, alone.Links...)
		}
	}
	expected, err := authorizeOn(t, whole)
	if err != nil {
		return err
	} else if expected.Refused || len(whole.Policies.Policies) == 0 {
		return trial.ErrDiscarded
	}
	countResponses(t, expected)
	var actual impl.Answer
	for i := range whole.Requests {
		sliced := whole
		sliced.Requests = whole.Requests[i : i+1]
		sliced.Entities = each.Of(c.Store.Slice(c.Loaded[i], level), func(e engine.Entity) ast.Entity {
			return ast.Entity{UID: e.UID, Parents: e.Parents, Attrs: extension.Spell(e.Attrs), Tags: extension.Spell(e.Tags)}
		})
		t.Count("entities in the stores", len(c.Entities))
		t.Count("entities in the slices", len(sliced.Entities))
		if _, err := engine.NewEntities(sliced.Entities, c.Schema); err != nil {
			return &trial.Disagreement{Kind: trial.BreaksALaw, Summary: "the slice does not conform", Reference: "the law", Expected: "it conforms", Actual: err.Error()}
		}
		// With no schema the slice must bring its own action. How the subject checks ancestors is for the target conformance.
		sliced.Schema, sliced.SchemaText = nil, ""
		answer, err := authorizeOn(t, sliced)
		if err != nil {
			return err
		} else if answer.Refused {
			answer.Responses = []impl.Response{{Refused: true, Message: answer.Message}}
		}
		actual.Responses = append(actual.Responses, answer.Responses...)
	}
	return trial.Summarized("on the slice", trial.SameAnswer("the law", expected, actual, trial.DescribeResponses))
}
