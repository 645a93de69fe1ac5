package oracle

import (
	"encoding/json"
	"fmt"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// encoder writes one query in the format that spec/lean/Oracle/Decode.lean reads. It translates and
// decides nothing: sugar, links and data are all left to the model.
type encoder struct {
	fields map[string]any
	forms  map[string]int
	err    error

	uids, exprs, types table
	exprAt             map[*ast.Expr]node
	typeAt             map[*schema.Type]int
}

// row is a JSON array.
type row = []any

func newEncoder(query string, forms map[string]int) *encoder {
	return &encoder{
		fields: map[string]any{"query": query}, forms: forms,
		exprAt: map[*ast.Expr]node{}, typeAt: map[*schema.Type]int{},
	}
}

func (q *encoder) line() ([]byte, error) {
	if q.err != nil {
		return nil, q.err
	}
	q.fields["uids"], q.fields["exprs"], q.fields["types"] = q.uids.json(), q.exprs.json(), q.types.json()
	line, err := json.Marshal(q.fields)
	return append(line, '\n'), err
}

func (q *encoder) fail(format string, args ...any) {
	if q.err == nil {
		q.err = fmt.Errorf(format, args...)
	}
}

// text refuses what is not UTF-8, which JSON would change without a word.
func (q *encoder) text(s string) string {
	if !utf8.ValidString(s) {
		q.fail("%q is not UTF-8", s)
	}
	return s
}

// each is never nil, which would be written as null.
func each[A, B any](items []A, f func(A) B) []B {
	mapped := make([]B, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}

func (q *encoder) uid(uid value.EntityUID) int {
	return q.uids.add(row{q.text(uid.Type), q.text(uid.ID)})
}

func (q *encoder) optionalUID(uid *value.EntityUID) any {
	if uid == nil {
		return nil
	}
	return q.uid(*uid)
}

func (q *encoder) optionalExpr(e *ast.Expr) any {
	if e == nil {
		return nil
	}
	return q.expr(e)
}

func (q *encoder) data(data Data) {
	q.fields["entities"] = each(data.Entities, func(e ast.Entity) row {
		written := row{q.uid(e.UID), q.optionalExpr(e.Attrs), q.optionalExpr(e.Tags)}
		for _, parent := range e.Parents {
			written = append(written, q.uid(parent))
		}
		return written
	})
	q.fields["requests"] = each(data.Requests, func(r ast.Request) row {
		return row{q.uid(r.Principal), q.uid(r.Action), q.uid(r.Resource), q.optionalExpr(r.Context)}
	})
	switch {
	case data.Schema == nil:
	case data.Unchecked:
		q.fields["entityTypes"] = row{}
		q.fields["actions"] = each(data.Schema.Actions(), q.actionAndGroups)
	default:
		q.fields["check"] = true
		q.schema(data.Schema)
	}
}

func (q *encoder) policySet(set ast.PolicySet) {
	q.fields["policies"] = each(set.Policies, func(p *ast.Policy) row {
		written := row{q.text(p.ID), p.Effect == ast.Permit, q.scope(p.Principal), q.scope(p.Action), q.scope(p.Resource)}
		for _, condition := range p.Conditions {
			written = append(written, row{!condition.Unless, q.expr(condition.Body)})
		}
		return written
	})
	q.fields["links"] = each(set.Links, func(l ast.Link) row {
		return row{q.text(l.TemplateID), q.text(l.ID), q.optionalUID(l.Principal), q.optionalUID(l.Resource)}
	})
}

func (q *encoder) scope(s ast.Scope) row {
	entity := func() any {
		if s.Slot {
			return nil
		}
		return q.uid(s.Entity)
	}
	switch {
	case s.Is == "" && s.Op == ast.ScopeAny:
		return row{}
	case s.Is == "" && s.Op == ast.ScopeEq:
		return row{"==", entity()}
	case s.Is == "" && s.Op == ast.ScopeIn:
		return row{"in", entity()}
	case s.Is == "" && s.Op == ast.ScopeInList:
		return row{"in", each(s.List, q.uid)}
	case s.Op == ast.ScopeAny:
		return row{"is", q.text(s.Is)}
	case s.Op == ast.ScopeIn:
		return row{"is", q.text(s.Is), entity()}
	}
	q.fail("a scope has `is` with a comparison other than `in`")
	return nil
}

func (q *encoder) schema(s *schema.Schema) {
	q.fields["entityTypes"] = each(s.EntityTypes(), func(t *schema.EntityType) row {
		var tags, enum any
		if t.Tags != nil {
			tags = q.typ(t.Tags)
		}
		if len(t.Enum) > 0 {
			enum = each(t.Enum, q.text)
		}
		return row{q.text(t.Name), each(t.Parents, q.text), q.typ(t.Attrs), tags, enum}
	})
	q.fields["actions"] = each(s.Actions(), func(a *schema.Action) row {
		return append(q.actionAndGroups(a), each(a.Principals, q.text), each(a.Resources, q.text), q.typ(a.Context))
	})
}

func (q *encoder) actionAndGroups(a *schema.Action) row {
	return row{q.uid(a.UID), each(a.Parents, q.uid)}
}

func (q *encoder) typ(t *schema.Type) int {
	if index, ok := q.typeAt[t]; ok {
		return index
	}
	var written row
	switch t.Kind {
	case schema.Bool:
		written = row{"Bool"}
	case schema.Long:
		written = row{"Long"}
	case schema.String:
		written = row{"String"}
	case schema.Entity:
		written = row{"Entity", q.text(t.Name)}
	case schema.Extension:
		written = row{q.text(t.Name)}
	case schema.Set:
		written = row{"Set", q.typ(t.Element)}
	case schema.Record:
		written = row{"Record"}
		for _, attr := range t.Attrs {
			written = append(written, row{q.text(attr.Name), !attr.Optional, q.typ(attr.Type)})
		}
	default:
		q.fail("a schema declares the type %v", t)
	}
	q.typeAt[t] = q.types.add(written)
	return q.typeAt[t]
}
