package shrink

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// WithoutSchema returns a case without its schema, and with the actions that the schema supplied.
func WithoutSchema(c gen.Case) gen.Case {
	if c.Schema == nil {
		return c
	}
	c.Entities = slices.DeleteFunc(slices.Clone(c.Entities), func(e ast.Entity) bool { return e.UID.IsAction() })
	for _, action := range c.Schema.Actions() {
		c.Entities = append(c.Entities, ast.Entity{UID: action.UID, Parents: action.Parents})
	}
	c.Schema, c.SchemaText = nil, ""
	return c
}

func (s *shrinker) dropSchema() {
	if s.best.Schema != nil {
		s.try(func(c *gen.Case) { *c = WithoutSchema(*c) })
	}
}

// trySchema tries other declarations, if they make a schema, with a change to the data that goes with them.
func (s *shrinker) trySchema(types []*schema.EntityType, actions []*schema.Action, adapt func(*gen.Case)) bool {
	smaller := schema.New(slices.Clone(types), slices.Clone(actions))
	for _, format := range []engine.SchemaFormat{engine.SchemaCedar, engine.SchemaJSON} {
		text, err := engine.PrintSchema(smaller, format)
		if err != nil || text == "" {
			continue
		}
		if _, err := engine.ParseSchema("", []byte(text)); err != nil {
			return false
		}
		if s.try(func(c *gen.Case) {
			if c.Schema, c.SchemaText = smaller, text; adapt != nil {
				adapt(c)
			}
		}) {
			s.schemaIsPlain = true
			return true
		}
		if !strings.HasPrefix(strings.TrimSpace(s.best.SchemaText), "{") { // else the fault may need JSON
			break
		}
	}
	return false
}

// simplifySchemaText is for a fault that lies in how the schema is spelt.
func (s *shrinker) simplifySchemaText() {
	respell(s.best.SchemaText, func(text string) bool { return s.try(func(c *gen.Case) { c.SchemaText = text }) })
	s.cutText(s.best.SchemaText, func(text string) bool {
		resolved, err := engine.ParseSchema("", []byte(text))
		return err == nil && strings.TrimSpace(text) != "" && s.try(func(c *gen.Case) { c.Schema, c.SchemaText = resolved, text })
	})
}

func (s *shrinker) simplifySchema() {
	if s.best.Schema == nil {
		return
	}
	if !s.schemaIsPlain && !s.trySchema(s.best.Schema.EntityTypes(), s.best.Schema.Actions(), nil) {
		s.simplifySchemaText()
		return
	}
	dropFrom(s.best.Schema.Actions(), func(kept []*schema.Action) bool { return s.trySchema(s.best.Schema.EntityTypes(), kept, nil) })
	for i := range s.best.Schema.Actions() {
		s.simplifyAction(i)
	}
	for i := range s.best.Schema.EntityTypes() {
		s.simplifyEntityType(i)
	}
	dropFrom(s.best.Schema.EntityTypes(), func(kept []*schema.EntityType) bool { return s.trySchema(kept, s.best.Schema.Actions(), nil) })
}

func (s *shrinker) simplifyAction(i int) {
	edit := func(change func(*schema.Action), adapt func(*gen.Case)) bool {
		changed := *s.best.Schema.Actions()[i]
		change(&changed)
		return s.trySchema(s.best.Schema.EntityTypes(), with(s.best.Schema.Actions(), i, &changed), adapt)
	}
	action := s.best.Schema.Actions()[i]
	dropFrom(action.Parents, func(kept []value.EntityUID) bool { return edit(func(a *schema.Action) { a.Parents = kept }, nil) })
	dropFrom(action.Principals, func(kept []string) bool {
		return len(kept) > 0 && edit(func(a *schema.Action) { a.Principals = kept }, nil)
	})
	dropFrom(action.Resources, func(kept []string) bool {
		return len(kept) > 0 && edit(func(a *schema.Action) { a.Resources = kept }, nil)
	})
	dropAttrs(action.Context, func(smaller *schema.Type) bool {
		return edit(func(a *schema.Action) { a.Context = smaller }, func(c *gen.Case) {
			c.Requests = slices.Clone(c.Requests)
			for j, request := range c.Requests {
				if request.Action == action.UID {
					c.Requests[j].Context = project(request.Context, action.Context, smaller)
				}
			}
		})
	})
}

func (s *shrinker) simplifyEntityType(i int) {
	declared := s.best.Schema.EntityTypes()[i]
	edit := func(change func(*schema.EntityType), adapt func(*ast.Entity)) bool {
		changed := *s.best.Schema.EntityTypes()[i]
		change(&changed)
		return s.trySchema(with(s.best.Schema.EntityTypes(), i, &changed), s.best.Schema.Actions(), func(c *gen.Case) {
			c.Entities = slices.Clone(c.Entities)
			for j := range c.Entities {
				if adapt != nil && c.Entities[j].UID.Type == declared.Name {
					adapt(&c.Entities[j])
				}
			}
		})
	}
	dropFrom(declared.Parents, func(kept []string) bool { return edit(func(t *schema.EntityType) { t.Parents = kept }, nil) })
	dropFrom(declared.Enum, func(kept []string) bool {
		return edit(func(t *schema.EntityType) { t.Enum = pick(kept, indexes(len(kept))) }, nil)
	})
	if declared.Tags != nil {
		edit(func(t *schema.EntityType) { t.Tags = nil }, func(e *ast.Entity) { e.Tags = nil })
	}
	dropAttrs(declared.Attrs, func(smaller *schema.Type) bool {
		return edit(func(t *schema.EntityType) { t.Attrs = smaller }, func(e *ast.Entity) { e.Attrs = project(e.Attrs, declared.Attrs, smaller) })
	})
}

// dropAttrs offers a record type with fewer attributes, at any depth of records.
func dropAttrs(record *schema.Type, accept func(*schema.Type) bool) {
	keep := func(attrs []schema.Attr) bool {
		smaller := &schema.Type{Kind: schema.Record, Attrs: attrs}
		accepted := accept(smaller)
		if accepted {
			record = smaller
		}
		return accepted
	}
	dropFrom(record.Attrs, keep)
	for i, attr := range record.Attrs {
		dropAttrs(attr.Type, func(smaller *schema.Type) bool {
			attr.Type = smaller
			return keep(with(record.Attrs, i, attr))
		})
	}
}

// project removes from data the attributes that its type has lost.
func project(data *ast.Expr, was, now *schema.Type) *ast.Expr {
	if data == nil || data.Op != ast.OpRecord {
		return data
	}
	projected := ast.New(ast.OpRecord)
	for i, name := range data.Names {
		old, declared := was.Attr(name)
		if attr, kept := now.Attr(name); kept || !declared {
			projected.Names, projected.Args = append(projected.Names, name), append(projected.Args, project(data.Args[i], old.Type, attr.Type))
		}
	}
	return projected
}
