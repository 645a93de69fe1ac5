package conform

import (
	"errors"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/suggest"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// mismatch is why a value is not of a type, and where within the value.
type mismatch struct {
	cause error
	path  []string // innermost first
}

func (m *mismatch) under(step string) *mismatch {
	m.path = append(m.path, step)
	return m
}

func (m *mismatch) within(rule, whole string) error {
	if len(m.path) > 0 {
		slices.Reverse(m.path)
		whole += ", at `" + strings.TrimPrefix(strings.Join(m.path, ""), ".") + "`"
	}
	return code.Errorf(rule, "%s: %w", whole, m.cause)
}

func checkValue(s *schema.Schema, v value.Value, t *schema.Type) *mismatch {
	if !hasOuterForm(v, t) {
		return &mismatch{cause: code.Errorf(code.ValueType, "the schema wants %.200s, but the value is %.200s", t, v)}
	}
	switch t.Kind {
	case schema.Extension:
		if t.Name == "ipaddr" && !extension.Prefix(v).IsValid() {
			return &mismatch{cause: errors.New("the ipaddr was made from a netip.Prefix that is not valid")}
		}
	case schema.Entity:
		if err := Name(s, v.AsEntity()); err != nil {
			return &mismatch{cause: err}
		}
	case schema.Set:
		for _, element := range v.Elements() {
			if fault := checkValue(s, element, t.Element); fault != nil {
				return fault.under("[…]")
			}
		}
	case schema.Record:
		return checkFields(s, v, t)
	}
	return nil
}

func hasOuterForm(v value.Value, t *schema.Type) bool {
	switch v.Kind() {
	case value.KindBool:
		return t.Kind == schema.Bool
	case value.KindLong:
		return t.Kind == schema.Long
	case value.KindString:
		return t.Kind == schema.String
	case value.KindEntity:
		return t.Kind == schema.Entity && t.Name == v.AsEntity().Type
	case value.KindSet:
		return t.Kind == schema.Set
	case value.KindRecord:
		return t.Kind == schema.Record
	case value.KindExtension:
		its, _ := v.AsExtension()
		return t.Kind == schema.Extension && t.Name == its.Name
	}
	return false
}

func checkFields(s *schema.Schema, record value.Value, t *schema.Type) *mismatch {
	for _, field := range record.Fields() {
		attr, declared := t.Attr(field.Name)
		if !declared {
			return &mismatch{cause: withHint(code.UndeclaredAttribute, "the schema has no attribute `"+field.Name+"`", suggest.Attr(t, field.Name))}
		}
		if fault := checkValue(s, field.Value, attr.Type); fault != nil {
			return fault.under("." + field.Name)
		}
	}
	for _, attr := range t.Attrs {
		if _, present := record.Get(attr.Name); !present && !attr.Optional {
			return &mismatch{cause: code.Errorf(code.MissingAttribute, "the required attribute `%s` is missing", attr.Name)}
		}
	}
	return nil
}
