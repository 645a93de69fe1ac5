package usecase

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/cedar-policy/cedar-go"

	"github.com/heartwood-authz/heartwood/bench/internal/rust"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Way is one way in which the entities come, in each engine.
type Way struct {
	Name               string
	Goal               float64 // times as fast as cedar-go
	Heartwood, CedarGo Decide
	Rust               rust.Job
}

// Decide gets the entities, and reports whether the request at a position is allowed.
type Decide func(position int) (bool, error)

// Ways returns the ways, once each engine has given the published decisions in each.
func (a *Application) Ways() ([]Way, error) {
	file := []byte(cedarjson.PrintEntities(a.entities))
	loaded, loadErr := engine.ParseEntities("entities", file, nil)
	var theirLoaded cedar.EntityMap
	ours, ourErr := a.heartwood()
	theirs, theirErr := a.cedarGo()
	if err := errors.Join(loadErr, theirLoaded.UnmarshalJSON(file), ourErr, theirErr); err != nil {
		return nil, err
	}
	plain, makeTheirs := slices.Collect(loaded.All()), entityMapMaker(theirLoaded)
	job := func(task string) rust.Job { return rust.NewJob(task, a.policies, string(file), a.requests) }
	ways := []Way{
		{"loaded once", 12, ours(func() (*engine.Entities, error) { return loaded, nil }), theirs(func() (cedar.EntityMap, error) { return theirLoaded, nil }), job("loaded")},
		{"NewEntities", 2, ours(func() (*engine.Entities, error) { return engine.NewEntities(a.entities, nil) }), theirs(makeTheirs), job("values")},
		{"EntitiesOf", 2, ours(func() (*engine.Entities, error) { return remake(plain) }), theirs(makeTheirs), job("values")},
		{"JSON", 8, ours(func() (*engine.Entities, error) { return engine.ParseEntities("entities", file, nil) }), theirs(func() (entities cedar.EntityMap, err error) {
			err = entities.UnmarshalJSON(file)
			return entities, err
		}), job("json")},
	}
	for _, way := range ways {
		for position, want := range a.Allowed {
			for _, decide := range []Decide{way.Heartwood, way.CedarGo} {
				if allowed, err := decide(position); err != nil || allowed != want {
					return nil, errors.Join(fmt.Errorf("%s, %s: request %d does not get its published decision", a.Name, way.Name, position), err)
				}
			}
		}
	}
	return ways, nil
}

func (a *Application) heartwood() (func(func() (*engine.Entities, error)) Decide, error) {
	policies, err := engine.NewPolicySet(a.policies)
	requests := make([]engine.Request, len(a.requests))
	for i := 0; i < len(requests) && err == nil; i++ {
		requests[i], err = engine.NewRequest(a.requests[i])
	}
	var response engine.Response
	return func(bring func() (*engine.Entities, error)) Decide {
		return func(position int) (bool, error) {
			entities, err := bring()
			policies.AuthorizeInto(&response, entities, requests[position])
			return response.Decision == engine.Allow, err
		}
	}, err
}

func (a *Application) cedarGo() (func(func() (cedar.EntityMap, error)) Decide, error) {
	linked, err := a.policies.Linked()
	if err != nil {
		return nil, err
	}
	policies, err := cedar.NewPolicySetFromBytes("policies", []byte(syntax.PrintPolicies(linked)))
	uid := func(u value.EntityUID) cedar.EntityUID {
		return cedar.NewEntityUID(cedar.EntityType(u.Type), cedar.String(u.ID))
	}
	requests := make([]cedar.Request, len(a.requests))
	for i, r := range a.requests {
		requests[i] = cedar.Request{Principal: uid(r.Principal), Action: uid(r.Action), Resource: uid(r.Resource)}
		err = errors.Join(err, json.Unmarshal([]byte(cedarjson.PrintData(r.Context)), &requests[i].Context))
	}
	return func(bring func() (cedar.EntityMap, error)) Decide {
		return func(position int) (bool, error) {
			entities, err := bring()
			decision, _ := cedar.Authorize(policies, entities, requests[position])
			return decision == cedar.Allow, err
		}
	}, err
}
