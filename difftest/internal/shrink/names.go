package shrink

import (
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

var (
	plainType = regexp.MustCompile(`^[A-Z][A-Za-z]*$`)
	plainName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]{0,15}$`)
)

// simplifyNames gives each odd name a plain one everywhere at once, so that an odd name that is left is one that matters.
func (s *shrinker) simplifyNames() {
	var types, names []string
	noting := func(list *[]string) func(string) string {
		return func(name string) string {
			if !slices.Contains(*list, name) {
				*list = append(*list, name)
			}
			return name
		}
	}
	renaming{noting(&types), noting(&names)}.apply(new(s.best))
	same := func(name string) string { return name }
	for _, old := range slices.Clone(types) {
		fresh := unused(types, 'A')
		if (value.EntityUID{Type: old}).IsAction() {
			fresh = "Action"
		}
		if !plainType.MatchString(old) && fresh != "" && !slices.Contains(types, fresh) && s.tryRenaming(renaming{swap(old, fresh), same}) {
			types = append(types, fresh)
		}
	}
	for _, old := range slices.Clone(names) {
		if fresh := unused(names, 'a'); !plainName.MatchString(old) && fresh != "" && s.tryRenaming(renaming{same, swap(old, fresh)}) {
			names = append(names, fresh)
		}
	}
}

// unused returns a letter that is not taken, or "".
func unused(taken []string, first rune) string {
	for letter := first; letter < first+26; letter++ {
		if !slices.Contains(taken, string(letter)) {
			return string(letter)
		}
	}
	return ""
}

func swap(old, fresh string) func(string) string {
	return func(name string) string {
		if name == old {
			return fresh
		}
		return name
	}
}

func (s *shrinker) tryRenaming(r renaming) bool {
	renamed := s.best
	r.apply(&renamed)
	replace := func(c *gen.Case) {
		renamed.SchemaText = c.SchemaText
		*c = renamed
	}
	if renamed.Schema == nil {
		return s.try(replace)
	}
	return s.trySchema(renamed.Schema.EntityTypes(), renamed.Schema.Actions(), replace)
}

// renaming maps the names of entity types, and those of entities, attributes and tags. A string may be a tag's name.
type renaming struct {
	entityType, name func(string) string
}

// apply leaves SchemaText as it was.
func (r renaming) apply(c *gen.Case) {
	c.Policies, c.Other, c.Exprs = r.policySet(c.Policies), r.policySet(c.Other), each.Of(c.Exprs, r.expr)
	c.Entities = each.Of(c.Entities, func(e ast.Entity) ast.Entity {
		return ast.Entity{UID: r.uid(e.UID), Attrs: r.expr(e.Attrs), Tags: r.expr(e.Tags), Parents: each.Of(e.Parents, r.uid)}
	})
	c.Requests = each.Of(c.Requests, func(q ast.Request) ast.Request {
		return ast.Request{Principal: r.uid(q.Principal), Action: r.uid(q.Action), Resource: r.uid(q.Resource), Context: r.expr(q.Context)}
	})
	if c.Schema == nil {
		return
	}
	c.Schema = schema.New(each.Of(c.Schema.EntityTypes(), func(t *schema.EntityType) *schema.EntityType {
		return &schema.EntityType{
			Name: r.entityType(t.Name), Parents: each.Of(t.Parents, r.entityType), Attrs: r.schemaType(t.Attrs), Tags: r.schemaType(t.Tags), Enum: each.Of(t.Enum, r.name),
		}
	}), each.Of(c.Schema.Actions(), func(a *schema.Action) *schema.Action {
		return &schema.Action{
			UID: r.uid(a.UID), Parents: each.Of(a.Parents, r.uid),
			Principals: each.Of(a.Principals, r.entityType), Resources: each.Of(a.Resources, r.entityType), Context: r.schemaType(a.Context),
		}
	}))
}

func (r renaming) uid(uid value.EntityUID) value.EntityUID {
	if uid.Type == "" {
		return uid
	}
	return value.EntityUID{Type: r.entityType(uid.Type), ID: r.name(uid.ID)}
}

func (r renaming) policySet(set ast.PolicySet) ast.PolicySet {
	scope := func(s ast.Scope) ast.Scope {
		if s.Entity, s.List = r.uid(s.Entity), each.Of(s.List, r.uid); s.Is != "" {
			s.Is = r.entityType(s.Is)
		}
		return s
	}
	slot := func(uid *value.EntityUID) *value.EntityUID {
		if uid == nil {
			return nil
		}
		return new(r.uid(*uid))
	}
	return ast.PolicySet{
		Policies: each.Of(set.Policies, func(old *ast.Policy) *ast.Policy {
			p := *old
			p.Principal, p.Action, p.Resource = scope(p.Principal), scope(p.Action), scope(p.Resource)
			p.Conditions = each.Of(p.Conditions, func(c ast.Condition) ast.Condition { return ast.Condition{Unless: c.Unless, Body: r.expr(c.Body)} })
			return &p
		}),
		Links: each.Of(set.Links, func(l ast.Link) ast.Link {
			l.Principal, l.Resource = slot(l.Principal), slot(l.Resource)
			return l
		}),
	}
}

func (r renaming) expr(old *ast.Expr) *ast.Expr {
	if old == nil {
		return nil
	}
	e := old.WithArgs(each.Of(old.Args, r.expr)...)
	switch e.Names = each.Of(e.Names, r.name); {
	case e.Op == ast.OpGetAttr:
		e.Name = r.name(e.Name)
	case e.Op == ast.OpIs:
		e.Name = r.entityType(e.Name)
	case e.Value.Kind() == value.KindEntity:
		e.Value = value.Entity(r.uid(e.Value.AsEntity()))
	case e.Value.Kind() == value.KindString && e.Value.AsString() != "": // which is as simple as a string gets
		e.Value = value.String(r.name(e.Value.AsString()))
	}
	return e
}

func (r renaming) schemaType(old *schema.Type) *schema.Type {
	if old == nil {
		return nil
	}
	t := &schema.Type{Kind: old.Kind, Name: old.Name, Element: r.schemaType(old.Element)}
	if t.Kind == schema.Entity {
		t.Name = r.entityType(t.Name)
	}
	t.Attrs = each.Of(old.Attrs, func(a schema.Attr) schema.Attr {
		return schema.Attr{Name: r.name(a.Name), Type: r.schemaType(a.Type), Optional: a.Optional}
	})
	slices.SortFunc(t.Attrs, func(a, b schema.Attr) int { return strings.Compare(a.Name, b.Name) })
	return t
}
