package write

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// EntitiesJSON writes an entities file. With a schema, which the data must conform to, it also uses the short forms
// that only a schema explains.
func EntitiesJSON(d *dice.Dice, entities []ast.Entity, s *schema.Schema) *JSON {
	defer d.Leave(d.Enter())
	return arrayOf(entities, func(entity ast.Entity) *JSON {
		defer d.Leave(d.Enter())
		declared := &schema.EntityType{}
		if s != nil && s.EntityType(entity.UID.Type) != nil {
			declared = s.EntityType(entity.UID.Type)
		}
		j := field("uid", uidJSON(d, entity.UID)).
			With("attrs", recordJSON(d, entity.Attrs, attrTypes(declared.Attrs))).
			With("parents", arrayOf(entity.Parents, func(uid value.EntityUID) *JSON { return uidJSON(d, uid) }))
		if entity.Tags != nil || d.Chance(10) {
			j.With("tags", recordJSON(d, entity.Tags, func(string) *schema.Type { return declared.Tags }))
		}
		return j
	})
}

func uidJSON(d *dice.Dice, uid value.EntityUID) *JSON {
	if d.Chance(25) {
		return field("__entity", typeAndID(uid))
	}
	return typeAndID(uid)
}

func attrTypes(record *schema.Type) func(string) *schema.Type {
	return func(name string) *schema.Type {
		attr, _ := record.Attr(name)
		return attr.Type
	}
}

func recordJSON(d *dice.Dice, record *ast.Expr, typeOf func(name string) *schema.Type) *JSON {
	defer d.Leave(d.Enter())
	j := object()
	if record != nil {
		for i, name := range record.Names {
			j.With(name, dataJSON(d, record.Args[i], typeOf(name)))
		}
	}
	return j
}

// dataJSON writes data. Its type is nil if the reader will not know it.
func dataJSON(d *dice.Dice, data *ast.Expr, t *schema.Type) *JSON {
	defer d.Leave(d.Enter())
	switch data.Op {
	case ast.OpSet:
		if t != nil {
			t = t.Element
		}
		return arrayOf(data.Args, func(element *ast.Expr) *JSON { return dataJSON(d, element, t) })
	case ast.OpRecord:
		return recordJSON(d, data, attrTypes(t))
	case ast.OpCall:
		args := arrayOf(data.Args, func(arg *ast.Expr) *JSON { return dataJSON(d, arg, nil) })
		call := field("fn", str(data.Name))
		if len(data.Args) != 1 {
			return field("__extn", call.With("args", args))
		}
		if call.With("arg", args.Items[0]); t == nil {
			return field("__extn", call)
		}
		return dice.Pick(d, field("__extn", call), call, args.Items[0])
	default:
	}
	switch v := data.Value; v.Kind() {
	case value.KindEntity:
		if t != nil && d.Chance(60) {
			return typeAndID(v.AsEntity())
		}
		return field("__entity", typeAndID(v.AsEntity()))
	case value.KindString:
		return str(v.AsString())
	case value.KindLong:
		return bare(v.AsLong())
	default:
		return bare(v.AsBool())
	}
}
