package world

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// Given is a user's application, as worlds are made from it. It is immutable.
type Given struct {
	schema   *schema.Schema // with this package's own values for the types that have no parts
	names    []string       // of attributes
	entities map[value.EntityUID]ast.Entity
	ids      map[string][]string // by type: those of the entities, and those that the policies mention
	tagKeys  []string
	literals map[*schema.Type][]*Datum
}

// NewGiven takes a schema, with policies that validate and entities that conform; there may be none of either.
func NewGiven(s *schema.Schema, policies []*ast.Policy, entities []ast.Entity) *Given {
	g := &Given{entities: map[value.EntityUID]ast.Entity{}, ids: map[string][]string{}, literals: map[*schema.Type][]*Datum{}}
	g.schema = g.internSchema(s)
	for _, policy := range policies {
		for _, scope := range []ast.Scope{policy.Principal, policy.Resource} {
			g.ids[scope.Entity.Type] = append(g.ids[scope.Entity.Type], scope.Entity.ID)
		}
		for _, condition := range policy.Conditions {
			g.noteLiterals(condition.Body)
		}
	}
	for _, entity := range entities {
		g.entities[entity.UID], g.ids[entity.UID.Type] = entity, append(g.ids[entity.UID.Type], entity.UID.ID)
		if entity.Tags != nil {
			g.tagKeys = append(g.tagKeys, entity.Tags.Names...)
		}
	}
	for entityType, ids := range g.ids {
		g.ids[entityType] = sortedSet(ids)
	}
	g.names, g.tagKeys = sortedSet(g.names), sortedSet(g.tagKeys)
	return g
}

func sortedSet(items []string) []string { return slices.Compact(slices.Sorted(slices.Values(items))) }

func (g *Given) internSchema(s *schema.Schema) *schema.Schema {
	interned := map[*schema.Type]*schema.Type{}
	var types []*schema.EntityType
	for _, declared := range s.EntityTypes() {
		t := *declared
		t.Attrs, t.Tags = g.intern(t.Attrs, interned), g.intern(t.Tags, interned)
		types = append(types, &t)
	}
	var actions []*schema.Action
	for _, declared := range s.Actions() {
		action := *declared
		action.Context = g.intern(action.Context, interned)
		actions = append(actions, &action)
	}
	return schema.New(types, actions)
}

func (g *Given) intern(t *schema.Type, interned map[*schema.Type]*schema.Type) *schema.Type {
	if t == nil || interned[t] != nil {
		return interned[t]
	}
	for _, own := range append([]*schema.Type{Bool, Long, String}, Extensions...) {
		if own.Kind == t.Kind && own.Name == t.Name {
			return own
		}
	}
	copied := &schema.Type{Kind: t.Kind, Name: t.Name, Element: g.intern(t.Element, interned), Attrs: slices.Clone(t.Attrs)}
	for i, attr := range copied.Attrs {
		copied.Attrs[i].Type, g.names = g.intern(attr.Type, interned), append(g.names, attr.Name)
	}
	interned[t] = copied
	return copied
}

func (g *Given) noteLiterals(root *ast.Expr) {
	note := func(datum *Datum) { g.literals[datum.Type] = append(g.literals[datum.Type], datum) }
	for e := range root.All() {
		switch {
		case e.Value.Kind() == value.KindEntity:
			g.ids[e.Value.AsEntity().Type] = append(g.ids[e.Value.AsEntity().Type], e.Value.AsEntity().ID)
		case e.Value.Kind() == value.KindLong:
			note(&Datum{Type: Long, Number: e.Value.AsLong()})
		case e.Value.Kind() == value.KindString:
			note(&Datum{Type: String, Text: e.Value.AsString()})
		case e.Op == ast.OpLike:
			note(&Datum{Type: String, Text: strings.Join(e.Pattern, "a")})
		case e.Op == ast.OpHasTag && e.Args[1].Value.Kind() == value.KindString:
			g.tagKeys = append(g.tagKeys, e.Args[1].Value.AsString())
		}
	}
}

// adopt takes the given schema in place of a generated one.
func (w *World) adopt() {
	d, g := w.d, w.Given
	w.Schema, w.actionType = g.schema, g.schema.Actions()[0].UID.Type
	for _, t := range w.Schema.EntityTypes() {
		w.typeNames = append(w.typeNames, t.Name)
	}
	w.Names = append(dice.Some(d, 12, g.names), sample.Name(d))
	w.TagKeys = sortedSet(append(dice.Some(d, 3, g.tagKeys), sample.Name(d)))
	for _, t := range []*schema.Type{Long, String} {
		for range min(len(g.literals[t]), 4) {
			w.palette = append(w.palette, dice.Pick(d, g.literals[t]...))
		}
	}
}

// A store has at most this many of the given entities, beyond the few of each type that it starts from.
const mostPulledIn = 150

// populateGiven makes a store of a few entities of each type, with the given ones that they lead to.
func (w *World) populateGiven() {
	d, g := w.d, w.Given
	var uids []value.EntityUID
	for _, t := range w.Schema.EntityTypes() {
		ids := dice.Some(d, 3, t.Enum)
		if t.Enum == nil {
			ids = dice.Some(d, 2, g.ids[t.Name])
			ids = append(ids, dice.Some(d, max(2-len(ids), d.Below(2)), []string{"a", "b", "alice"})...)
		}
		w.ids[t.Name] = sortedSet(ids)
		for _, id := range w.ids[t.Name] {
			uids = append(uids, value.EntityUID{Type: t.Name, ID: id})
		}
	}
	for _, action := range w.Schema.Actions() {
		w.ids[action.UID.Type], w.parents[action.UID] = append(w.ids[action.UID.Type], action.UID.ID), action.Parents
	}
	for next, limit := 0, len(uids)+mostPulledIn; next < len(uids); next++ {
		entity, isGiven := g.entities[uids[next]]
		if !isGiven {
			w.Entities = append(w.Entities, w.entity(uids[next]))
			continue
		}
		w.Entities, w.parents[entity.UID] = append(w.Entities, entity), entity.Parents
		for _, uid := range referredTo(entity) {
			if _, held := g.entities[uid]; held && !uid.IsAction() && len(uids) < limit && !slices.Contains(uids, uid) {
				uids = append(uids, uid)
			}
		}
	}
	for i := range w.Entities {
		entity := &w.Entities[i]
		if _, isGiven := g.entities[entity.UID]; isGiven {
			continue
		}
		for _, parentType := range w.Schema.EntityType(entity.UID.Type).Parents {
			if d.Chance(35) {
				w.addParent(entity, w.UID(parentType))
			}
		}
	}
}

func referredTo(entity ast.Entity) []value.EntityUID {
	uids := slices.Clone(entity.Parents)
	for _, data := range []*ast.Expr{entity.Attrs, entity.Tags} {
		for e := range data.All() {
			if e.Value.Kind() == value.KindEntity {
				uids = append(uids, e.Value.AsEntity())
			}
		}
	}
	return uids
}

// Hold returns the place of an entity in the store, after adding it if it is of a declared type. Else it returns -1.
func (w *World) Hold(uid value.EntityUID) int {
	if w.find(uid) < 0 && w.Schema.EntityType(uid.Type) != nil && w.Schema.Declares(uid) {
		w.Entities = append(w.Entities, w.entity(uid))
	}
	return w.find(uid)
}

// Request returns a new request in an environment.
func (w *World) Request(env schema.Environment) ast.Request {
	return ast.Request{Principal: w.UID(env.Principal), Action: env.Action.UID, Resource: w.UID(env.Resource), Context: w.record(env.Action.Context)}
}
