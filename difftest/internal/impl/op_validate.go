package impl

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// Validate says whether the case's policies are valid against its schema.
func (i Implementation) Validate(ctx context.Context, c gen.Case) (Answer, error) {
	return i.ValidateVia(ctx, c, "")
}

// ValidateVia is [Implementation.Validate] by one of the implementation's routes.
func (i Implementation) ValidateVia(ctx context.Context, c gen.Case, via string) (Answer, error) {
	return validate.ask(ctx, i, routed{c, via})
}

type routed struct {
	gen.Case
	via string
}

var validate = define(operation[routed, *protocol.Query, *protocol.Reply]{
	name: protocol.Validate,
	write: func(c routed) (*protocol.Query, error) {
		query := &protocol.Query{Schema: c.SchemaText, Via: c.via}
		return query, putPolicies(query, c.Case, Form{})
	},
	read:     func(_ routed, given *protocol.Reply) (Answer, error) { return readValidity(given) },
	byEngine: engineValidate,
	byModel:  modelValidate,
	policies: func(c *routed) *ast.PolicySet { return &c.Policies },
	examples: func() []example[routed] {
		invalid := exampleCase(true)
		invalid.Policies = examplePolicies(`permit (principal, action, resource) when { context.absent };`)
		return []example[routed]{{"a valid policy", routed{Case: exampleCase(true)}, `{"valid": true}`}, {"an invalid policy", routed{Case: invalid}, `{"valid": false}`}}
	},
})

func readValidity(given *protocol.Reply) (Answer, error) {
	if given.Valid == nil {
		return Answer{}, errors.New(`it has no "valid"`)
	}
	slices.SortFunc(given.Warnings, func(a, b protocol.Warning) int {
		return cmp.Or(strings.Compare(a.Policy, b.Policy), strings.Compare(a.Kind, b.Kind))
	})
	return Answer{Valid: *given.Valid, Warnings: slices.Compact(given.Warnings), Message: given.Message}, nil
}

func engineValidate(query *protocol.Query) (*protocol.Reply, error) {
	s, set, err := engineValidationInput(query)
	if err != nil {
		return nil, err
	}
	return engineValidity(engine.Validate(s, set)), nil
}

func engineValidationInput(query *protocol.Query) (s *schema.Schema, set ast.PolicySet, err error) {
	if s, err = engineSchema(query); err != nil {
		return nil, set, err
	} else if s == nil {
		s = schema.New(nil, nil)
	}
	if set, err = enginePolicies(query); err == nil {
		_, err = set.Linked()
	}
	return s, set, err
}

func engineValidity(validation engine.Validation) *protocol.Reply {
	reply := &protocol.Reply{Valid: new(validation.Valid()), Warnings: []protocol.Warning{}}
	if err := validation.Err(); err != nil {
		reply.Message = err.Error()
	}
	for _, warning := range validation.Warnings {
		kind := protocol.MisleadingText
		if source.Code(warning) == protocol.NeverApplies {
			kind = protocol.NeverApplies
		}
		reply.Warnings = append(reply.Warnings, protocol.Warning{Policy: warning.PolicyID, Kind: kind})
	}
	return reply
}

func modelValidate(ctx context.Context, m *Model, c routed) (Answer, error) {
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
