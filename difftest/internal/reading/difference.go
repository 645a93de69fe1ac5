// Package reading compares what two readers make of one text.
package reading

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/meaning"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Tree is what a reader gives.
type Tree interface {
	ast.PolicySet | *schema.Schema | []ast.Entity | ast.Request | *ast.Expr | value.EntityUID
}

// Difference names the first part in which two trees differ, or returns "". Places in the text do not count.
// It uses none of the engine's parsers or printers.
func Difference[T Tree](a, b T) string {
	switch a := any(a).(type) {
	case ast.PolicySet:
		return ofPolicySets(a, any(b).(ast.PolicySet))
	case *schema.Schema:
		return ofSchemas(a, any(b).(*schema.Schema))
	case []ast.Entity:
		return first(a, any(b).([]ast.Entity), sameEntity, func(e ast.Entity) string { return "the entity " + e.UID.String() })
	case ast.Request:
		b := any(b).(ast.Request)
		return unless(a.Principal == b.Principal && a.Action == b.Action && a.Resource == b.Resource && sameRecord(a.Context, b.Context), "the request")
	case *ast.Expr:
		return unless(sameRecord(a, any(b).(*ast.Expr)), "the expression")
	default:
		return unless(a == any(b), "the entity's name")
	}
}

func unless(same bool, part string) string {
	if same {
		return ""
	}
	return part
}

// first names the first item that differs, or that only one list has.
func first[T any](a, b []T, same func(a, b T) bool, name func(T) string) string {
	if len(a) < len(b) {
		a, b = b, a
	}
	for i, item := range a {
		if i >= len(b) || !same(item, b[i]) {
			return name(item)
		}
	}
	return ""
}

func ofPolicySets(a, b ast.PolicySet) string {
	samePolicy := func(a, b *ast.Policy) bool { return meaning.Describe(a, true) == meaning.Describe(b, true) }
	if part := first(a.Policies, b.Policies, samePolicy, func(p *ast.Policy) string { return fmt.Sprintf("the policy `%s`", p.ID) }); part != "" {
		return part
	}
	sameSlot := func(a, b *value.EntityUID) bool { return a == b || a != nil && b != nil && *a == *b }
	sameLink := func(a, b ast.Link) bool {
		return a.ID == b.ID && a.TemplateID == b.TemplateID && sameSlot(a.Principal, b.Principal) && sameSlot(a.Resource, b.Resource)
	}
	return first(a.Links, b.Links, sameLink, func(l ast.Link) string { return fmt.Sprintf("the link `%s`", l.ID) })
}

func ofSchemas(a, b *schema.Schema) string {
	sameType := func(a, b *schema.EntityType) bool {
		return a.Name == b.Name && slices.Equal(a.Parents, b.Parents) && a.Attrs.Equal(b.Attrs) && a.Tags.Equal(b.Tags) && slices.Equal(a.Enum, b.Enum)
	}
	name := func(t *schema.EntityType) string { return fmt.Sprintf("the entity type `%s`", t.Name) }
	if part := first(a.EntityTypes(), b.EntityTypes(), sameType, name); part != "" {
		return part
	}
	sameAction := func(a, b *schema.Action) bool {
		return a.UID == b.UID && slices.Equal(a.Parents, b.Parents) && slices.Equal(a.Principals, b.Principals) &&
			slices.Equal(a.Resources, b.Resources) && a.Context.Equal(b.Context)
	}
	return first(a.Actions(), b.Actions(), sameAction, func(a *schema.Action) string { return "the action " + a.UID.String() })
}

func sameEntity(a, b ast.Entity) bool {
	return a.UID == b.UID && slices.Equal(a.Parents, b.Parents) && sameRecord(a.Attrs, b.Attrs) && sameRecord(a.Tags, b.Tags)
}

// sameRecord compares two expressions, and takes nil for the empty record.
func sameRecord(a, b *ast.Expr) bool {
	describe := func(e *ast.Expr) string {
		if e == nil {
			e = ast.New(ast.OpRecord)
		}
		return meaning.Describe(&ast.Policy{Conditions: []ast.Condition{{Body: e}}}, false)
	}
	return describe(a) == describe(b)
}
