package gen

import (
	"errors"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen/internal/aim"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/policy"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// Application generates cases for a user's own schema. Its methods are like the functions of the same names.
type Application struct {
	own   Case
	given *world.Given
	aimer *aim.Aimer // nil if the application has no policies
}

// NewApplication takes the Schema and SchemaText of a case. If the case has Policies, every generated one keeps them,
// with stores and requests that are aimed at them. If it has Entities, stores start from those.
//
// The error is the validator's, or says why the entities do not conform, or which type's values are too large to draw.
func NewApplication(own Case) (*Application, error) {
	if own.Schema == nil || len(own.Schema.Environments()) == 0 {
		return nil, errors.New("the schema has no action that applies to a principal and a resource, so there is no request to make")
	}
	if err := checkValueSizes(own.Schema); err != nil {
		return nil, err
	}
	linked, err := own.Policies.Linked()
	if err != nil {
		return nil, err
	}
	if err := engine.Validate(own.Schema, own.Policies).Err(); err != nil {
		return nil, err
	}
	if _, err := engine.NewEntities(own.Entities, own.Schema); err != nil {
		return nil, err
	}
	a := &Application{own: own, given: world.NewGiven(own.Schema, linked, own.Entities)}
	if len(own.Policies.Policies) > 0 {
		a.aimer = aim.New(own.Schema, linked)
	}
	return a, nil
}

func (a *Application) generator(build func(*dice.Dice, *world.World) ast.PolicySet) *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		w := world.New(d, world.Options{Given: a.given, Requests: requestsPerCase})
		policies := build(d, w)
		return Case{Schema: a.own.Schema, SchemaText: a.own.SchemaText, Policies: policies, Entities: w.Entities, Requests: w.Requests}
	})
}

// WellTyped generates stores and requests that conform, with the application's policies or else with some that validate.
func (a *Application) WellTyped() *rapid.Generator[Case] {
	return a.generator(func(d *dice.Dice, w *world.World) (set ast.PolicySet) {
		if a.aimer != nil {
			a.aimer.Aim(d, w)
			return a.own.Policies
		}
		b := policy.New(d, w)
		for range policyCount(d) {
			b.Add(&set, depth(d))
		}
		return set
	})
}

// NearMiss generates policies with up to one mistake each, whether or not the application has its own.
func (a *Application) NearMiss() *rapid.Generator[Case] { return a.generator(nearMissPolicies) }

// Conformance generates a store and requests of which about half break the schema in one place.
func (a *Application) Conformance() *rapid.Generator[Case] {
	return a.generator(func(d *dice.Dice, w *world.World) ast.PolicySet {
		spoilHalf(d, w)
		return ast.PolicySet{}
	})
}
