package world

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/schema"
)

// The types that have no parts.
var (
	Bool     = &schema.Type{Kind: schema.Bool}
	Long     = &schema.Type{Kind: schema.Long}
	String   = &schema.Type{Kind: schema.String}
	Decimal  = &schema.Type{Kind: schema.Extension, Name: "decimal"}
	IP       = &schema.Type{Kind: schema.Extension, Name: "ipaddr"}
	Datetime = &schema.Type{Kind: schema.Extension, Name: "datetime"}
	Duration = &schema.Type{Kind: schema.Extension, Name: "duration"}

	Extensions = []*schema.Type{Decimal, IP, Datetime, Duration}
)

// EntityOf makes an entity type.
func EntityOf(name string) *schema.Type { return &schema.Type{Kind: schema.Entity, Name: name} }

// SetOf makes a set type.
func SetOf(element *schema.Type) *schema.Type {
	return &schema.Type{Kind: schema.Set, Element: element}
}

// RecordOf makes a record type. Of attributes with one name, the first stays.
func RecordOf(attrs ...schema.Attr) *schema.Type {
	slices.SortStableFunc(attrs, func(a, b schema.Attr) int { return strings.Compare(a.Name, b.Name) })
	return &schema.Type{Kind: schema.Record, Attrs: slices.CompactFunc(attrs, func(a, b schema.Attr) bool { return a.Name == b.Name })}
}

// Same reports whether two types are equal.
func Same(a, b *schema.Type) bool {
	if a == b || a == nil || b == nil {
		return a == b
	}
	return a.Kind == b.Kind && a.Name == b.Name && Same(a.Element, b.Element) && slices.EqualFunc(a.Attrs, b.Attrs, func(a, b schema.Attr) bool {
		return a.Name == b.Name && a.Optional == b.Optional && Same(a.Type, b.Type)
	})
}

// HasLiterals reports whether some literal has exactly this type. None has an optional attribute.
func HasLiterals(t *schema.Type) bool {
	if t.Kind == schema.Set {
		return HasLiterals(t.Element)
	}
	return !slices.ContainsFunc(t.Attrs, func(a schema.Attr) bool { return a.Optional || !HasLiterals(a.Type) })
}

// Constructor returns the name of the function that makes values of an extension type.
func Constructor(t *schema.Type) string {
	if t == IP {
		return "ip"
	}
	return t.Name
}

// Qualify puts a name in a namespace.
func Qualify(namespace, name string) string {
	if namespace == "" {
		return name
	}
	return namespace + "::" + name
}

// Split is the inverse of [Qualify].
func Split(qualified string) (namespace, name string) {
	if i := strings.LastIndex(qualified, "::"); i >= 0 {
		return qualified[:i], qualified[i+2:]
	}
	return "", qualified
}
