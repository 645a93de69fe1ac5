package analysis

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// schemaChange is one way to change one field of a schema's declarations.
type schemaChange struct {
	field, what string
	effect      changeEffect
	apply       func(*schemaDraft)
}

// changeEffect is how a change bears on the inputs that the two schemas describe together.
type changeEffect uint8

const (
	narrows changeEffect = iota // the original schema describes them all
	extends                     // it describes some of them
	unread                      // likewise, and no policy can tell the two schemas apart
	retypes                     // they have the type that the second schema gives
)

// Each is also made backwards, by swapping the two schemas.
var schemaChanges = []schemaChange{
	{"EntityType.Name", "a new type", unread, func(d *schemaDraft) {
		d.types = append(d.types, &schema.EntityType{Name: "Newcomer", Attrs: &schema.Type{Kind: schema.Record}})
	}},
	{"EntityType.Parents", "a lost parent type", narrows, func(d *schemaDraft) {
		t := d.entityType(func(t *schema.EntityType) bool { return len(t.Parents) > 0 })
		t.Parents = withoutOne(d.choices, t.Parents)
	}},
	{"EntityType.Parents", "a new parent type", extends, func(d *schemaDraft) {
		t := d.entityType(isOpen)
		t.Parents = append(slices.Clip(t.Parents), common.OneOf(d.choices, d.types...).Name)
	}},
	{"EntityType.Enum", "a lost id", narrows, func(d *schemaDraft) {
		t := d.entityType(func(t *schema.EntityType) bool { return len(t.Enum) > 1 })
		if fewer := withoutOne(d.choices, t.Enum); len(fewer) > 0 {
			t.Enum = fewer
		}
	}},
	{"EntityType.Enum", "a new id", extends, func(d *schemaDraft) {
		t := d.entityType(func(t *schema.EntityType) bool { return !isOpen(t) })
		t.Enum = append(slices.Clip(t.Enum), "~ new")
	}},
	{"EntityType.Enum", "a type made an enumeration", narrows, func(d *schemaDraft) {
		t := d.entityType(isOpen)
		*t = schema.EntityType{Name: t.Name, Attrs: &schema.Type{Kind: schema.Record}, Enum: []string{"~ only"}}
		for _, entity := range d.entities {
			if entity.UID.Type == t.Name && d.choices.IntN(2) == 0 {
				t.Enum = append(t.Enum, entity.UID.ID)
			}
		}
	}},
	{"EntityType.Tags", "lost tags", narrows, func(d *schemaDraft) { d.entityType(hasTags).Tags = nil }},
	{"EntityType.Tags", "tags of another type", retypes, func(d *schemaDraft) {
		if t := d.entityType(hasTags); hasTags(t) {
			t.Tags = &schema.Type{Kind: schema.Set, Element: t.Tags}
		}
	}},
	{"EntityType.Attrs", "a new attribute", unread, func(d *schemaDraft) { d.addAttribute(&d.entityType(isOpen).Attrs) }},
	{"Action.Context", "a new attribute of a context", unread, func(d *schemaDraft) { d.addAttribute(&d.action().Context) }},
	{"Attr.Name", "a lost attribute", narrows, func(d *schemaDraft) {
		d.changeAttribute(nil, func(schema.Attr) []schema.Attr { return nil })
	}},
	{"Attr.Optional", "an attribute made required", narrows, func(d *schemaDraft) {
		d.changeAttribute(func(a schema.Attr) bool { return a.Optional }, withOptional(false))
	}},
	{"Attr.Optional", "an attribute made optional", extends, func(d *schemaDraft) {
		d.changeAttribute(func(a schema.Attr) bool { return !a.Optional }, withOptional(true))
	}},
	{"Attr.Type", "an attribute of another type", retypes, func(d *schemaDraft) {
		d.changeAttribute(nil, func(a schema.Attr) []schema.Attr {
			a.Type = &schema.Type{Kind: schema.Set, Element: a.Type}
			return []schema.Attr{a}
		})
	}},
	{"Action.UID", "a new action", extends, func(d *schemaDraft) {
		added := *d.action()
		added.UID.ID += " too"
		d.actions = append(d.actions, &added)
	}},
	{"Action.Principals", "a lost principal type", narrows, func(d *schemaDraft) {
		a := d.action()
		a.Principals = withoutOne(d.choices, a.Principals)
	}},
	{"Action.Resources", "a lost resource type", narrows, func(d *schemaDraft) {
		a := d.action()
		a.Resources = withoutOne(d.choices, a.Resources)
	}},
	{"Action.Parents", "no group", extends, func(d *schemaDraft) { d.action().Parents = nil }},
	{"Action.Parents", "another group", extends, func(d *schemaDraft) {
		a, group := d.action(), common.OneOf(d.choices, d.actions...).UID
		if !d.original.ActionIn(group, a.UID) {
			a.Parents = []value.EntityUID{group}
		}
	}},
}

