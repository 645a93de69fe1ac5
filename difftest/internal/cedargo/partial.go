package cedargo

import (
	"encoding/json"
	"errors"
	"maps"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/ast"
	tree "github.com/cedar-policy/cedar-go/x/exp/ast"
	"github.com/cedar-policy/cedar-go/x/exp/eval"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func init() {
	operations["partial"], offers = handler(evaluatePartly), append(offers, "partial/untyped")
}

type partialQuery struct {
	protocol.Query
	Request struct {
		Principal, Action, Resource partialUID
		Context                     json.RawMessage
		UnknownAttributes           []cedar.String
	}
}

type partialUID struct {
	Type string
	ID   *string
}

// value names a variable by the expression that it stands for.
func (uid partialUID) value(variable cedar.String) cedar.Value {
	if uid.ID == nil {
		return eval.Variable(variable)
	}
	return entityUID(protocol.UID{Type: uid.Type, ID: *uid.ID})
}

type partialReply struct {
	Decision  string            `json:"decision"`
	Residuals []protocol.Policy `json:"residuals"`
}

// evaluatePartly reaches no decision, since cedar-go takes each policy alone.
func evaluatePartly(query *partialQuery) (partialReply, error) {
	reply, given := partialReply{"unknown", []protocol.Policy{}}, query.Request
	policies, policiesErr := readPolicies(query.Policies)
	entities, entitiesErr := plainReader{}.entities(query.Entities)
	known, contextErr := plainReader{}.context(given.Context, cedar.EntityUID{})
	if err := errors.Join(policiesErr, entitiesErr, contextErr); err != nil {
		return reply, err
	}
	context := maps.Collect(known.All())
	for _, name := range given.UnknownAttributes {
		context[name] = eval.Variable(cedar.String("context[" + quote(string(name)) + "]"))
	}
	env := eval.Env{
		Entities: entities, Context: cedar.NewRecord(context),
		Principal: given.Principal.value("principal"), Action: given.Action.value("action"), Resource: given.Resource.value("resource"),
	}
	for id, policy := range policies {
		askAboutAnother(policy)
		if residual, kept := eval.PartialPolicy(env, (*tree.Policy)(policy.AST())); kept {
			text, err := (&builder{special: inCedar}).policy(residual).MarshalJSON()
			if err != nil {
				return reply, err
			}
			reply.Residuals = append(reply.Residuals, protocol.Policy{ID: string(id), JSON: text})
		}
	}
	return reply, nil
}

// askAboutAnother has a policy evaluated for another request first, which must leave no trace in it.
func askAboutAnother(policy *cedar.Policy) {
	conditions, other := tree.Permit(), cedar.NewEntityUID("Other", "")
	conditions.Conditions = policy.AST().Conditions
	eval.PartialPolicy(eval.Env{Entities: cedar.EntityMap{}, Principal: other, Action: other, Resource: other, Context: eval.Variable("context")}, conditions)
}

// inCedar writes a residual's errors, variables and values as any Cedar can read them.
func inCedar(n tree.IsNode) (ast.Node, bool) {
	if _, fails := eval.ToPartialError(n); fails {
		return ast.Record(nil).Access("error"), true
	}
	literal, isValue := n.(tree.NodeValue)
	if !isValue {
		return ast.Node{}, false
	}
	parsed, err := parseExpression(spell(literal.Value, func(v cedar.Value) (string, bool) {
		name, isVariable := eval.ToVariable(v)
		return string(name), isVariable
	}))
	return ast.Node{Node: tree.NewNode(parsed)}, err == nil
}
