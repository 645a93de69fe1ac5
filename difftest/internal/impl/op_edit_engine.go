package impl

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// The ways in which the engine can make a store anew.
const (
	viaTrees   = "trees"
	viaJSON    = "json"
	viaValues  = "values"
	viaChanges = "changes"
)

// ReloadRoutes are the routes that a generated step may name. An adapter that lacks one takes its usual route.
var ReloadRoutes = []string{viaTrees, viaJSON, viaValues, viaChanges}

// service uses the engine as a long-lived program does: with one policy set and one response throughout.
type service struct {
	loaded
	earlier  []*engine.Entities
	response engine.Response
}

func engineEdit(query *editQuery) (*editReply, error) {
	l, err := load(&query.Query)
	if err != nil {
		return nil, err
	}
	s, reply := &service{loaded: l}, &editReply{Steps: make([]stepReply, len(query.Steps))}
	for i, step := range query.Steps {
		if step.Op == StepAuthorize {
			s.swapInACopy(i)
			reply.Steps[i].Responses = s.authorize(&query.Query, &s.response)
		} else if err := s.take(step); errors.Is(err, errors.ErrUnsupported) {
			return nil, err
		} else if err != nil {
			reply.Steps[i].Refused = new(err.Error())
		}
	}
	reply.Entities = json.RawMessage(cedarjson.PrintEntities(Declarations(slices.Collect(s.entities.All()))))
	return reply, nil
}

// swapInACopy goes on with the set or with its copy, by turns, and empties the other. Neither may feel what is done to the other.
func (s *service) swapInACopy(turn int) {
	other := s.compiled.Clone()
	if turn%4 > 1 {
		s.compiled, other = other, s.compiled
	}
	for _, link := range s.policies.Links {
		_ = other.Remove(link.ID) // a step may have removed it
	}
	for _, policy := range s.policies.Policies {
		_ = other.Remove(policy.ID)
	}
}

func (s *service) take(step *editStep) error {
	switch step.Op {
	case StepAdd, StepLink, StepMerge, StepReplace:
		return s.add(step)
	case StepRemove, StepUnlink:
		if step.ID == nil {
			return errors.New(`the step has no "id"`)
		}
		return s.compiled.Remove(*step.ID)
	case StepUpsert, StepOverlay:
		entities, err := plainEntities(step.Entities)
		if err != nil {
			return err
		} else if step.Op == StepOverlay {
			return s.adopt(s.entities.Overlay(entities...))
		}
		return s.adopt(s.entities.With(entities...))
	case StepDelete:
		return s.adopt(s.entities.Without(engineUIDs(step.UIDs)...))
	case StepReload:
		return s.adopt(s.reload(step.Via))
	case StepBack:
		if step.Back < 1 || step.Back > len(s.earlier) {
			return errors.New("there is no such earlier store")
		}
		return s.adopt(s.earlier[len(s.earlier)-step.Back], nil)
	}
	return &Unsupported{"the step " + step.Op}
}

func (s *service) add(step *editStep) error {
	set, err := enginePolicies(&step.Query)
	for _, policy := range set.Policies {
		if err == nil && step.Op == StepReplace {
			err = s.compiled.Remove(policy.ID)
		}
		if err == nil {
			err = s.compiled.Add(policy)
		}
	}
	for _, link := range set.Links {
		if err == nil {
			err = s.compiled.Link(link)
		}
	}
	return err
}

// adopt moves on to a new store, unless making it failed.
func (s *service) adopt(entities *engine.Entities, err error) error {
	if err == nil {
		s.earlier, s.entities = append(s.earlier, s.entities), entities
	}
	return err
}

// reload makes a store with the same content.
func (s *service) reload(via string) (_ *engine.Entities, err error) {
	all := slices.Collect(s.entities.All())
	switch via {
	case viaJSON:
		return engine.ParseEntities("entities", []byte(cedarjson.PrintEntities(Declarations(all))), s.schema)
	case viaValues:
		return engine.EntitiesOf(s.schema, all...)
	case viaChanges: // the same entities are put in so often that the store is built anew
		store := s.entities
		for written := 0; written < 2*len(all)+40 && err == nil; written += max(1, len(all)) {
			store, err = store.With(all...)
		}
		return store, err
	}
	return engine.NewEntities(Declarations(all), s.schema)
}

// Declarations returns the trees that spell entities.
func Declarations(entities []engine.Entity) []ast.Entity {
	return each.Of(entities, func(e engine.Entity) ast.Entity {
		return ast.Entity{UID: e.UID, Parents: e.Parents, Attrs: extension.Spell(e.Attrs), Tags: extension.Spell(e.Tags)}
	})
}

// plainEntities reads entities without making a store of them, which would check them.
func plainEntities(text json.RawMessage) ([]engine.Entity, error) {
	declared, err := cedarjson.ParseEntities(&source.File{Name: "entities", Text: string(text)}, nil)
	entities := make([]engine.Entity, len(declared))
	for i, e := range declared {
		entities[i] = engine.Entity{UID: e.UID, Parents: e.Parents}
		if err == nil && e.Attrs != nil {
			entities[i].Attrs, err = engine.Evaluate(e.Attrs, nil, engine.Request{})
		}
		if err == nil && e.Tags != nil {
			entities[i].Tags, err = engine.Evaluate(e.Tags, nil, engine.Request{})
		}
	}
	return entities, err
}
