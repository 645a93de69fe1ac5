package impl

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func putPolicies(query *protocol.Query, c gen.Case, form Form) (err error) {
	query.Policies, query.Templates, query.Links = []protocol.Policy{}, []protocol.Policy{}, []protocol.Link{}
	var statements []string
	if form.Respelt && !form.JSON {
		statements = Statements(c.Raw.Text)
	}
	for i, policy := range c.Policies.Policies {
		document := protocol.Policy{ID: policy.ID}
		switch written, isWritten := writtenPolicy(c, i); {
		case isWritten:
			document = written
		case form.Respelt && form.JSON:
			if document.JSON, err = RespeltJSON(policy); err != nil {
				return err
			}
		case form.Respelt:
			document.Text = statements[i]
		case form.Long:
			document.Text = withLongString(policy)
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
	if form.Long && c.Schema == nil {
		c.Entities = append([]ast.Entity{bulkyEntity()}, c.Entities...)
	} else if form.Long {
		c.SchemaText = paddedSchema(c.SchemaText)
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

// wireUIDs never gives nil, which would be null on the wire.
func wireUIDs(uids []value.EntityUID) []protocol.UID {
	return append([]protocol.UID{}, each.Of(uids, func(uid value.EntityUID) protocol.UID { return protocol.UID(uid) })...)
}

func engineUIDs(uids []protocol.UID) []value.EntityUID {
	return each.Of(uids, func(uid protocol.UID) value.EntityUID { return value.EntityUID(uid) })
}

// Fingerprint stands for a printed document in an answer. It is the same for any order of the document's parts,
// since a printer may take that from a hash table.
func Fingerprint(text string) string {
	var counts [256]int
	for i := range len(text) {
		counts[text[i]]++
	}
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, counts)))
}
