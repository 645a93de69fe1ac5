package impl

import (
	"encoding/json"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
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
	if form.JSON && c.Schema != nil {
		c = WithImplicitData(c)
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

// WithImplicitData rewrites a case's data so that it prints in the short forms that its schema allows.
func WithImplicitData(c gen.Case) gen.Case {
	entities, requests := make([]ast.Entity, len(c.Entities)), make([]ast.Request, len(c.Requests))
	for i, entity := range c.Entities {
		if declared := c.Schema.EntityType(entity.UID.Type); declared != nil {
			entity.Attrs = implicit(entity.Attrs, declared.Attrs)
			entity.Tags = mapArgs(entity.Tags, func(int) *schema.Type { return declared.Tags })
		}
		entities[i] = entity
	}
	for i, request := range c.Requests {
		if action := c.Schema.Action(request.Action); action != nil {
			request.Context = implicit(request.Context, action.Context)
		}
		requests[i] = request
	}
	c.Entities, c.Requests = entities, requests
	return c
}

func implicit(e *ast.Expr, t *schema.Type) *ast.Expr {
	text := func(s string) *ast.Expr { return ast.Literal(value.String(s)) }
	switch {
	case e == nil || t == nil:
		return e
	case t.Kind == schema.Entity && e.Value.Kind() == value.KindEntity:
		return ast.Record([]string{"type", "id"}, []*ast.Expr{text(e.Value.AsEntity().Type), text(e.Value.AsEntity().ID)})
	case t.Kind == schema.Extension && e.Op == ast.OpCall && e.Name == extension.Constructor(t.Name).Name &&
		len(e.Args) == 1 && e.Args[0].Value.Kind() == value.KindString:
		if len(e.Args[0].Value.AsString())%2 == 0 { // there are two short forms, and the text picks one
			return e.Args[0]
		}
		return ast.Record([]string{"fn", "arg"}, []*ast.Expr{text(e.Name), e.Args[0]})
	case t.Kind == schema.Set && e.Op == ast.OpSet:
		return mapArgs(e, func(int) *schema.Type { return t.Element })
	case t.Kind == schema.Record && e.Op == ast.OpRecord:
		return mapArgs(e, func(i int) *schema.Type {
			attr, _ := t.Attr(e.Names[i])
			return attr.Type
		})
	}
	return e
}

func mapArgs(e *ast.Expr, typeOf func(int) *schema.Type) *ast.Expr {
	if e == nil {
		return nil
	}
	args := make([]*ast.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = implicit(arg, typeOf(i))
	}
	return e.WithArgs(args...)
}
