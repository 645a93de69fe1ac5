package oracle

import (
	"fmt"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// encoder writes one query in the format that spec/lean/Oracle/Decode.lean reads. It translates and
// decides nothing: sugar, links and data are all left to the model.
type encoder struct {
	fields []byte // the start of a JSON object
	forms  map[string]int
	err    error

	uids, exprs, types table
	uidAt              map[value.EntityUID]int
	exprAt             map[*ast.Expr]node
	typeAt             map[*schema.Type]int

	scratch []byte // for a table's row
}

var encoders = sync.Pool{New: func() any {
	return &encoder{uidAt: map[value.EntityUID]int{}, exprAt: map[*ast.Expr]node{}, typeAt: map[*schema.Type]int{}}
}}

func newEncoder(query string, forms map[string]int) *encoder {
	q := encoders.Get().(*encoder)
	q.forms, q.err = forms, nil
	q.fields = q.appendText(append(q.fields[:0], `{"query":`...), query)
	return q
}

func (q *encoder) set(key string, item any) {
	q.fields = q.appendJSON(append(q.appendText(append(q.fields, ','), key), ':'), item)
}

// finish returns the query's line. The encoder must not be used again.
func (q *encoder) finish() ([]byte, error) {
	line := slices.Concat(q.fields, []byte(`,"uids":[`), q.uids.rows, []byte(`],"exprs":[`), q.exprs.rows, []byte(`],"types":[`), q.types.rows, []byte("]}\n"))
	err := q.err
	q.uids.reset()
	q.exprs.reset()
	q.types.reset()
	clear(q.uidAt)
	clear(q.exprAt)
	clear(q.typeAt)
	encoders.Put(q)
	return line, err
}

func (q *encoder) fail(format string, args ...any) {
	if q.err == nil {
		q.err = fmt.Errorf(format, args...)
	}
}

func (q *encoder) add(t *table, written row) int {
	q.scratch = q.appendJSON(q.scratch[:0], written)
	return t.add(q.scratch)
}

func (q *encoder) uid(uid value.EntityUID) int {
	index, ok := q.uidAt[uid]
	if !ok {
		index = q.add(&q.uids, row{uid.Type, uid.ID})
		q.uidAt[uid] = index
	}
	return index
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
	q.set("entities", rowOf(data.Entities, func(e ast.Entity) row {
		written := row{q.uid(e.UID), q.optionalExpr(e.Attrs), q.optionalExpr(e.Tags)}
		for _, parent := range e.Parents {
			written = append(written, q.uid(parent))
		}
		return written
	}))
	q.set("requests", rowOf(data.Requests, func(r ast.Request) row {
		return row{q.uid(r.Principal), q.uid(r.Action), q.uid(r.Resource), q.optionalExpr(r.Context)}
	}))
	switch {
	case data.Schema == nil:
	case data.Unchecked:
		q.set("entityTypes", row{})
		q.set("actions", rowOf(data.Schema.Actions(), q.actionAndGroups))
	default:
		q.set("check", true)
		q.schema(data.Schema)
	}
}

func (q *encoder) policySet(set ast.PolicySet) {
	q.set("policies", rowOf(set.Policies, func(p *ast.Policy) row {
		written := row{p.ID, p.Effect == ast.Permit, q.scope(p.Principal), q.scope(p.Action), q.scope(p.Resource)}
		for _, condition := range p.Conditions {
			written = append(written, row{!condition.Unless, q.expr(condition.Body)})
		}
		return written
	}))
	q.set("links", rowOf(set.Links, func(l ast.Link) row {
		return row{l.TemplateID, l.ID, q.optionalUID(l.Principal), q.optionalUID(l.Resource)}
	}))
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
		return row{"in", rowOf(s.List, q.uid)}
	case s.Op == ast.ScopeAny:
		return row{"is", s.Is}
	case s.Op == ast.ScopeIn:
		return row{"is", s.Is, entity()}
	}
	q.fail("a scope has `is` with a comparison other than `in`")
	return nil
}

func (q *encoder) schema(s *schema.Schema) {
	q.set("entityTypes", rowOf(s.EntityTypes(), func(t *schema.EntityType) row {
		var tags, enum any
		if t.Tags != nil {
			tags = q.typ(t.Tags)
		}
		if len(t.Enum) > 0 {
			enum = texts(t.Enum)
		}
		return row{t.Name, texts(t.Parents), q.typ(t.Attrs), tags, enum}
	}))
	q.set("actions", rowOf(s.Actions(), func(a *schema.Action) row {
		return append(q.actionAndGroups(a), texts(a.Principals), texts(a.Resources), q.typ(a.Context))
	}))
}

func (q *encoder) actionAndGroups(a *schema.Action) row {
	return row{q.uid(a.UID), rowOf(a.Parents, q.uid)}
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
		written = row{"Entity", t.Name}
	case schema.Extension:
		written = row{t.Name}
	case schema.Set:
		written = row{"Set", q.typ(t.Element)}
	case schema.Record:
		written = row{"Record"}
		for _, attr := range t.Attrs {
			written = append(written, row{attr.Name, !attr.Optional, q.typ(attr.Type)})
		}
	default:
		q.fail("a schema declares the type %v", t)
	}
	q.typeAt[t] = q.add(&q.types, written)
	return q.typeAt[t]
}
