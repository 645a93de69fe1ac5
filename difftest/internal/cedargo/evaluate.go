package cedargo

import (
	"fmt"
	"strings"

	"github.com/cedar-policy/cedar-go"
	"github.com/cedar-policy/cedar-go/x/exp/ast"
	"github.com/cedar-policy/cedar-go/x/exp/eval"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func init() { operations[protocol.Evaluate] = handler(evaluate) }

func evaluate(query *protocol.Query) (protocol.Reply, error) {
	var exprs []ast.IsNode
	for _, text := range query.Expressions {
		var policy cedar.Policy
		if err := policy.UnmarshalCedar([]byte("permit (principal, action, resource) when { " + text + " };")); err != nil {
			return protocol.Reply{}, err
		}
		exprs = append(exprs, policy.AST().Conditions[0].Body)
	}
	return eachRequest(query, func(entities cedar.EntityMap, r cedar.Request) protocol.Response {
		env := eval.Env{Entities: entities, Principal: r.Principal, Action: r.Action, Resource: r.Resource, Context: r.Context}
		results := make([]protocol.Result, len(exprs))
		for i, e := range exprs {
			if v, err := eval.Eval(e, env); err != nil {
				results[i].Error = new(err.Error())
			} else {
				results[i].Value = spell(v)
			}
		}
		return protocol.Response{Results: results}
	})
}

// spell writes a value by its content, since cedar-go prints some in forms that only it can read.
func spell(v cedar.Value) string {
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
			parts = append(parts, spell(element))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case cedar.Record:
		for name, attr := range v.All() {
			parts = append(parts, quote(string(name))+": "+spell(attr))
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
