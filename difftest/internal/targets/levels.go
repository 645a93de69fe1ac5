package targets

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "levels",
		Claim:    "each policy has the model's least level, and validates at that level but not below it",
		Family:   partialEvaluation,
		Generate: common.Varied(gen.References()),
		Check:    checkLevels,
		Needs:    impl.Level,
	}, &trial.Target{
		Name:       "law-slice",
		Claim:      "policies give the same response on the engine's slice at their level as on the whole store",
		Family:     partialEvaluation,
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
		wrong = append(wrong, sameLevel(t, c, policy, levels[i]))
	}
	for i, link := range c.Policies.Links {
		template := levels[slices.IndexFunc(c.Policies.Policies, func(p *ast.Policy) bool { return p.ID == link.TemplateID })]
		if linked := levels[len(c.Policies.Policies)+i]; template != oracle.NoLevel && linked > template {
			wrong = append(wrong, levelDiffers(link.ID, "at most "+describeLevel(template), describeLevel(linked)))
		}
	}
	return errors.Join(wrong...)
}

func sameLevel(t *trial.Trial, c gen.Case, policy *ast.Policy, expected int) error {
	subject, err := t.Subject()
	if err != nil {
		return err
	}
	c.Policies = ast.PolicySet{Policies: []*ast.Policy{policy}}
	for _, level := range slices.Compact([]int{max(expected-1, 0), max(expected, 0), 1000}) {
		actual, err := subject.Level(t.Context(), c, level)
		switch least := actual.Content; {
		case err != nil || actual.Refused:
			return errors.Join(err, aboutPolicy(c, trial.SameAnswer(trial.TheModel, impl.Answer{}, actual.Answer, trial.DescribeValidity)))
		case least.Given && least.Level != expected:
			return levelDiffers(policy.ID, describeLevel(expected), describeLevel(least.Level))
		case actual.Valid != (expected != oracle.NoLevel && level >= expected):
			return levelDiffers(policy.ID, describeLevel(expected), fmt.Sprintf("valid at level %d: %t", level, actual.Valid))
		}
	}
	return nil
}

func levelDiffers(id, expected, actual string) error {
	return &trial.Disagreement{
		Kind: "gives a policy a wrong level", Summary: fmt.Sprintf("the level of %q differs", id), Policy: id,
		Reference: trial.TheModel, Expected: expected, Actual: actual, Question: id, Answer: actual,
	}
}

func describeLevel(level int) string {
	if level == oracle.NoLevel {
		return "none"
	}
	return fmt.Sprint(level)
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
		sliced.Entities = impl.Declarations(c.Store.Slice(c.Loaded[i], level))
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

// authorizeOn asks the subject, without the schema if it has no use for one.
func authorizeOn(t *trial.Trial, c gen.Case) (impl.Answer, error) {
	subject, err := t.Subject()
	if err != nil {
		return impl.Answer{}, err
	}
	if t.Lacks(protocol.Schemas) {
		c = shrink.WithoutSchema(c)
	}
	return subject.Authorize(t.Context(), c, impl.Form{})
}
