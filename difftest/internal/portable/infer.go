package portable

import (
	"maps"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// withInferredSchema gives a case a schema that is guessed from its data, since other runners of stored tests need one.
// Some data fits no schema, so the caller must check the guess.
func withInferredSchema(c gen.Case) (_ gen.Case, inferred bool) {
	if c.Schema != nil {
		return c, false
	}
	defer func() { _ = recover() }() // the engine may panic on this very data
	g := schemaGuess{types: map[string]*schema.EntityType{}, actions: map[value.EntityUID]*schema.Action{}}
	for _, entity := range c.Entities {
		g.declare(entity.UID)
		for _, parent := range entity.Parents {
			g.declare(parent)
		}
		if action := g.actions[entity.UID]; action != nil {
			action.Parents = entity.Parents
			continue
		}
		declared := g.types[entity.UID.Type]
		declared.Parents = sortedSet(append(declared.Parents, each.Of(entity.Parents, func(p value.EntityUID) string { return p.Type })...))
		declared.Attrs = g.widen(declared.Attrs, dataOf(entity.Attrs))
		for _, tag := range dataOf(entity.Tags).Fields() {
			declared.Tags = g.widen(declared.Tags, tag.Value)
		}
	}
	for _, request := range c.Requests {
		for _, uid := range []value.EntityUID{request.Principal, request.Action, request.Resource} {
			g.declare(uid)
		}
		if action := g.actions[request.Action]; action != nil {
			action.Principals = sortedSet(append(action.Principals, request.Principal.Type))
			action.Resources = sortedSet(append(action.Resources, request.Resource.Type))
			action.Context = g.widen(action.Context, dataOf(request.Context))
		}
	}
	text, err := engine.PrintSchema(schema.New(slices.Collect(maps.Values(g.types)), slices.Collect(maps.Values(g.actions))), engine.SchemaCedar)
	if err == nil {
		c.SchemaText = text
		c.Schema, err = engine.ParseSchema("", []byte(text))
	}
	return c, err == nil && text != ""
}

func sortedSet(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// dataOf returns the empty record for none, and for data that cannot be evaluated.
func dataOf(record *ast.Expr) value.Value {
	if record != nil {
		if v, err := engine.Evaluate(record, nil, engine.Request{}); err == nil {
			return v
		}
	}
	return value.Record()
}

type schemaGuess struct {
	types   map[string]*schema.EntityType
	actions map[value.EntityUID]*schema.Action
}

func (g schemaGuess) declare(uid value.EntityUID) {
	if uid.IsAction() && g.actions[uid] == nil {
		g.actions[uid] = &schema.Action{UID: uid, Context: &schema.Type{Kind: schema.Record}}
	} else if !uid.IsAction() && g.types[uid.Type] == nil {
		g.types[uid.Type] = &schema.EntityType{Name: uid.Type, Attrs: &schema.Type{Kind: schema.Record}}
	}
}

// widen returns the value's type, with the attributes of an earlier guess, which may be nil. Every attribute is optional.
func (g schemaGuess) widen(earlier *schema.Type, v value.Value) *schema.Type {
	if earlier == nil {
		earlier = &schema.Type{}
	}
	switch v.Kind() {
	case value.KindLong:
		return &schema.Type{Kind: schema.Long}
	case value.KindString:
		return &schema.Type{Kind: schema.String}
	case value.KindEntity:
		g.declare(v.AsEntity())
		return &schema.Type{Kind: schema.Entity, Name: v.AsEntity().Type}
	case value.KindExtension:
		extensionType, _ := v.AsExtension()
		return &schema.Type{Kind: schema.Extension, Name: extensionType.Name}
	case value.KindSet:
		set := &schema.Type{Kind: schema.Set, Element: earlier.Element}
		if set.Element == nil {
			set.Element = &schema.Type{Kind: schema.Bool}
		}
		for _, element := range v.Elements() {
			set.Element = g.widen(set.Element, element)
		}
		return set
	case value.KindRecord:
		attrs := slices.Clone(earlier.Attrs)
		for _, field := range v.Fields() {
			old, _ := earlier.Attr(field.Name)
			attrs = slices.DeleteFunc(attrs, func(a schema.Attr) bool { return a.Name == field.Name })
			attrs = append(attrs, schema.Attr{Name: field.Name, Type: g.widen(old.Type, field.Value), Optional: true})
		}
		slices.SortFunc(attrs, func(a, b schema.Attr) int { return strings.Compare(a.Name, b.Name) })
		return &schema.Type{Kind: schema.Record, Attrs: attrs}
	default:
		return &schema.Type{Kind: schema.Bool}
	}
}
