// Package anylink lets an analysis range over every way of linking templates.
//
// Each template gives way to an ordinary policy, its stand-in, which reads the slots' entities from a made-up entity
// that has the template's id. A solver chooses that entity's attributes, and so the link. One link for each template
// is enough: two sets differ by one permit that matches, or by one permit and one forbid, and no other link is needed
// for the policies that must not match.
package anylink

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// linked is the attribute that a made-up entity has if its template has a link at all. The other attributes are
// named for a slot and an entity type. If none of a slot's is there, the link names an unrelated entity.
const linked = "linked"

var slotNames = [2]string{"?principal ", "?resource "}

// Type is the name of the made-up entities' type.
type Type string

// NewType returns a name that none of the schemas has.
func NewType(schemas ...*schema.Schema) Type {
	name := "Link"
	for slices.ContainsFunc(schemas, func(s *schema.Schema) bool { return s.EntityType(name) != nil }) {
		name += "_"
	}
	return Type(name)
}

// Extend returns the schema with the type declared.
func (t Type) Extend(s *schema.Schema) *schema.Schema {
	attrs := []schema.Attr{{Name: linked, Type: &schema.Type{Kind: schema.Bool}, Optional: true}}
	for slot, types := range slotTypes(s) {
		for _, name := range types {
			entity := &schema.Type{Kind: schema.Entity, Name: name}
			attrs = append(attrs, schema.Attr{Name: slotNames[slot] + name, Type: entity, Optional: true})
		}
	}
	slices.SortFunc(attrs, func(a, b schema.Attr) int { return strings.Compare(a.Name, b.Name) })
	declared := &schema.EntityType{Name: string(t), Attrs: &schema.Type{Kind: schema.Record, Attrs: attrs}}
	return schema.New(append(slices.Clone(s.EntityTypes()), declared), slices.Clone(s.Actions()))
}

// slotTypes returns the types that a principal can be or be in, and those that a resource can.
func slotTypes(s *schema.Schema) (types [2][]string) {
	var all []string
	var variables [2][]string
	for _, declared := range s.EntityTypes() {
		all = append(all, declared.Name)
	}
	for _, action := range s.Actions() {
		all = append(all, action.UID.Type)
		variables[0], variables[1] = append(variables[0], action.Principals...), append(variables[1], action.Resources...)
	}
	distinct := func(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
	for slot := range types {
		own := distinct(variables[slot])
		types[slot] = slices.DeleteFunc(distinct(all), func(outer string) bool {
			return !slices.ContainsFunc(own, func(inner string) bool { return inner == outer || s.MayHaveAncestor(inner, outer) })
		})
	}
	return types
}

// StandIn returns a policy that matches exactly when one of the links that the template's made-up entity describes
// does. The schema must have been extended.
func (t Type) StandIn(s *schema.Schema, template *ast.Policy) *ast.Policy {
	link := ast.Literal(value.Entity(value.EntityUID{Type: string(t), ID: template.ID}))
	standIn, tests := *template, []ast.Condition{{Body: ast.Has(link, linked)}}
	for slot, scope := range []*ast.Scope{&standIn.Principal, &standIn.Resource} {
		if !scope.Slot {
			continue
		}
		variable, op := ast.New([...]ast.Op{ast.OpPrincipal, ast.OpResource}[slot]), ast.OpIn
		if scope.Op == ast.ScopeEq {
			op = ast.OpEq
		}
		var cases []*ast.Expr
		for _, attr := range s.EntityType(string(t)).Attrs.Attrs {
			if strings.HasPrefix(attr.Name, slotNames[slot]) {
				test := ast.New(op, variable, ast.GetAttr(link, attr.Name))
				cases = append(cases, ast.New(ast.OpAnd, ast.Has(link, attr.Name), test))
			}
		}
		*scope, tests = ast.Scope{Is: scope.Is}, append(tests, ast.Condition{Body: anyOf(cases)})
	}
	standIn.Conditions = append(tests, template.Conditions...)
	return &standIn
}

// anyOf makes a balanced tree, so that a schema with many types does not make a deep one.
func anyOf(cases []*ast.Expr) *ast.Expr {
	switch len(cases) {
	case 0:
		return ast.Literal(value.Bool(false))
	case 1:
		return cases[0]
	}
	return ast.New(ast.OpOr, anyOf(cases[:len(cases)/2]), anyOf(cases[len(cases)/2:]))
}

// Link is a link with an entity for both slots. A template takes those that it has.
type Link struct {
	TemplateID          string
	Principal, Resource value.EntityUID
}

// For returns the link as a template takes it.
func (l Link) For(template *ast.Policy, id string) ast.Link {
	link := ast.Link{ID: id, TemplateID: l.TemplateID}
	if template.Principal.Slot {
		link.Principal = &l.Principal
	}
	if template.Resource.Slot {
		link.Resource = &l.Resource
	}
	return link
}

// Extract takes the made-up entities out of a store, and returns the links that they describe.
func (t Type) Extract(s *schema.Schema, request ast.Request, entities []ast.Entity) (rest []ast.Entity, links []Link) {
	for _, entity := range entities {
		if entity.UID.Type != string(t) {
			rest = append(rest, entity)
			continue
		}
		if !slices.Contains(entity.Attrs.Names, linked) {
			continue
		}
		var choices [2][]value.EntityUID
		for slot, variable := range []value.EntityUID{request.Principal, request.Resource} {
			for i, name := range entity.Attrs.Names {
				if strings.HasPrefix(name, slotNames[slot]) {
					choices[slot] = append(choices[slot], entity.Attrs.Args[i].Value.AsEntity())
				}
			}
			if len(choices[slot]) == 0 {
				choices[slot] = append(choices[slot], unrelatedTo(variable, s, entities))
			}
		}
		for _, principal := range choices[0] {
			for _, resource := range choices[1] {
				links = append(links, Link{entity.UID.ID, principal, resource})
			}
		}
	}
	return rest, links
}

// unrelatedTo returns an entity of the same type that the given one neither is nor is in.
func unrelatedTo(uid value.EntityUID, s *schema.Schema, entities []ast.Entity) value.EntityUID {
	if declared := s.EntityType(uid.Type); declared != nil {
		if i := slices.IndexFunc(declared.Enum, func(id string) bool { return id != uid.ID }); i >= 0 {
			return value.EntityUID{Type: uid.Type, ID: declared.Enum[i]}
		}
	}
	other := value.EntityUID{Type: uid.Type, ID: "other"}
	for other == uid || slices.ContainsFunc(entities, func(e ast.Entity) bool { return slices.Contains(e.Parents, other) }) {
		other.ID += "_"
	}
	return other
}
