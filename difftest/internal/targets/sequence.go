package targets

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:           "sequences",
		Claim:          "after each change to a policy set or a store, responses are the model's; a change is refused just if the model refuses its result",
		Family:         editing,
		Generate:       sequences(),
		Check:          checkSequence,
		Needs:          impl.Step{Kind: impl.StepAdd}.Part(),
		SchemaOptional: true,
	})
}

// stage is some steps, and what the model makes of them.
type stage struct {
	name     string
	steps    []impl.Step
	refused  bool
	expected impl.Answer
	content  gen.Case // what the set and the store must hold afterwards
}

func checkSequence(t *trial.Trial, c gen.Case) error {
	stages, err := stagesOf(t, c)
	if err != nil {
		return err
	}
	return checkStages(t, stages)
}

func checkStages(t *trial.Trial, stages []stage) error {
	edited, err := askStages(t, stages)
	if err != nil {
		return err
	}
	wrong := judgeStages(t, stages, edited)
	for _, d := range trial.Disagreements(wrong) {
		d.Right = &impl.Answer{Content: rightEdits(stages)}
	}
	return wrong
}

// rightEdits is the model's answer to what [askStages] asks.
func rightEdits(stages []stage) (right impl.Edited) {
	for _, st := range stages {
		for range st.steps {
			right.Steps = append(right.Steps, impl.StepAnswer{Answer: impl.Answer{Refused: st.refused}})
		}
		right.Steps = append(right.Steps, impl.StepAnswer{Answer: st.expected})
		right.Entities = cedarjson.PrintEntities(st.content.Entities)
	}
	return right
}

func stagesOf(t *trial.Trial, c gen.Case) ([]stage, error) {
	model, err := t.Model()
	if err != nil {
		return nil, err
	}
	offers := func(kind string) bool { return !t.Lacks(impl.Step{Kind: kind}.Part()) }
	s := editState{start: c, now: c, inserts: offers(impl.StepInsert) && !offers(impl.StepOverlay), prunes: offers(impl.StepPrune) && !offers(impl.StepDelete)}
	s.now.Exprs = nil
	answer, err := model.Authorize(t.Context(), s.now, impl.Form{})
	if err != nil {
		return nil, err
	} else if answer.Refused {
		return nil, trial.ErrDiscarded
	}
	stages := []stage{{name: "as loaded", expected: answer, content: s.now}}
	for i, written := range c.Exprs {
		if written.Op != ast.OpRecord || len(written.Args) != 1 {
			continue
		}
		next, step, possible := s.after(written.Names[0], written.Args[0])
		if step.Kind == "" {
			continue
		} else if t.Lacks(step.Part()) {
			t.Count("steps that are not offered", 1)
			continue
		}
		outcome := impl.Answer{Refused: true}
		if possible {
			if outcome, err = model.Authorize(t.Context(), next.now, impl.Form{}); err != nil {
				return nil, err
			}
		}
		if outcome.Refused && step.Entities != nil && t.Lacks(impl.CheckedStore) {
			continue
		}
		t.Count("steps", 1)
		if outcome.Refused {
			t.Count("steps refused", 1)
		} else {
			if answer.Canonical() != outcome.Canonical() {
				t.Count("steps that change a response", 1)
			}
			s, answer = next, outcome
		}
		name := fmt.Sprintf("after step %d, %.200s", i+1, syntax.PrintExpr(written))
		stages = append(stages, stage{name, []impl.Step{step}, outcome.Refused, answer, s.now})
	}
	return stages, nil
}

// askStages loads the content of the first stage, and puts all the steps in one question, with the requests after each stage.
func askStages(t *trial.Trial, stages []stage) (impl.Edited, error) {
	subject, err := t.Subject()
	if err != nil {
		return impl.Edited{}, err
	}
	var steps []impl.Step
	for _, st := range stages {
		steps = append(append(steps, st.steps...), impl.Step{Kind: impl.StepAuthorize})
	}
	edited, err := subject.Edit(t.Context(), stages[0].content, steps)
	if err != nil || edited.Refused {
		err = errors.Join(err, trial.SameAnswer(trial.TheModel, impl.Answer{}, edited.Answer, trial.DescribeResponses))
	}
	return edited.Content, err
}

func judgeStages(t *trial.Trial, stages []stage, edited impl.Edited) error {
	var wrong []error
	answers := edited.Steps
	for i, st := range stages {
		for j, step := range st.steps {
			if err := sameRefusal(step, st.refused, answers[j].Answer); err != nil { // from here on the two hold different things
				return errors.Join(append(wrong, trial.Summarized(st.name, err))...)
			}
		}
		last := answers[len(st.steps)]
		err := trial.SameAnswer(trial.TheModel, st.expected, last.Answer, trial.DescribeResponses)
		if i > 0 && wrong[0] == nil {
			err = withKind("gives a wrong answer after an edit", err)
		}
		if ids := common.IDsOf(st.content.Policies); last.IDs != nil && !slices.Equal(slices.Sorted(slices.Values(ids)), last.IDs) {
			err = errors.Join(err, differs("lists wrong ids after an edit", "the ids", fmt.Sprint(last.IDs), fmt.Sprintf("%q", ids), fmt.Sprintf("%q", last.IDs)))
		}
		wrong, answers = append(wrong, trial.Summarized(st.name, err)), answers[len(st.steps)+1:]
	}
	if last := stages[len(stages)-1]; edited.Entities != "" { // this shows a loss that no policy of the case would
		wrong = append(wrong, trial.Summarized(last.name, sameStore(t, "that it edits and prints", last.content, edited.Entities)))
	}
	return errors.Join(wrong...)
}

func sameRefusal(step impl.Step, refused bool, actual impl.Answer) error {
	switch {
	case refused && !actual.Refused:
		return differs("takes a bad step of the kind "+step.Kind, "the step", "", "refused", "accepted")
	case !refused && actual.Refused:
		return differs("refuses a good step of the kind "+step.Kind, "the step", "", "accepted", actual.Message)
	}
	return nil
}
