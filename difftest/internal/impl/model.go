package impl

import (
	"context"
	"errors"
	"io"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/gen"
)

// Model is the Lean model. It is given syntax trees, or reads a text itself, so the engine's parsers and printers play no part in its answers.
type Model struct {
	Implementation
	Oracle *oracle.Oracle
}

// OpenModel builds the model if need be, and starts it.
func OpenModel(ctx context.Context, progress io.Writer) (*Model, error) {
	o, err := oracle.Start(ctx, progress)
	if err != nil {
		return nil, err
	}
	return NewModel(o.Remembering()), nil
}

// NewModel returns the model that an oracle answers for.
func NewModel(o *oracle.Oracle) *Model {
	m := &Model{Oracle: o}
	m.Answerer = modelAnswerer{m}
	return m
}

type modelAnswerer struct{ model *Model }

func (a modelAnswerer) Answer(ctx context.Context, q Question, _ Pace) (Answer, error) {
	return q.ofModel(ctx, a.model)
}

func (modelAnswerer) Routes(string) []string { return nil }

func (modelAnswerer) Version() string { return "the Lean model" }

func (modelAnswerer) Lacks(feature string) bool { return isOptional(feature) }

func (a modelAnswerer) Close() error { return a.model.Oracle.Close() }

func data(c gen.Case) oracle.Data {
	return oracle.Data{Schema: c.Schema, Entities: c.Entities, Requests: c.Requests}
}

// refusal turns the model's refusal into an answer, and leaves any other error one.
func refusal(err error) (Answer, error) {
	if refused, ok := errors.AsType[*oracle.Refusal](err); ok {
		return Answer{Refused: true, Message: refused.Error()}, nil
	}
	return Answer{}, err
}

var badContext = Response{Refused: true, Message: "the context cannot be evaluated"}

// Probes returns, for each expression, a policy that is satisfied if it has the model's value in the first request.
func (m *Model) Probes(ctx context.Context, c gen.Case) ([]*ast.Policy, error) {
	if len(c.Exprs) == 0 {
		return nil, nil
	}
	answer, err := m.Evaluate(ctx, c)
	if err != nil || len(answer.Responses) == 0 {
		return nil, err
	}
	var probes []*ast.Policy
	for i, result := range answer.Responses[0].Results {
		expected := c.Exprs[i] // where it should fail, any value makes the policy true
		if result.Error == nil {
			expected = extension.Spell(result.Value)
		}
		probes = append(probes, &ast.Policy{Conditions: []ast.Condition{{Body: ast.New(ast.OpEq, c.Exprs[i], expected)}}})
	}
	return probes, nil
}
