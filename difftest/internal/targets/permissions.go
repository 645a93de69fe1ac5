package targets

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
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
		Check:      common.IfConforming(checkPermissions),
		EngineOnly: true,
	}, &trial.Target{
		Name:       "loading",
		Claim:      "loading on demand asks for the model's batches, and gives the response of the whole store",
		Generate:   gen.References(),
		Check:      common.IfConforming(checkLoading),
		EngineOnly: true,
	})
}

// checkPermissions takes only a few requests, since each stands for many.
func checkPermissions(t *trial.Trial, c common.Conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	few := min(len(c.Loaded), 2)
	c.Requests, c.Loaded = c.Requests[:few], c.Loaded[:few]
	expected, err := model.Oracle.Permissions(t.Context(), c.Data(), c.Policies)
	if err != nil {
		return err
	}
	for _, rows := range expected {
		t.Count("queries", len(rows))
		t.Count("entities and actions listed", len(slices.Concat(rows...)))
	}
	changed, refusal := storeByChanges(c)
	return sameRows(t, c, "permissions", expected, func(request engine.Request) (rows oracle.Rows, _ error) {
		if refusal != nil {
			return nil, refusal
		}
		for _, list := range []func(*engine.Entities, engine.Request) []value.EntityUID{c.Compiled.AllowedPrincipals, c.Compiled.AllowedResources} {
			listed, again := list(c.Store, request), list(changed, request)
			if !slices.Equal(listed, slices.Compact(slices.SortedFunc(slices.Values(listed), value.EntityUID.Compare))) {
				return nil, fmt.Errorf("%v, which is out of order or has a repeat", listed)
			}
			if !slices.Equal(listed, again) {
				return nil, fmt.Errorf("%v, but %v if the store is made by changes", listed, again)
			}
			rows = append(rows, common.UIDWords(listed))
		}
		for _, given := range []value.Value{request.Context, {}} {
			allowed, undecided, err := partial.Actions(c.Schema, c.Policies, c.Store, request.Principal, request.Resource, given)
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
func storeByChanges(c common.Conforming) (*engine.Entities, error) {
	var early, late []engine.Entity
	for entity := range c.Store.All() {
		if c.Lot("late"+entity.UID.String())%3 == 0 {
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

func checkLoading(t *trial.Trial, c common.Conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	expected, err := model.Oracle.Loading(t.Context(), c.Data(), c.Policies)
	if err != nil {
		return err
	}
	lastRow := func(r engine.Response) []string {
		failures := each.Of(r.Errors, func(e engine.PolicyError) string { return e.PolicyID + ": " + string(e.Err.Kind) })
		return []string{fmt.Sprint(r.Decision, r.Determining, failures)}
	}
	for i, request := range c.Loaded {
		t.Count(fmt.Sprint("requests with rounds: ", min(len(expected[i]), 4)), 1)
		expected[i] = append(expected[i], lastRow(c.Compiled.Authorize(c.Store, request)))
	}
	authorizer, refusal := partial.NewAuthorizer(c.Schema, c.Policies)
	return sameRows(t, c, "batches or responses", expected, func(request engine.Request) (oracle.Rows, error) {
		if refusal != nil {
			return nil, refusal
		}
		loader := &common.StoreLoader{Store: c.Store}
		response, err := authorizer.Authorize(t.Context(), loader, request)
		return append(loader.Batches, lastRow(response)), err
	})
}
