package impl

import (
	"context"
	"fmt"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// Level is the name of the operation.
const Level = "level"

// Least is the least level at which policies are valid, or -1 if there is none.
type Least struct {
	Level int
	Given bool // the implementation need not say
}

func (l Least) String() string { return fmt.Sprint(l.Level, l.Given) }

// Level says whether the case's policies are valid at a level.
func (i Implementation) Level(ctx context.Context, c gen.Case, level int) (With[Least], error) {
	return withContent[Least](levelValidation.ask(ctx, i, atLevel{c, level}))
}

type atLevel struct {
	gen.Case
	level int
}

type levelQuery struct {
	protocol.Query
	Level int `json:"level"`
}

type levelReply struct {
	protocol.Reply
	Least *int `json:"least,omitzero"`
}

var levelValidation = define(operation[atLevel, *levelQuery, *levelReply]{
	name:   Level,
	offers: []string{Level},
	needs:  func(atLevel) []string { return []string{Level} },
	write: func(in atLevel) (*levelQuery, error) {
		query := &levelQuery{protocol.Query{Schema: in.SchemaText}, in.level}
		return query, putPolicies(&query.Query, in.Case, Form{})
	},
	read: func(_ atLevel, given *levelReply) (Answer, error) {
		answer, err := readValidity(&given.Reply)
		if given.Least != nil {
			answer.Content = Least{*given.Least, true}
		}
		return answer, err
	},
	byEngine: func(query *levelQuery) (*levelReply, error) {
		s, set, err := engineValidationInput(&query.Query)
		if err != nil {
			return nil, err
		}
		least, exists := engine.Level(s, set)
		if !exists {
			least = -1
		}
		return &levelReply{*engineValidity(engine.ValidateAtLevel(s, set, query.Level)), &least}, nil
	},
	policies: func(in *atLevel) *ast.PolicySet { return &in.Policies },
	examples: func() []example[atLevel] {
		c := exampleCase(true)
		return []example[atLevel]{{"at its level", atLevel{c, 1}, `{"valid": true}`}, {"below its level", atLevel{c, 0}, `{"valid": false}`}}
	},
})
