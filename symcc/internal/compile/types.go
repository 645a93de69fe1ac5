package compile

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

func (c *Compiler) sort(t *schema.Type) *term.Sort {
	switch t.Kind {
	case schema.Long:
		return c.BitVecSort(64)
	case schema.String:
		return c.StringSort()
	case schema.Entity:
		return c.entitySort(t.Name)
	case schema.Set:
		return c.SetSort(c.sort(t.Element))
	case schema.Record:
		return c.recordSort(t)
	case schema.Extension:
		if t.Name == ipType {
			return c.ipSort()
		}
		if witness.Numbers[t.Name] == nil {
			panic(refuse("the extension type `%s` has no encoding", t.Name))
		}
		return c.BitVecSort(64)
	default:
		return c.BoolSort()
	}
}

// recordSort remembers its answers because common types can share parts exponentially often.
func (c *Compiler) recordSort(t *schema.Type) *term.Sort {
	if c.sorts[t] == nil {
		fields := make([]*term.Sort, len(t.Attrs))
		for i, attr := range t.Attrs {
			if fields[i] = c.sort(attr.Type); attr.Optional {
				fields[i] = c.OptionSort(fields[i])
			}
		}
		c.sorts[t] = c.DataSort(fields)
	}
	return c.sorts[t]
}

// entitySort makes the actions of one type an enumeration too.
func (c *Compiler) entitySort(name string) *term.Sort {
	if c.entitySorts[name] == nil {
		members := c.schema.actionIDs[name]
		if declared := c.schema.EntityType(name); declared != nil {
			members = declared.Enum
		}
		if len(members) > 0 {
			c.entitySorts[name] = c.EnumSort(name, distinct(members))
		} else {
			c.entitySorts[name] = c.EntitySort(name)
		}
	}
	return c.entitySorts[name]
}

// distinct drops the ids that an enumeration repeats, each of which is still one entity.
func distinct(ids []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool {
		repeated := seen[id]
		seen[id] = true
		return repeated
	})
}

func (c *Compiler) entity(uid value.EntityUID) *term.Term {
	c.named[uid] = true
	return c.Entity(c.entitySort(uid.Type), uid.ID)
}

// constant encodes a value of a type. Only a set or record needs the type.
func (c *Compiler) constant(v value.Value, t *schema.Type) *term.Term {
	switch v.Kind() {
	case value.KindBool:
		return c.Bool(v.AsBool())
	case value.KindLong:
		return c.Long(v.AsLong())
	case value.KindString:
		return c.String(v.AsString())
	case value.KindEntity:
		return c.entity(v.AsEntity())
	case value.KindSet:
		var elements []*term.Term
		for _, element := range v.Elements() {
			elements = append(elements, c.constant(element, t.Element))
		}
		return c.SetOf(c.sort(t.Element), elements...)
	case value.KindRecord:
		fields := make([]*term.Term, len(t.Attrs))
		for i, attr := range t.Attrs {
			switch field, present := v.Get(attr.Name); {
			case !present:
				fields[i] = c.None(c.sort(attr.Type))
			case attr.Optional:
				fields[i] = c.Some(c.constant(field, attr.Type))
			default:
				fields[i] = c.constant(field, attr.Type)
			}
		}
		return c.Construct(c.sort(t), 0, fields...)
	}
	if extensionType, _ := v.AsExtension(); extensionType.Name == ipType {
		return c.ipConstant(extension.Prefix(v))
	}
	return c.Long(extension.Number(v))
}

// valueOf is the inverse of constant. It asks uid for the name of each entity.
func (c *Compiler) valueOf(constant *term.Term, t *schema.Type, uid func(*term.Term) value.EntityUID) value.Value {
	switch t.Kind {
	case schema.Long:
		return value.Long(int64(constant.Lo))
	case schema.String:
		return value.String(constant.Text)
	case schema.Entity:
		return value.Entity(uid(constant))
	case schema.Set:
		var elements []value.Value
		for _, element := range constant.Args {
			elements = append(elements, c.valueOf(element, t.Element, uid))
		}
		return value.Set(elements...)
	case schema.Record:
		var fields []value.Field
		for i, attr := range t.Attrs {
			field := constant.Args[i]
			if attr.Optional {
				if c.IsSome(field) == c.False {
					continue
				}
				field = c.Content(field)
			}
			fields = append(fields, value.Field{Name: attr.Name, Value: c.valueOf(field, attr.Type, uid)})
		}
		return value.Record(fields...)
	case schema.Extension:
		if t.Name == ipType {
			return extension.IP(c.ipValue(constant))
		}
		return witness.Numbers[t.Name](int64(constant.Lo))
	default:
		return value.Bool(constant == c.True)
	}
}
