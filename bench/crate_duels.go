package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/bench/internal/app"
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
	"github.com/heartwood-authz/heartwood/bench/internal/rust"
	"github.com/heartwood-authz/heartwood/bench/internal/usecase"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc"
)

// model is one world of an application at the headline size, and requests to it.
type model struct {
	name     string
	files    app.Files
	set      ast.PolicySet
	schema   *schema.Schema
	requests []app.Request
	job      rust.Job
}

func (b *bench) eachModel(withLinks bool, use func(model) error) error {
	for _, a := range b.apps {
		random := b.random(headlineSize)
		w := a.Generate(random, headlineSize)
		m, cedar, write := model{name: a.Name, requests: w.Requests(random, 500)}, &a.Static, w.StaticFiles
		if withLinks {
			if m.name, cedar, write = a.Name+" with links", a.Templates, w.TemplateFiles; cedar == nil {
				continue
			}
		}
		var errs [3]error
		m.files, errs[0] = write()
		m.set, errs[1] = engine.ParsePolicies("policies", m.files.Policies)
		m.schema, errs[2] = engine.ParseSchema("schema", cedar.Schema)
		if err := errors.Join(errs[:]...); err != nil {
			return err
		}
		var requests []ast.Request
		for _, r := range m.requests {
			requests = append(requests, ast.Request{Principal: r.Principal, Action: r.Action, Resource: r.Resource})
		}
		m.set.Links = m.files.Links
		m.job = rust.NewJob("", m.set, string(m.files.Entities), requests)
		m.job.Schema = string(cedar.Schema)
		if err := use(m); err != nil {
			return err
		}
	}
	return nil
}

func (m model) task(name string) rust.Job {
	m.job.Task = name
	return m.job
}

func (b *bench) modelDuels(run func(duel) error) error {
	use := func(m model) error {
		ours, err := contestant.LoadHeartwood(m.files)
		if err != nil {
			return err
		}
		return run(duel{"request", m.name, len(m.requests), 10, m.task("loaded"), digestOf(len(m.requests), ours.Hold(m.requests))})
	}
	return errors.Join(b.eachModel(false, use), b.eachModel(true, use))
}

func (b *bench) applicationDuels(run func(duel) error) error {
	if b.useCases == "" {
		return nil
	}
	all, err := usecase.ReadAll(b.useCases)
	if err != nil {
		return err
	}
	for _, a := range all {
		ways, err := a.Ways()
		for _, way := range ways {
			goal := 1.0
			if way.Rust.Task == "loaded" {
				goal = 10
			}
			err = errors.Join(err, run(duel{"request, " + way.Name, a.Name, len(a.Allowed), goal, way.Rust, digestOf(len(a.Allowed), way.Heartwood)}))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// parsingDuels take the files to what is ready for requests. The digest is how many policies or entities there are.
func (b *bench) parsingDuels(run func(duel) error) error {
	policies, entities, err := b.loadingInputs()
	if err != nil {
		return err
	}
	for _, in := range slices.Concat(policies, entities[:len(entities)-1]) { // Rust lists each ancestor, so the long chain is no fair race
		job, count := rust.Job{Task: "parse policies", Policies: string(in.files.Policies)}, 0
		if in.files.Entities == nil {
			set, _ := engine.ParsePolicies("policies", in.files.Policies) // the duel reports an error
			count = len(set.Policies)
		} else if store, err := engine.ParseEntities("entities", in.files.Entities, nil); err == nil {
			job, count = rust.Job{Task: "parse entities", Entities: string(in.files.Entities)}, len(slices.Collect(store.All()))
		}
		err := run(duel{job.Task, in.name, 1, 1, job, func() (uint64, error) {
			_, err := contestant.LoadHeartwood(in.files)
			return uint64(count), err
		}})
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) typedDuels(run func(duel) error) error {
	return b.eachModel(false, func(m model) error {
		const requests = 50
		store, err := m.whollyKnown()
		if err != nil {
			return err
		}
		m.job.Requests = m.job.Requests[:requests]
		return errors.Join(
			run(duel{"validate", m.name, 1, 1, m.task("validate"), func() (uint64, error) { return 1, engine.Validate(m.schema, m.set).Err() }}),
			run(duel{"typed partial evaluation", m.name, requests, 1, m.task("partial"), digestOf(requests, func(position int) (bool, error) {
				r := m.requests[position]
				response, err := partial.Evaluate(m.schema, m.set, store, partial.Request{
					PrincipalType: r.Principal.Type, PrincipalID: &r.Principal.ID, Action: r.Action, ResourceType: r.Resource.Type, Context: value.Record(),
				})
				return response.Decided && response.Decision == engine.Allow, err
			})}))
	})
}

func (m model) whollyKnown() (*partial.Entities, error) {
	store, err := engine.ParseEntities("entities", m.files.Entities, m.schema)
	if err != nil {
		return nil, err
	}
	var known []partial.Entity
	for e := range store.All() {
		if !e.UID.IsAction() {
			known = append(known, partial.Entity{UID: e.UID, Attrs: e.Attrs, Tags: e.Tags, Parents: e.Parents, ParentsKnown: true})
		}
	}
	return partial.NewEntities(m.schema, known...)
}

// analysisDuels ask, for each action, whether the last policy can be dropped. Both sides use one running cvc5.
func (b *bench) analysisDuels(run func(duel) error) error {
	analyzer := symcc.New(symcc.Options{Jobs: 1})
	defer analyzer.Close()
	return b.eachModel(false, func(m model) error {
		other := ast.PolicySet{Policies: m.set.Policies[:len(m.set.Policies)-1]}
		job := m.task("analyse")
		job.Other, job.Requests = syntax.PrintPolicies(other.Policies), nil
		var questions []symcc.Question
		for i, r := range m.requests {
			if !slices.ContainsFunc(questions, func(q symcc.Question) bool { return q.Action == r.Action }) {
				job.Requests = append(job.Requests, m.job.Requests[i])
				questions = append(questions, symcc.Question{
					Schema: m.schema, Policies: m.set, Other: other, PrincipalType: r.Principal.Type, Action: r.Action, ResourceType: r.Resource.Type,
				})
			}
		}
		return run(duel{"equivalence", fmt.Sprintf("%s, %d actions", m.name, len(questions)), len(questions), 1, job, digestOf(len(questions), func(position int) (bool, error) {
			result, err := analyzer.Check(context.Background(), symcc.Equivalent, questions[position])
			return result.Holds, err
		})})
	})
}
