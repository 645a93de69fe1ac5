package difftest

import (
	"context"
	"errors"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// ask puts a question to the implementation, and makes an error of a refusal.
func (s *Session) ask(question func(impl.Implementation) (impl.Answer, error)) (impl.Answer, error) {
	subject, err := s.inner.Subject()
	if err != nil {
		return impl.Answer{}, err
	}
	answer, err := question(subject)
	switch {
	case err != nil:
		return answer, err
	case answer.Refused:
		return answer, errors.New(answer.Message)
	case len(answer.Responses) > 0 && answer.Responses[0].Refused:
		return answer, errors.New(answer.Responses[0].Message)
	}
	return answer, nil
}

// Parse returns an error unless the implementation can read the case's Raw document. Entities are read with its SchemaText.
func (s *Session) Parse(ctx context.Context, c gen.Case) error {
	if c.Raw == nil {
		return errors.New("the case has no document")
	}
	_, err := s.ask(func(i impl.Implementation) (impl.Answer, error) { return i.Parse(ctx, c) })
	return err
}

// Authorize returns the implementation's response to one request on the case's policies and entities.
// It does not check the request against the schema.
func (s *Session) Authorize(ctx context.Context, c gen.Case, request ast.Request) (engine.Response, error) {
	c = s.inner.Fit(&trial.Target{}, c)
	c.Requests = []ast.Request{request}
	answer, err := s.ask(func(i impl.Implementation) (impl.Answer, error) {
		return i.Authorize(ctx, c, impl.Form{UncheckedRequests: true})
	})
	if err != nil {
		return engine.Response{}, err
	}
	r := answer.Responses[0]
	return engine.Response{
		Decision: engine.Decision(r.Allowed), Determining: r.Determining,
		Errors: each.Of(r.Errors, func(e impl.PolicyError) engine.PolicyError {
			return engine.PolicyError{PolicyID: e.ID, Err: evalError(e.Failure)}
		}),
	}, nil
}

// Evaluate returns the implementation's value for an expression, in a request on the case's entities.
// An error of evaluation is an *[engine.EvalError].
func (s *Session) Evaluate(ctx context.Context, c gen.Case, request ast.Request, e *ast.Expr) (value.Value, error) {
	c.Requests, c.Exprs = []ast.Request{request}, []*ast.Expr{e}
	answer, err := s.ask(func(i impl.Implementation) (impl.Answer, error) { return i.Evaluate(ctx, c) })
	if err != nil {
		return value.Value{}, err
	}
	result := answer.Responses[0].Results[0]
	if result.Error != nil {
		return value.Value{}, evalError(*result.Error)
	}
	return result.Value, nil
}

// Validate returns the implementation's verdict on the case's policies, and what it says of those that are not valid.
func (s *Session) Validate(ctx context.Context, c gen.Case) (valid bool, why string, err error) {
	answer, err := s.ask(func(i impl.Implementation) (impl.Answer, error) { return i.Validate(ctx, c) })
	return answer.Valid, answer.Message, err
}

func evalError(f impl.Failure) *engine.EvalError {
	if f.Message == "" {
		f.Message = "evaluation meets " + trial.DescribeFailure(f)
	}
	return &engine.EvalError{Kind: engine.ErrorKind(f.Kind), Message: f.Message}
}
