package oracle

import (
	"context"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// NoLevel is the level of a policy that is valid at none.
const NoLevel = -1

// Levels returns the least level of each policy or template, and then of each link.
func (o *Oracle) Levels(ctx context.Context, s *schema.Schema, policies ast.PolicySet) ([]int, error) {
	if s == nil {
		return nil, errNoSchema
	}
	q := newEncoder("levels", o.forms)
	q.schema(s)
	q.policySet(policies)
	return ask(ctx, o, q, func(d *decoder) []int {
		return exactly(d, len(policies.Policies)+len(policies.Links), func() int { return int(d.long()) })
	})
}

// Rows is the answer to one request, as words. The queries that give it refuse all that does not conform or validate.
type Rows = [][]string

// Word is how an entity's name stands in [Rows].
func Word(uid value.EntityUID) string { return uid.Type + " " + uid.ID }

// EntitySlice returns a row for each entity of a request's slice: its name, then its ancestors.
func (o *Oracle) EntitySlice(ctx context.Context, data Data, level int) ([]Rows, error) {
	return o.rows(ctx, "entity-slice", data, ast.PolicySet{}, func(q *encoder) { q.set("level", level) })
}

// Knowledge says which parts of the requests and the entities a partial evaluation may use. The actions are known.
type Knowledge struct {
	HidePrincipal, HideResource, HideContext bool
	Attrs, Tags, Ancestors                   []value.EntityUID
}

// Partial returns a row with allow, deny or unknown and the determining policies, and then one for each policy: its id,
// and true, false, error or open. If the known part fails the model's test of consistency, the one word is inconsistent.
func (o *Oracle) Partial(ctx context.Context, data Data, policies ast.PolicySet, known Knowledge) ([]Rows, error) {
	return o.rows(ctx, "partial", data, policies, func(q *encoder) {
		q.set("hidePrincipal", known.HidePrincipal)
		q.set("hideResource", known.HideResource)
		q.set("hideContext", known.HideContext)
		q.set("knownAttrs", rowOf(known.Attrs, q.uid))
		q.set("knownTags", rowOf(known.Tags, q.uid))
		q.set("knownAncestors", rowOf(known.Ancestors, q.uid))
	})
}

// Permissions returns four rows: the principals and the resources that are allowed in the place of the request's, and the
// actions with the request's context and with an unknown one. Before each action stands allow or unknown.
func (o *Oracle) Permissions(ctx context.Context, data Data, policies ast.PolicySet) ([]Rows, error) {
	return o.rows(ctx, "permissions", data, policies, func(*encoder) {})
}

// Loading returns a row for each batch that loading on demand asks for. An entity may be in one more than once.
func (o *Oracle) Loading(ctx context.Context, data Data, policies ast.PolicySet) ([]Rows, error) {
	return o.rows(ctx, "loading", data, policies, func(*encoder) {})
}

func (o *Oracle) rows(ctx context.Context, query string, data Data, policies ast.PolicySet, more func(*encoder)) ([]Rows, error) {
	if data.Schema == nil {
		return nil, errNoSchema
	}
	data.Unchecked = false
	q := newEncoder(query, o.forms)
	q.data(data)
	q.policySet(policies)
	more(q)
	return ask(ctx, o, q, func(d *decoder) []Rows {
		return exactly(d, len(data.Requests), func() Rows {
			return list(d, func() []string { return list(d, d.string) })
		})
	})
}
