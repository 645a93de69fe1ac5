package impl

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// Evaluate gives a result for each of the case's Exprs in each request, and does not check the requests.
func (i Implementation) Evaluate(ctx context.Context, c gen.Case) (Answer, error) {
	return evaluate.ask(ctx, i, c)
}

var evaluate = define(operation[gen.Case, *protocol.Query, *protocol.Reply]{
	name: protocol.Evaluate,
	write: func(c gen.Case) (*protocol.Query, error) {
		query := &protocol.Query{Expressions: append([]string{}, each.Of(c.Exprs, syntax.PrintExpr)...)}
		putData(query, c, Form{})
		return query, nil
	},
	read: func(c gen.Case, given *protocol.Reply) (Answer, error) {
		return readResponses(given.Responses, len(c.Requests), func(r protocol.Response) (Response, error) {
			return readResults(r, len(c.Exprs))
		})
	},
	byEngine: engineEvaluate,
	byModel:  modelEvaluate,
	examples: func() []example[gen.Case] {
		c := exampleCase(false)
		c.Exprs = []*ast.Expr{exampleExpr("resource.owner == principal"), exampleExpr("context.absent")}
		return []example[gen.Case]{{"a value and an error", c, `{"responses": [{"results": [{"value": "true"}, {"error": "*"}]}]}`}}
	},
})

func engineEvaluate(query *protocol.Query) (*protocol.Reply, error) {
	l, err := load(query)
	if err != nil {
		return nil, err
	}
	exprs := make([]*ast.Expr, len(query.Expressions))
	for i, text := range query.Expressions {
		if exprs[i], err = syntax.ParseExpr(&source.File{Name: "expression", Text: text}); err != nil {
			return nil, err
		}
	}
	return &protocol.Reply{Responses: l.eachRequest(query, func(request engine.Request) protocol.Response {
		results := make([]protocol.Result, len(exprs))
		for i, e := range exprs {
			var err error
			results[i].Exact, err = engine.Evaluate(e, l.entities, request)
			if failure, failed := errors.AsType[*engine.EvalError](err); failed {
				results[i] = protocol.Result{Error: &failure.Message, Kind: string(failure.Kind)}
			}
		}
		return protocol.Response{Results: results}
	})}, nil
}

func modelEvaluate(ctx context.Context, m *Model, c gen.Case) (Answer, error) {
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

func readResults(given protocol.Response, expressions int) (Response, error) {
	if len(given.Results) != expressions {
		return Response{}, fmt.Errorf(`a response does not have one of "results" for each of the %d expressions`, expressions)
	}
	response := Response{Results: make([]Result, expressions)}
	for i, result := range given.Results {
		if result.Error != nil {
			response.Results[i].Error = &Failure{Kind: result.Kind, Message: *result.Error}
			continue
		}
		v, _ := result.Exact.(value.Value)
		if v.Kind() == value.KindNone {
			var err error
			if v, err = ReadValue(result.Value); err != nil {
				return Response{}, fmt.Errorf("a result is not a value in Cedar text: %w", err)
			}
		}
		response.Results[i] = Result{Raw: oracle.Raw(v), Value: v}
	}
	return response, nil
}

// ReadValue takes data alone: an implementation that gave back the expression would have the engine answer for it.
func ReadValue(text string) (value.Value, error) {
	e, err := syntax.ParseExpr(&source.File{Name: "value", Text: text})
	if err != nil {
		return value.Value{}, err
	}
	for node := range e.All() {
		if !slices.Contains([]ast.Op{ast.OpLiteral, ast.OpSet, ast.OpRecord, ast.OpCall}, node.Op) ||
			node.Op == ast.OpCall && !slices.Contains([]string{"ip", "decimal", "datetime", "duration", "offset"}, node.Name) {
			return value.Value{}, fmt.Errorf("%s has yet to be evaluated", syntax.PrintExpr(node))
		}
	}
	return engine.Evaluate(e, nil, engine.Request{})
}
