package targets

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:       "permissions",
		Claim:      "the principals, resources and actions that a query lists are the model's",
		Generate:   gen.References(),
		Check:      ifConforming(checkPermissions),
		EngineOnly: true,
	}, &trial.Target{
		Name:       "loading",
		Claim:      "loading on demand asks for the model's batches, and gives the response of the whole store",
		Generate:   gen.References(),
		Check:      ifConforming(checkLoading),
		EngineOnly: true,
	})
}

// checkPermissions takes only a few requests, since each stands for many.
func checkPermissions(t *trial.Trial, c conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	few := min(len(c.requests), 2)
	c.Requests, c.requests = c.Requests[:few], c.requests[:few]
	expected, err := model.Oracle.Permissions(t.Context(), c.data(), c.Policies)
	if err != nil {
		return err
	}
	for _, rows := range expected {
		t.Count("queries", len(rows))
		t.Count("entities and actions listed", len(slices.Concat(rows...)))
	}
	changed, refusal := c.storeByChanges()
	return sameRows(t, c, "permissions", expected, func(request engine.Request) (rows oracle.Rows, _ error) {
		if refusal != nil {
			return nil, refusal
		}
		for _, list := range []func(*engine.Entities, engine.Request) []value.EntityUID{c.policies.AllowedPrincipals, c.policies.AllowedResources} {
			listed, again := list(c.entities, request), list(changed, request)
			if !slices.Equal(listed, slices.Compact(slices.SortedFunc(slices.Values(listed), value.EntityUID.Compare))) {
				return nil, fmt.Errorf("%v, which is out of order or has a repeat", listed)
			}
			if !slices.Equal(listed, again) {
				return nil, fmt.Errorf("%v, but %v if the store is made by changes", listed, again)
			}
			rows = append(rows, uidWords(listed))
		}
		for _, given := range []value.Value{request.Context, {}} {
			allowed, undecided, err := partial.Actions(c.Schema, c.Policies, c.entities, request.Principal, request.Resource, given)
			if err != nil {
				return nil, err
			}
			rows = append(rows, slices.Concat(
				each.Of(allowed, func(action value.EntityUID) string { return "allow " + oracle.Word(action) }),
				each.Of(undecided, func(action value.EntityUID) string { return "unknown " + oracle.Word(action) })))
		}
		return rows, nil
	})
}

// storeByChanges returns the same store as a change to one that lacks a third of the entities, and so the ancestors through those.
func (c conforming) storeByChanges() (*engine.Entities, error) {
	var early, late []engine.Entity
	for entity := range c.entities.All() {
		if c.lot("late"+entity.UID.String())%3 == 0 {
			late = append(late, entity)
		} else {
			early = append(early, entity)
		}
	}
	built, err := engine.EntitiesOf(nil, early...)
	if err != nil {
		return nil, err
	}
	return built.Overlay(late...)
}

// storeLoader answers from a whole store, and notes what it is asked.
type storeLoader struct {
	entities *engine.Entities
	batches  oracle.Rows
}

func (l *storeLoader) Load(_ context.Context, uids []value.EntityUID) (map[value.EntityUID]partial.Loaded, error) {
	const tooMany = 1000
	if len(l.batches) == tooMany {
		return nil, errors.New("the loading does not end")
	}
	l.batches = append(l.batches, uidWords(uids))
	answers := map[value.EntityUID]partial.Loaded{}
	for _, uid := range uids {
		answers[uid] = partial.Loaded{Absent: true}
		for _, entity := range l.entities.Slice(engine.Request{Principal: uid}, 1) {
			answers[uid] = partial.Loaded{Attrs: entity.Attrs, Tags: entity.Tags, Ancestors: entity.Parents}
		}
	}
	return answers, nil
}

func checkLoading(t *trial.Trial, c conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	expected, err := model.Oracle.Loading(t.Context(), c.data(), c.Policies)
	if err != nil {
		return err
	}
	lastRow := func(r engine.Response) []string {
		failures := each.Of(r.Errors, func(e engine.PolicyError) string { return e.PolicyID + ": " + string(e.Err.Kind) })
		return []string{fmt.Sprint(r.Decision, r.Determining, failures)}
	}
	for i, request := range c.requests {
		t.Count(fmt.Sprint("requests with rounds: ", min(len(expected[i]), 4)), 1)
		expected[i] = append(expected[i], lastRow(c.policies.Authorize(c.entities, request)))
	}
	authorizer, refusal := partial.NewAuthorizer(c.Schema, c.Policies)
	return sameRows(t, c, "batches or responses", expected, func(request engine.Request) (oracle.Rows, error) {
		if refusal != nil {
			return nil, refusal
		}
		loader := &storeLoader{entities: c.entities}
		response, err := authorizer.Authorize(t.Context(), loader, request)
		return append(loader.batches, lastRow(response)), err
	})
}
