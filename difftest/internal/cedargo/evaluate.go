package cedargo

import (
	"fmt"
	"strings"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/ast"
	tree "github.com/cedar-policy/cedar-go/x/exp/ast"
	"github.com/cedar-policy/cedar-go/x/exp/eval"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func init() {
	operations[protocol.Evaluate] = handler(evaluate)
	valueOfText = func(text string) (cedar.Value, error) {
		e, err := parseExpression(text)
		if err != nil {
			return nil, err
		}
		return eval.Eval(e, eval.Env{Entities: cedar.EntityMap{}})
	}
	addConverter("value", convertValue)
	addRoute("value", "parts")
}

func parseExpression(text string) (tree.IsNode, error) {
	var policy cedar.Policy
	if err := policy.UnmarshalCedar([]byte("permit (principal, action, resource) when { " + text + " };")); err != nil {
		return nil, err
	}
	return policy.AST().Conditions[0].Body, nil
}

func evaluate(query *protocol.Query) (_ protocol.Reply, err error) {
	exprs := make([]tree.IsNode, len(query.Expressions))
	for i, text := range query.Expressions {
		if exprs[i], err = parseExpression(text); err != nil {
			return protocol.Reply{}, err
		}
	}
	return eachRequest(query, func(entities cedar.EntityMap, request cedar.Request) protocol.Response {
		results := make([]protocol.Result, len(exprs))
		for i, e := range exprs {
			results[i] = resultOf(e, entities, request)
		}
		return protocol.Response{Results: results}
	})
}

// resultOf evaluates an expression alone, and then within a policy, where its constants are folded.
// If the two differ, it gives a result that is wrong whichever of them is.
func resultOf(e tree.IsNode, entities cedar.EntityMap, r cedar.Request) protocol.Result {
	v, err := eval.Eval(e, eval.Env{Entities: entities, Principal: r.Principal, Action: r.Action, Resource: r.Resource, Context: r.Context})
	if err != nil {
		v = cedar.True
	}
	probe := cedar.NewPolicyFromAST((*ast.Policy)(tree.Permit().When(tree.NewNode(e).Equal(tree.Value(v)))))
	decision, diagnostic := cedar.Authorize(cedar.PolicyMap{"probe": probe}, entities, r)
	switch failsFolded := len(diagnostic.Errors) > 0; {
	case err != nil && failsFolded:
		return protocol.Result{Error: new(err.Error())}
	case err == nil && decision == cedar.Allow:
		return protocol.Result{Value: spell(v, nil)}
	}
	return protocol.Result{Value: quote("one result alone, and another with its constants folded")}
}

// spell writes a value by its content, since cedar-go prints some in forms that only it can read.
// Special, if it is not nil, may write a part in its own way.
func spell(v cedar.Value, special func(cedar.Value) (string, bool)) string {
	if special != nil {
		if text, isSpecial := special(v); isSpecial {
			return text
		}
	}
	var parts []string
	switch v := v.(type) {
	case cedar.Boolean, cedar.Long:
		return v.String()
	case cedar.String:
		return quote(string(v))
	case cedar.EntityUID:
		return string(v.Type) + "::" + quote(string(v.ID))
	case cedar.Set:
		for element := range v.All() {
			parts = append(parts, spell(element, special))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case cedar.Record:
		for name, attr := range v.All() {
			parts = append(parts, quote(string(name))+": "+spell(attr, special))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	case cedar.IPAddr:
		return fmt.Sprintf(`ip("%s/%d")`, v.Prefix().Addr().StringExpanded(), v.Prefix().Bits())
	case cedar.Datetime:
		return fmt.Sprintf(`datetime("1970-01-01").offset(duration("%dms"))`, v.Milliseconds())
	case cedar.Duration:
		return fmt.Sprintf(`duration("%dms")`, v.ToMilliseconds())
	case cedar.Decimal:
		return "decimal(" + quote(v.String()) + ")"
	}
	return quote(fmt.Sprintf("no Cedar value: %T %v", v, v))
}

func quote(text string) string {
	quoted := []byte{'"'}
	for _, r := range text {
		if r < ' ' || r > '~' || r == '"' || r == '\\' {
			quoted = fmt.Appendf(quoted, `\u{%x}`, r)
		} else {
			quoted = append(quoted, byte(r))
		}
	}
	return string(append(quoted, '"'))
}
