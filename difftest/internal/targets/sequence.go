package targets

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "sequences",
		Claim:      "after each change to a policy set or a store, responses are the model's; a change is refused just if the model refuses its result",
		Generate:   sequences(),
		Check:      checkSequence,
		EngineOnly: true,
	})
}

// stage is a step, and what the model makes of it.
type stage struct {
	name     string
	apply    func(*service) error
	refused  bool
	expected impl.Answer
	content  gen.Case // what the store must hold afterwards
}

// checkSequence asks the model about every step first. The engine then runs without a pause, and so on one processor,
// whose working memory carries over from each step to the next in a replay too.
func checkSequence(t *trial.Trial, c gen.Case) error {
	stages, err := stagesOf(t, c)
	if err != nil {
		return err
	}
	return t.Guard(func() error {
		s := newService(c)
		for _, next := range stages {
			if err := next.check(s); err != nil {
				return trial.Summarized(next.name, err)
			}
		}
		last := stages[len(stages)-1]
		return trial.Summarized(last.name, last.checkContent(s))
	})
}

func (st stage) check(s *service) error {
	switch err := st.apply(s); {
	case err != nil && !st.refused:
		return common.Refusal(err)
	case err == nil && st.refused:
		return &trial.Disagreement{Kind: trial.AcceptsBad, Summary: "the engine " + trial.AcceptsBad, Reference: trial.TheModel, Expected: "refused", Actual: "accepted"}
	}
	return trial.SameAnswer(trial.TheModel, st.expected, s.respond(), trial.DescribeResponses)
}

// checkContent shows a loss that no policy of the case would.
func (st stage) checkContent(s *service) error {
	expected, actual := common.DescribeStore(engine.NewEntities(st.content.Entities, st.content.Schema)), common.DescribeStore(s.entities, nil)
	if slices.Equal(expected, actual) {
		return nil
	}
	return common.SameTrees("the store's entities", expected, actual, nil)
}

// story follows a sequence with plain lists of policies and entities.
type story struct {
	start   gen.Case
	now     gen.Case
	earlier [][]ast.Entity
}

func stagesOf(t *trial.Trial, c gen.Case) ([]stage, error) {
	model, err := t.Model()
	if err != nil {
		return nil, err
	}
	s := story{start: c, now: c}
	s.now.Exprs = nil
	answer, err := model.Authorize(t.Context(), s.now, impl.Form{})
	if err != nil {
		return nil, err
	} else if answer.Refused {
		return nil, trial.ErrDiscarded
	}
	stages := []stage{{name: "as loaded", apply: func(v *service) error { return v.load(c) }, expected: answer, content: c}}
	for i, step := range c.Exprs {
		if step.Op != ast.OpRecord || len(step.Args) != 1 {
			continue
		}
		next, apply, possible := s.after(step.Names[0], step.Args[0])
		if apply == nil {
			continue
		}
		outcome := impl.Answer{Refused: true}
		if possible {
			if outcome, err = model.Authorize(t.Context(), next.now, impl.Form{}); err != nil {
				return nil, err
			}
		}
		t.Count("steps", 1)
		if outcome.Refused {
			t.Count("steps refused", 1)
		} else {
			if trial.SameAnswer(trial.TheModel, answer, outcome, trial.DescribeResponses) != nil {
				t.Count("steps that change a response", 1)
			}
			s, answer = next, outcome
		}
		stages = append(stages, stage{fmt.Sprintf("after step %d, %.200s", i+1, syntax.PrintExpr(step)), apply, outcome.Refused, answer, s.now})
	}
	return stages, nil
}

