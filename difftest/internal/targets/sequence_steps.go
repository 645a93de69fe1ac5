package targets

import (
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// A sequence starts with a case's policies and entities, and its steps are the case's expressions. Each is a record of one
// attribute, such as {remove: "policy1"}. So a stored case holds its steps, and the minimizer drops and simplifies them.
// An expression of any other form is passed over.
const (
	stepAdd     = "add"     // the id of one of the case's policies, templates or links
	stepRemove  = "remove"  // likewise
	stepReplace = "replace" // {id: …, like: …}, where like is the case's policy that gives the content
	stepMerge   = "merge"   // a list of ids
	stepWith    = "with"    // a list of {uid: …, like: …, parents: […]}, where like is the case's entity that gives the content
	stepOverlay = "overlay" // likewise
	stepWithout = "without" // a list of entities
	stepReload  = "reload"  // "trees", "json", "values" or "changes": a new store with the same content
	stepBack    = "back"    // how many stores back to go
)

func record(name string, content *ast.Expr) *ast.Expr {
	return ast.Record([]string{name}, []*ast.Expr{content})
}
func entityLiteral(uid value.EntityUID) *ast.Expr { return ast.Literal(value.Entity(uid)) }
func entityList(uids []value.EntityUID) *ast.Expr {
	return ast.New(ast.OpSet, each.Of(uids, entityLiteral)...)
}

// attribute returns an attribute of a record literal, or an expression with nothing in it.
func attribute(e *ast.Expr, name string) *ast.Expr {
	if at := slices.Index(e.Names, name); at >= 0 && e.Op == ast.OpRecord {
		return e.Args[at]
	}
	return &ast.Expr{}
}

func entitiesIn(list *ast.Expr) (uids []value.EntityUID) {
	for _, e := range list.Args {
		if e.Value.Kind() == value.KindEntity {
			uids = append(uids, e.Value.AsEntity())
		}
	}
	return uids
}

func sequences() *rapid.Generator[gen.Case] {
	starts := rapid.OneOf(gen.Authorize(), gen.WellTyped(), gen.Roles(), gen.Slicing())
	return rapid.Custom(func(t *rapid.T) gen.Case {
		c := starts.Draw(t, "start")
		d := newStepDrawer(t, c)
		for range rapid.IntRange(3, 14).Draw(t, "steps") {
			c.Exprs = append(c.Exprs, d.step())
		}
		return c
	})
}

type stepDrawer struct {
	t        *rapid.T
	c        gen.Case
	ids      []string
	removed  []string
	relevant []value.EntityUID // those of the requests, and their ancestors
	all      []value.EntityUID
	parents  []value.EntityUID // those that earlier steps gave a child
}

func newStepDrawer(t *rapid.T, c gen.Case) *stepDrawer {
	d := &stepDrawer{t: t, c: c, ids: common.IDsOf(c.Policies), all: each.Of(c.Entities, func(e ast.Entity) value.EntityUID { return e.UID })}
	for _, r := range c.Requests {
		d.relevant = append(d.relevant, r.Principal, r.Action, r.Resource)
	}
	for i := 0; i < len(d.relevant) && i < 100; i++ {
		d.relevant = append(d.relevant, declarationOf(c.Entities, d.relevant[i]).Parents...)
	}
	d.all = append(d.all, d.relevant...)
	return d
}

// declarationOf gives an entity that is not declared no content.
func declarationOf(entities []ast.Entity, uid value.EntityUID) ast.Entity {
	if at := slices.IndexFunc(entities, func(e ast.Entity) bool { return e.UID == uid }); at >= 0 {
		return entities[at]
	}
	return ast.Entity{UID: uid}
}

// below draws evenly, where rapid's own ranges favour their ends.
func (d *stepDrawer) below(limit int) int {
	return int(rapid.Uint64().Draw(d.t, "choice") * 0x9e3779b97f4a7c15 >> 33 % uint64(limit))
}

func (d *stepDrawer) entity() value.EntityUID {
	if len(d.parents) > 0 && d.below(4) == 0 {
		return d.parents[d.below(len(d.parents))]
	}
	if d.below(4) > 0 {
		return d.relevant[d.below(len(d.relevant))]
	}
	return d.all[d.below(len(d.all))]
}

func (d *stepDrawer) step() *ast.Expr {
	switch kind := d.below(24) - 4; {
	case kind < 0 && len(d.ids) > 0:
		return d.policyStep(kind%2 == 0)
	case 0 <= kind && kind < 3 && len(d.ids) > 0:
		id := d.ids[d.below(len(d.ids))]
		if at := slices.IndexFunc(d.c.Policies.Links, func(l ast.Link) bool { return slices.Contains(d.removed, l.ID) }); at >= 0 && kind == 0 {
			id = d.c.Policies.Links[at].TemplateID
		}
		d.removed = append(d.removed, id)
		return record(stepRemove, stringLiteral(id))
	case kind < 6 && len(d.removed) > 0:
		return record(stepAdd, stringLiteral(d.removed[d.below(len(d.removed))]))
	case kind < 8 || len(d.relevant) == 0:
		return record(stepBack, ast.Literal(value.Long(int64(1+d.below(3)))))
	case kind < 9:
		return record(stepReload, stringLiteral(impl.ReloadRoutes[d.below(len(impl.ReloadRoutes))]))
	case kind < 11:
		return record(stepWithout, entityList([]value.EntityUID{d.entity(), d.entity()}[:1+d.below(2)]))
	case kind < 14:
		return record(stepOverlay, d.declarations())
	}
	return record(stepWith, d.declarations())
}

func stringLiteral(s string) *ast.Expr { return ast.Literal(value.String(s)) }

func (d *stepDrawer) policyStep(merges bool) *ast.Expr {
	if merges && len(d.removed) > 0 {
		return record(stepMerge, ast.New(ast.OpSet, each.Of(d.removed, stringLiteral)...))
	}
	return record(stepReplace, ast.Record([]string{"id", "like"}, []*ast.Expr{stringLiteral(d.ids[d.below(len(d.ids))]), stringLiteral(d.ids[d.below(len(d.ids))])}))
}

func (d *stepDrawer) declarations() *ast.Expr {
	list := ast.New(ast.OpSet)
	for range []int{1, 1, 1, 2, 3, 8}[d.below(6)] {
		uid, other := d.entity(), d.entity()
		for tries := 0; tries < 3 && (other == uid || other.IsAction() != uid.IsAction()); tries++ { // most such changes are refused
			other = d.entity()
		}
		like, parents := uid, slices.Clone(declarationOf(d.c.Entities, uid).Parents)
		switch d.below(8) {
		case 0:
			like = other
		case 1:
			parents = parents[:len(parents)/2]
		case 2:
			parents = declarationOf(d.c.Entities, other).Parents
		case 3, 4:
			parents = append(parents, other)
		case 5: // a new entity comes between it and another's parents
			between := value.EntityUID{Type: other.Type, ID: other.ID + " too"}
			list.Args = append(list.Args, declaration(between, other, append(slices.Clone(declarationOf(d.c.Entities, other).Parents), other)))
			parents, d.relevant = []value.EntityUID{between}, append(d.relevant, between)
		}
		list.Args = append(list.Args, declaration(uid, like, parents))
		d.parents = append(d.parents, parents[max(0, len(parents)-1):]...)
	}
	return list
}

func declaration(uid, like value.EntityUID, parents []value.EntityUID) *ast.Expr {
	return ast.Record([]string{"uid", "like", "parents"}, []*ast.Expr{entityLiteral(uid), entityLiteral(like), entityList(parents)})
}
