package impl

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/gen"
)

// Model is the Lean model. It is given syntax trees, so the engine's parsers and printers play no part in its answers.
type Model struct {
	Oracle *oracle.Oracle
}

// OpenModel builds the model if need be, and starts it.
func OpenModel(ctx context.Context, progress io.Writer) (*Model, error) {
	o, err := oracle.Start(ctx, progress)
	if err != nil {
		return nil, err
	}
	return &Model{o}, nil
}

// Version implements [Implementation].
func (*Model) Version() string { return "the Lean model" }

// Lacks implements [Implementation].
func (*Model) Lacks(string) bool { return false }

// Close implements [Implementation].
func (m *Model) Close() error { return m.Oracle.Close() }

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

// Authorize implements [Implementation].
func (m *Model) Authorize(ctx context.Context, c gen.Case, form Form) (Answer, error) {
	responses, err := m.Oracle.Authorize(ctx, data(c), c.Policies)
	if err != nil {
		return refusal(err)
	}
	var answer Answer
	for _, r := range responses {
		response := Response{Allowed: r.Allowed, Determining: r.Determining}
		for _, e := range r.Errors {
			response.Errors = append(response.Errors, PolicyError{e.ID, Failure{Kind: e.Kind}})
		}
		if r.Refused {
			response = badContext
		} else if r.Nonconforming && !form.UncheckedRequests {
			response = Response{Refused: true, Message: "the request does not conform to the schema"}
		}
		answer.Responses = append(answer.Responses, response)
	}
	return answer, nil
}

var badContext = Response{Refused: true, Message: "the context cannot be evaluated"}

// Evaluate implements [Implementation].
func (m *Model) Evaluate(ctx context.Context, c gen.Case) (Answer, error) {
	evaluations, err := m.Oracle.Evaluate(ctx, data(c), c.Exprs)
	if err != nil {
		return refusal(err)
	}
	var answer Answer
	for _, evaluation := range evaluations {
		var response Response
		for _, r := range evaluation.Results {
			result := Result{Raw: r.Raw, Value: r.Value}
			if r.Error != "" {
				result = Result{Error: &Failure{Kind: r.Error}}
			}
			response.Results = append(response.Results, result)
		}
		if evaluation.Refused {
			response = badContext
		}
		answer.Responses = append(answer.Responses, response)
	}
	return answer, nil
}

// Validate implements [Implementation].
func (m *Model) Validate(ctx context.Context, c gen.Case) (Answer, error) {
	verdicts, err := m.Oracle.Validate(ctx, c.Schema, c.Policies)
	if err != nil {
		return refusal(err)
	}
	var invalid []string
	for _, verdict := range verdicts {
		if !verdict.Valid {
			invalid = append(invalid, "policy `"+verdict.ID+"` does not validate")
		}
	}
	return Answer{Valid: len(invalid) == 0, Message: strings.Join(invalid, "\n")}, nil
}

// Parse implements [Implementation].
func (*Model) Parse(context.Context, gen.Case) (Answer, error) {
	return Answer{}, &Unsupported{"parsing"}
}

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