// after returns the story after a step, and the same step for the engine, which is nil if the step means nothing.
// A step is not possible if it adds an id that is taken, or takes away what is absent or needed.
func (s story) after(kind string, content *ast.Expr) (next story, apply func(*service) error, possible bool) {
	id := content.Value.AsString()
	switch kind {
	case stepAdd:
		apply = s.add(id)
	case stepRemove:
		apply = func(v *service) error { return v.policies.Remove(id) }
		if !slices.Contains(common.IDsOf(s.now.Policies), id) {
			return s, apply, false
		}
		s.now.Policies.Policies = slices.DeleteFunc(slices.Clone(s.now.Policies.Policies), func(p *ast.Policy) bool { return p.ID == id })
		s.now.Policies.Links = slices.DeleteFunc(slices.Clone(s.now.Policies.Links), func(l ast.Link) bool { return l.ID == id })
	case stepWith, stepOverlay:
		apply = s.declare(content, kind == stepOverlay)
		if slices.ContainsFunc(s.now.Entities, isActionUnderOther) {
			return s, apply, false
		}
	case stepWithout:
		uids := slices.DeleteFunc(entitiesIn(content), s.belongsToSchema)
		s.replace(uids, nil)
		apply = func(v *service) error { return v.adopt(v.entities.Without(uids...)) }
	case stepReload:
		s.replace(nil, nil)
		now := s.now
		apply = func(v *service) error { return v.adopt(reload(id, v.entities, now)) }
	case stepBack:
		if at := len(s.earlier) - int(content.Value.AsLong()); 0 <= at && at < len(s.earlier) {
			s.replace(nil, nil)
			s.now.Entities = s.earlier[at]
			apply = func(v *service) error { return v.adopt(v.earlier[at], nil) }
		}
	}
	_, err := s.now.Policies.Linked()
	return s, apply, err == nil
}

// isActionUnderOther finds what Rust Cedar refuses as it reads a file, and so is no rule of the model's.
func isActionUnderOther(e ast.Entity) bool {
	return e.UID.IsAction() && slices.ContainsFunc(e.Parents, func(parent value.EntityUID) bool { return !parent.IsAction() })
}

func (s *story) add(id string) func(*service) error {
	set := &s.now.Policies
	for _, policy := range s.start.Policies.Policies {
		if policy.ID == id {
			set.Policies = append(slices.Clip(set.Policies), policy)
			return func(v *service) error { return v.policies.Add(policy) }
		}
	}
	for _, link := range s.start.Policies.Links {
		if link.ID == id {
			set.Links = append(slices.Clip(set.Links), link)
			return func(v *service) error { return v.policies.Link(link) }
		}
	}
	return nil
}

// belongsToSchema is true of what a step leaves alone: a schema's actions are no part of the model's list of entities.
func (s *story) belongsToSchema(uid value.EntityUID) bool {
	return s.now.Schema != nil && uid.IsAction()
}

func (s *story) declare(list *ast.Expr, overlay bool) func(*service) error {
	var declared []ast.Entity
	for _, item := range list.Args {
		name := attribute(item, "uid").Value
		if name.Kind() == value.KindEntity && !s.belongsToSchema(name.AsEntity()) {
			like := declarationOf(s.start.Entities, attribute(item, "like").Value.AsEntity())
			declared = append(declared, ast.Entity{UID: name.AsEntity(), Attrs: like.Attrs, Tags: like.Tags, Parents: entitiesIn(attribute(item, "parents"))})
		}
	}
	s.replace(each.Of(declared, func(e ast.Entity) value.EntityUID { return e.UID }), declared)
	return func(v *service) error {
		entities, err := plainEntities(declared)
		if err != nil {
			return err
		} else if overlay {
			return v.adopt(v.entities.Overlay(entities...))
		}
		return v.adopt(v.entities.With(entities...))
	}
}

// replace moves on to a new store.
func (s *story) replace(gone []value.EntityUID, added []ast.Entity) {
	s.earlier = append(slices.Clip(s.earlier), s.now.Entities)
	kept := slices.DeleteFunc(slices.Clone(s.now.Entities), func(e ast.Entity) bool { return slices.Contains(gone, e.UID) })
	s.now.Entities = append(kept, added...)
}

func plainEntities(declared []ast.Entity) ([]engine.Entity, error) {
	var errs []error
	valueOf := func(data *ast.Expr) (v value.Value) {
		if data != nil {
			var err error
			v, err = engine.Evaluate(data, nil, engine.Request{})
			errs = append(errs, err)
		}
		return v
	}
	entities := each.Of(declared, func(e ast.Entity) engine.Entity {
		return engine.Entity{UID: e.UID, Parents: e.Parents, Attrs: valueOf(e.Attrs), Tags: valueOf(e.Tags)}
	})
	return entities, errors.Join(errs...)
}
