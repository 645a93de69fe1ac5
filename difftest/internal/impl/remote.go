package impl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// transport carries queries to an implementation. It lets read judge each reply, and starts afresh if read finds nonsense.
type transport interface {
	exchange(ctx context.Context, query protocol.Query, read func(protocol.Reply) error) error
	close()
}

// remote is an implementation that is given Cedar's standard text and JSON.
type remote struct {
	transport
	version      string
	lacks        []string
	mayOmitKinds bool
}

func greet(ctx context.Context, t transport, mayOmitKinds bool) (Implementation, error) {
	r := &remote{transport: t, mayOmitKinds: mayOmitKinds}
	err := t.exchange(ctx, hello, func(reply protocol.Reply) error {
		r.version, r.lacks = printable.Line(strings.TrimSpace(reply.Name+" "+reply.Version)), reply.Lacks
		return nil
	})
	if err != nil {
		t.close()
		return nil, err
	}
	return r, nil
}

var hello = protocol.Query{Op: protocol.Hello, Protocol: protocol.Version}

func (r *remote) Version() string { return r.version }

func (r *remote) Lacks(feature string) bool { return slices.Contains(r.lacks, feature) }

func (r *remote) Close() error {
	r.close()
	return nil
}

func (r *remote) Authorize(ctx context.Context, c gen.Case, form Form) (Answer, error) {
	query := protocol.Query{Op: protocol.Authorize, ValidateRequests: c.Schema != nil && !form.UncheckedRequests}
	if err := putPolicies(&query, c, form); err != nil {
		return Answer{}, err
	}
	putData(&query, c, form)
	return r.ask(ctx, query, func(reply protocol.Reply) (Answer, error) { return readResponses(reply, len(c.Requests), readDecision) })
}

func (r *remote) Evaluate(ctx context.Context, c gen.Case) (Answer, error) {
	query := protocol.Query{Op: protocol.Evaluate, Expressions: make([]string, len(c.Exprs))}
	putData(&query, c, Form{})
	for i, e := range c.Exprs {
		query.Expressions[i] = syntax.PrintExpr(e)
	}
	return r.ask(ctx, query, func(reply protocol.Reply) (Answer, error) {
		return readResponses(reply, len(c.Requests), func(r protocol.Response) (Response, error) { return readResults(r, len(c.Exprs)) })
	})
}

func (r *remote) Validate(ctx context.Context, c gen.Case) (Answer, error) {
	query := protocol.Query{Op: protocol.Validate, Schema: c.SchemaText}
	if err := putPolicies(&query, c, Form{}); err != nil {
		return Answer{}, err
	}
	return r.ask(ctx, query, func(reply protocol.Reply) (Answer, error) {
		if reply.Valid == nil {
			return Answer{}, errors.New(`it has no "valid"`)
		}
		slices.SortFunc(reply.Warnings, func(a, b protocol.Warning) int {
			return cmp.Or(strings.Compare(a.Policy, b.Policy), strings.Compare(a.Kind, b.Kind))
		})
		return Answer{Valid: *reply.Valid, Warnings: slices.Compact(reply.Warnings), Message: reply.Message}, nil
	})
}

func (r *remote) Parse(ctx context.Context, c gen.Case) (Answer, error) {
	query := protocol.Query{Op: protocol.Parse, Kind: c.Raw.Kind, Text: &c.Raw.Text}
	if c.Raw.Kind == gen.RawEntities {
		query.Schema = c.SchemaText
	}
	return r.ask(ctx, query, func(reply protocol.Reply) (Answer, error) {
		if !reply.Accepted {
			return Answer{}, errors.New(`it has neither "accepted": true nor "refused"`)
		}
		return Answer{}, nil
	})
}

// ask handles what any reply may say, and leaves the rest to read, whose error means that the reply is nonsense.
func (r *remote) ask(ctx context.Context, query protocol.Query, read func(protocol.Reply) (Answer, error)) (Answer, error) {
	for _, feature := range r.lacks {
		if query.Needs(feature) {
			return Answer{}, &Unsupported{feature}
		}
	}
	var answer Answer
	var unsupported *string
	err := r.exchange(ctx, query, func(reply protocol.Reply) (err error) {
		unsupported = reply.Unsupported
		if reply.Refused != nil {
			answer = Answer{Refused: true, Message: *reply.Refused}
		} else if unsupported == nil {
			answer, err = read(reply)
		}
		return err
	})
	if err != nil {
		return Answer{}, err
	}
	if unsupported != nil {
		return Answer{}, &Unsupported{*unsupported}
	}
	if r.mayOmitKinds {
		excuseMissingKinds(answer)
	}
	return answer, nil
}

func excuseMissingKinds(answer Answer) {
	for _, response := range answer.Responses {
		for i, e := range response.Errors {
			response.Errors[i].AnyKind = e.Kind == ""
		}
		for _, result := range response.Results {
			if result.Error != nil {
				result.Error.AnyKind = result.Error.Kind == ""
			}
		}
	}
}

func readResponses(reply protocol.Reply, requests int, read func(protocol.Response) (Response, error)) (Answer, error) {
	if reply.Responses == nil || len(reply.Responses) != requests {
		return Answer{}, fmt.Errorf(`it does not have one of "responses" for each of the %d requests`, requests)
	}
	answer := Answer{Responses: make([]Response, requests)}
	for i, given := range reply.Responses {
		var err error
		if given.Refused != nil {
			answer.Responses[i] = Response{Refused: true, Message: *given.Refused}
		} else if answer.Responses[i], err = read(given); err != nil {
			return Answer{}, err
		}
	}
	return answer, nil
}

func readDecision(given protocol.Response) (Response, error) {
	if given.Decision != "allow" && given.Decision != "deny" || given.Determining == nil || given.Errors == nil {
		return Response{}, errors.New(`a response needs a "decision" of allow or deny, "determining" and "errors"`)
	}
	response := Response{Allowed: given.Decision == "allow", Determining: slices.Sorted(slices.Values(given.Determining))}
	for _, e := range given.Errors {
		response.Errors = append(response.Errors, PolicyError{e.Policy, Failure{Kind: e.Kind, Message: e.Message}})
	}
	slices.SortFunc(response.Errors, func(a, b PolicyError) int { return strings.Compare(a.ID, b.ID) })
	return response, nil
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
			if v, err = readValue(result.Value); err != nil {
				return Response{}, fmt.Errorf("a result is not a value in Cedar text: %w", err)
			}
		}
		response.Results[i] = Result{Raw: oracle.Raw(v), Value: v}
	}
	return response, nil
}

// readValue takes data alone: an implementation that gave back the expression would have the engine answer for it.
func readValue(text string) (value.Value, error) {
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
