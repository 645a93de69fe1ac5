package symcc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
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

// tooLarge is the error for a world that cannot be written out, or nil.
func tooLarge(w *witness.World) error {
	if w.Oversized == nil {
		return nil
	}
	return fmt.Errorf("%w: an example exists, but %w", ErrInexpressible, w.Oversized)
}

// Counterexample is an input on which the engine has seen a property fail.
//
// It conforms to the schema, and the store holds every entity that the input refers to, actions included, but for those in Missing.
// Across a change of schema it may conform to neither version, and each response is to that version's view of it.
type Counterexample struct {
	Input

	// PolicyID is the policy that it refutes, for a property of each policy in a set.
	PolicyID string
	// Responses are the engine's: to that policy alone, or else to Policies and, in a comparison, to Other.
	Responses []engine.Response
	// Missing is the entities that are referred to and not in the store. Only [Question.AbsentEntities] allows any.
	Missing []value.EntityUID
	// Links has, for each of the Responses, the links that [Analyzer.Compare] has made up for that set. There are at
	// most two. A link that both sets take has one id in both.
	Links [][]ast.Link
	// Others has a counterexample for each other policy that fails, for a property of each policy in a set.
	Others []*Counterexample
}

var errNotRefuted = errors.New("the property holds on it")

// counterexample replays a solution on the subjects as the user gave them.
func (c *check) counterexample(found *solution, subjects [][]*ast.Policy) (*Counterexample, error) {
	example := &Counterexample{Input: inputOf(found.World), Missing: found.Missing()}
	if err := tooLarge(found.World); err != nil {
		return nil, err
	}
	if c.isOfEachPolicy() {
		example.PolicyID = subjects[0][0].ID
	}
	var observed [2]bool
	for i, policies := range subjects {
		set, err := engine.NewPolicySet(ast.PolicySet{Policies: policies})
		if err != nil {
			return nil, err
		}
		response, err := replay(set, example.Input, c.schema.Schema, c.schema.AbsentEntities)
		if err != nil {
			return nil, notConfirmed(found, err)
		}
		example.Responses, observed[i] = append(example.Responses, response), c.observation.in(response)
	}
	if c.relation.holds(observed[0], observed[1]) {
		return nil, notConfirmed(found, errNotRefuted)
	}
	return example, nil
}

func notConfirmed(found *solution, cause error) error {
	return fmt.Errorf("the engine does not confirm the counterexample for %s: %w: %w", describe(found.environment.Environment), cause, ErrBug)
}

// replay returns the engine's response to an input, which must conform to the schema unless that is nil.
func replay(set *engine.PolicySet, in Input, s *schema.Schema, absentEntities bool) (engine.Response, error) {
	entities, request, err := in.load(s)
	if err != nil {
		return engine.Response{}, err
	}
	response := set.Authorize(entities, request)
	if missing := slices.IndexFunc(response.Errors, isMissingEntity); missing >= 0 && !absentEntities {
		return response, response.Errors[missing].Err
	}
	return response, nil
}

func isMissingEntity(failure engine.PolicyError) bool {
	return failure.Err.Kind == engine.MissingEntity
}
