package symcc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// Input is a request and a store.
type Input struct {
	Request  ast.Request
	Entities []ast.Entity
}

// load gives the input to the engine, which checks it against the schema unless that is nil.
func (in Input) load(s *schema.Schema) (*engine.Entities, engine.Request, error) {
	request, err := engine.NewRequest(in.Request)
	if err == nil && s != nil {
		err = request.Check(s)
	}
	if err != nil {
		return nil, request, err
	}
	entities, err := engine.NewEntities(in.Entities, s)
	return entities, request, err
}

func inputOf(w *witness.World) Input {
	request, entities := w.Declarations()
	return Input{request, entities}
}

// Counterexample is an input on which the engine has seen a property fail.
//
// It conforms to the schema, and the store holds every entity that the input refers to, actions included.
type Counterexample struct {
	Input

	// PolicyID is the policy that it refutes, for a property of each policy in a set.
	PolicyID string
	// Responses are the engine's: to that policy alone, or else to Policies and, in a comparison, to Other.
	Responses []engine.Response
}

var errNotRefuted = errors.New("the property holds on it")

// counterexample decodes a model, shrinks it and replays it.
func (c *check) counterexample(r *refutation) (*Counterexample, error) {
	world := r.environment.Decode(r.assertions, r.model)
	err := errNotRefuted
	for _, subjects := range c.instances {
		var replay replayer
		if replay, err = c.replayer(subjects); err != nil {
			break
		}
		if _, err = replay(inputOf(world), nil); errors.Is(err, errNotRefuted) {
			continue
		}
		if err != nil {
			break
		}
		world.Shrink(func() bool {
			_, err := replay(inputOf(world), nil)
			return err == nil
		})
		found := &Counterexample{Input: inputOf(world)}
		if len(subjects) == 1 && c.observation != allows {
			found.PolicyID = subjects[0][0].ID
		}
		if found.Responses, err = replay(found.Input, c.schema.Schema); err != nil {
			break
		}
		return found, nil
	}
	return nil, fmt.Errorf("the engine does not confirm the counterexample for %s: %w: %w", describe(r.environment.Environment), err, ErrBug)
}

// replayer returns the engine's responses to an input, or an error unless they refute the property.
type replayer func(Input, *schema.Schema) ([]engine.Response, error)

func (c *check) replayer(subjects [][]*ast.Policy) (replayer, error) {
	sets := make([]*engine.PolicySet, len(subjects))
	for i, policies := range subjects {
		var err error
		if sets[i], err = engine.NewPolicySet(ast.PolicySet{Policies: policies}); err != nil {
			return nil, err
		}
	}
	return func(in Input, s *schema.Schema) ([]engine.Response, error) {
		entities, request, err := in.load(s)
		if err != nil {
			return nil, err
		}
		var responses []engine.Response
		var observed [2]bool
		for i, set := range sets {
			response := set.Authorize(entities, request)
			if missing := slices.IndexFunc(response.Errors, isMissingEntity); missing >= 0 {
				return nil, response.Errors[missing].Err
			}
			responses, observed[i] = append(responses, response), c.observation.in(response)
		}
		if c.relation.holds(observed[0], observed[1]) {
			return nil, errNotRefuted
		}
		return responses, nil
	}, nil
}

func isMissingEntity(failure engine.PolicyError) bool {
	return failure.Err.Kind == engine.MissingEntity
}