func isOpen(t *schema.EntityType) bool  { return len(t.Enum) == 0 }
func hasTags(t *schema.EntityType) bool { return t.Tags != nil }

func withOptional(optional bool) func(schema.Attr) []schema.Attr {
	return func(a schema.Attr) []schema.Attr {
		return []schema.Attr{{Name: a.Name, Type: a.Type, Optional: optional}}
	}
}

func withoutOne(choices *rand.Rand, items []string) []string {
	if len(items) == 0 {
		return nil
	}
	lost := common.OneOf(choices, items...)
	return keeping(items, func(item string) bool { return item != lost })
}

// schemaDraft is a copy of a schema's declarations, to be changed.
type schemaDraft struct {
	original *schema.Schema
	types    []*schema.EntityType
	actions  []*schema.Action

	choices  *rand.Rand
	policies string // their text, so that a change can be aimed at what they read
	entities []ast.Entity
}

func (c schemaChange) of(d schemaDraft) *schema.Schema {
	d.types = each.Of(d.original.EntityTypes(), func(t *schema.EntityType) *schema.EntityType { return new(*t) })
	d.actions = each.Of(d.original.Actions(), func(a *schema.Action) *schema.Action { return new(*a) })
	c.apply(&d)
	return schema.New(d.types, d.actions)
}

// entityType picks a type that passes the test. If there is none, it returns one that is not in the schema.
func (d *schemaDraft) entityType(test func(*schema.EntityType) bool) *schema.EntityType {
	if passing := keeping(d.types, test); len(passing) > 0 {
		return common.OneOf(d.choices, passing...)
	}
	return &schema.EntityType{Attrs: &schema.Type{Kind: schema.Record}}
}

func (d *schemaDraft) action() *schema.Action {
	applies := func(a *schema.Action) bool { return len(a.Principals) > 0 && len(a.Resources) > 0 }
	return common.OneOf(d.choices, keeping(d.actions, applies)...)
}

func (d *schemaDraft) addAttribute(record **schema.Type) {
	added := schema.Attr{Name: "~ new", Type: &schema.Type{Kind: schema.Long}, Optional: d.choices.IntN(2) == 0}
	attrs := append(slices.Clone((*record).Attrs), added)
	slices.SortFunc(attrs, func(a, b schema.Attr) int { return cmp.Compare(a.Name, b.Name) })
	*record = &schema.Type{Kind: schema.Record, Attrs: attrs}
}

// changeAttribute replaces one attribute of an entity, a tag or a context, at any depth of records. It takes one that
// passes the test, which may be nil, and by preference one that the policies name.
func (d *schemaDraft) changeAttribute(test func(schema.Attr) bool, change func(schema.Attr) []schema.Attr) {
	var all, named []func()
	var visit func(record *schema.Type, replace func(*schema.Type))
	visit = func(record *schema.Type, replace func(*schema.Type)) {
		for i, attr := range record.Attrs {
			put := func(attrs ...schema.Attr) {
				replace(&schema.Type{Kind: schema.Record, Attrs: slices.Replace(slices.Clone(record.Attrs), i, i+1, attrs...)})
			}
			if test == nil || test(attr) {
				all = append(all, func() { put(change(attr)...) })
				if strings.Contains(d.policies, attr.Name) {
					named = append(named, all[len(all)-1])
				}
			}
			visit(attr.Type, func(t *schema.Type) { put(schema.Attr{Name: attr.Name, Type: t, Optional: attr.Optional}) })
		}
	}
	for _, t := range d.types {
		visit(t.Attrs, func(changed *schema.Type) { t.Attrs = changed })
		if hasTags(t) {
			visit(t.Tags, func(changed *schema.Type) { t.Tags = changed })
		}
	}
	for _, a := range d.actions {
		visit(a.Context, func(changed *schema.Type) { a.Context = changed })
	}
	if len(named) > 0 {
		all = named
	}
	if len(all) > 0 {
		common.OneOf(d.choices, all...)()
	}
}
