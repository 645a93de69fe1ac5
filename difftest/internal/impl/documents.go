package impl

import (
	"encoding/json"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func putPolicies(query *protocol.Query, c gen.Case, form Form) (err error) {
	query.Policies, query.Templates, query.Links = []protocol.Policy{}, []protocol.Policy{}, []protocol.Link{}
	for i, policy := range c.Policies.Policies {
		document := protocol.Policy{ID: policy.ID}
		switch written, isWritten := writtenPolicy(c, i); {
		case isWritten:
			document = written
		case form.Respelt && form.JSON:
			if document.JSON, err = RespeltJSON(policy); err != nil {
				return err
			}
		case form.JSON:
			document.JSON = json.RawMessage(cedarjson.PrintPolicy(policy))
		default:
			document.Text = syntax.PrintPolicy(policy)
		}
		if policy.IsTemplate() {
			query.Templates = append(query.Templates, document)
		} else {
			query.Policies = append(query.Policies, document)
		}
	}
	for _, link := range c.Policies.Links {
		values := map[string]protocol.UID{}
		for slot, uid := range map[string]*value.EntityUID{"?principal": link.Principal, "?resource": link.Resource} {
			if uid != nil {
				values[slot] = protocol.UID(*uid)
			}
		}
		query.Links = append(query.Links, protocol.Link{TemplateID: link.TemplateID, NewID: link.ID, Values: values})
	}
	return nil
}

func putData(query *protocol.Query, c gen.Case, form Form) {
	if form.JSON {
		c = WithImplicitData(c)
	} else {
		c = WithSpeltData(c)
	}
	query.Schema, query.Entities = c.SchemaText, json.RawMessage(cedarjson.PrintEntities(c.Entities))
	query.Requests = make([]protocol.Request, len(c.Requests))
	contexts := map[*ast.Expr]json.RawMessage{} // requests often share one
	for i, r := range c.Requests {
		if contexts[r.Context] == nil {
			contexts[r.Context] = json.RawMessage(cedarjson.PrintData(r.Context))
		}
		query.Requests[i] = protocol.Request{
			Principal: protocol.UID(r.Principal), Action: protocol.UID(r.Action), Resource: protocol.UID(r.Resource),
			Context: contexts[r.Context],
		}
	}
	keepWrittenData(query, c)
}
