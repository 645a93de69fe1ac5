package oracle

import (
	"context"
	"errors"
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc"
)

// Compiled is the proved compiler's query for one request environment.
type Compiled struct {
	Principal, Resource string // their types
	Action              value.EntityUID
	Script              string // for cvc5; it is satisfiable exactly if the property fails in the environment
}

// Environment describes the environment, for messages.
func (c Compiled) Environment() string {
	return fmt.Sprintf("principal `%s`, action `%s`, resource `%s`", c.Principal, c.Action, c.Resource)
}

// Query returns the query as symcc takes it from a rechecker.
func (c Compiled) Query() symcc.Query {
	return symcc.Query{Environment: c.Environment(), Script: c.Script, Principal: c.Principal, Action: c.Action, Resource: c.Resource}
}

// Pinned is the test of the printer on one input: two scripts that pin each symbol to the input's value for it.
type Pinned struct {
	Covered bool   // the theorems speak of the input; if not, the other fields are empty
	Agrees  string // says that each term has the value that the model means by it, so it must be satisfiable
	Differs string // says that some term has another value, so it must not be
	Terms   int
}

// Compile has the proved compiler list the environments, link the templates and write a query for each environment.
// An error matches [symcc.ErrInvalid], [symcc.ErrInexpressible] or [symcc.ErrBug] where that is its cause.
func (o *Oracle) Compile(ctx context.Context, property symcc.Property, question symcc.Question) ([]Compiled, error) {
	if err := checkCompilable(question.Schema); err != nil {
		return nil, err
	}
	q := newEncoder("compile", o.forms)
	q.schema(question.Schema)
	q.question(property, question)
	compiled, err := ask(ctx, o, q, func(d *decoder) []Compiled {
		return list(d, func() Compiled {
			parts := exactly(d, 5, d.string)
			return Compiled{Principal: parts[0], Action: value.EntityUID{Type: parts[1], ID: parts[2]}, Resource: parts[3], Script: parts[4]}
		})
	})
	return compiled, inTermsOfSymcc(err)
}

// Pin writes the test of the printer for a question, in the environment of the input's request. It fails as Compile does.
func (o *Oracle) Pin(ctx context.Context, property symcc.Property, question symcc.Question, in symcc.Input) (Pinned, error) {
	if err := checkCompilable(question.Schema); err != nil {
		return Pinned{}, err
	}
	q := newEncoder("pin", o.forms)
	q.data(Data{Schema: question.Schema, Entities: in.Entities, Requests: []ast.Request{in.Request}})
	q.question(property, question)
	pinned, err := ask(ctx, o, q, func(d *decoder) Pinned {
		d.expect('[')
		defer d.expect(']')
		if d.at(']') {
			return Pinned{}
		}
		return Pinned{Covered: true, Agrees: d.string(), Differs: d.string(), Terms: int(d.long())}
	})
	return pinned, inTermsOfSymcc(err)
}

// AllowsView says for each request whether the policies allow it, when they see only what the data's schema allows
// of it and of the entities. Neither need conform.
func (o *Oracle) AllowsView(ctx context.Context, data Data, policies ast.PolicySet) ([]bool, error) {
	if data.Schema == nil {
		return nil, errNoSchema
	}
	q := newEncoder("view", o.forms)
	q.data(data)
	q.policySet(policies)
	return ask(ctx, o, q, func(d *decoder) []bool { return exactly(d, len(data.Requests), d.bool) })
}

// question writes all of a question but its schema.
func (q *encoder) question(property symcc.Property, question symcc.Question) {
	q.set("property", string(property))
	q.set("absentEntities", question.AbsentEntities)
	name := func(entityType string) any { return entityType }
	q.set("onlyPrincipals", named(question.PrincipalType, question.PrincipalTypes, name))
	q.set("onlyActions", named(question.Action, question.Actions, func(uid value.EntityUID) any { return q.uid(uid) }))
	q.set("onlyResources", named(question.ResourceType, question.ResourceTypes, name))
	q.policySet(question.Policies)
	q.fields = append(q.fields, `,"other":{"":null`...) // set writes a comma first, so the object needs a first key
	q.policySet(question.Other)
	q.fields = append(q.fields, '}')
}

// named encodes the names to which a question is narrowed: one, unless it is the zero value, and a list of more.
func named[T comparable](one T, more []T, encode func(T) any) row {
	var zero T
	names := row{}
	if one != zero {
		names = append(names, encode(one))
	}
	for _, name := range more {
		names = append(names, encode(name))
	}
	return names
}

var symccErrors = map[Reason]error{InvalidPolicy: symcc.ErrInvalid, BadCharacter: symcc.ErrInexpressible, IllSorted: symcc.ErrBug}

func inTermsOfSymcc(err error) error {
	if refusal, refused := errors.AsType[*Refusal](err); refused && symccErrors[refusal.Reason] != nil {
		return fmt.Errorf("%w: %w", err, symccErrors[refusal.Reason])
	}
	return err
}
