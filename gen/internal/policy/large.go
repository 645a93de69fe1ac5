package policy

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// large returns a test on a set or record too large for a scan, which turns on one element: most often the first,
// the last or the middle one.
func (b *Builder) large() *ast.Expr {
	d := b.d
	n := dice.Pick(d, 9, 17, 17, 18, 20, 33, 34, 65)
	at := dice.Pick(d, 0, n-1, n-1, n/2, n/2, n/2-1, d.Below(n), d.Below(n))
	if d.Chance(30) {
		return b.largeRecord(n, at)
	}
	t := dice.Pick(d, world.Long, world.Long, world.String, world.Duration, world.SetOf(world.Long), world.EntityOf(b.w.TypeName()))
	if t.Kind == schema.Entity && b.w.Schema.EntityType(t.Name).Enum != nil {
		t = world.Decimal
	}
	all := ascending(t, n, dice.Pick[int64](d, 1, 2, 1<<56))
	set := func(elements ...*world.Datum) *ast.Expr {
		return b.w.Spell(&world.Datum{Type: world.SetOf(t), Parts: elements})
	}
	rest := slices.Delete(slices.Clone(all), at, at+1)
	whole := set(dice.Pick(d, all, all, rest)...)
	switch choice := d.Weighted(5, 2, 2, 2, 1); {
	case choice == 0 && t.Kind == schema.Entity && d.Coin():
		return in(b.w.Spell(all[at]), whole)
	case choice == 0:
		return ast.New(ast.OpContains, whole, b.w.Spell(all[at]))
	case choice == 1:
		return ast.New(ast.OpContainsAll, whole, set(dice.Pick(d, all, all[at:], all[:at+1])...))
	case choice == 2:
		return b.eitherWay(ast.OpContainsAny, whole, set(all[at]))
	case choice == 3:
		return b.eitherWay(ast.OpEq, whole, set(all...))
	default:
		return ast.New(ast.OpContainsAny, set(all[:at+1]...), set(all[min(at+d.Below(2), n-1):]...))
	}
}

// ascending returns n values in the order in which an implementation would most likely sort them. Numbers lie on both sides of zero.
func ascending(t *schema.Type, n int, step int64) []*world.Datum {
	all := make([]*world.Datum, n)
	for i := range all {
		all[i] = &world.Datum{Type: t, Number: int64(i-n/2) * step, Text: fmt.Sprintf("%02d", i)}
		all[i].UID.Type, all[i].UID.ID = t.Name, all[i].Text
		if t.Kind == schema.Set {
			all[i].Parts = []*world.Datum{{Type: t.Element, Number: all[i].Number}}
		}
	}
	return all
}

func (b *Builder) largeRecord(n, at int) *ast.Expr {
	fields := &world.Datum{Type: world.RecordOf(), Parts: ascending(world.Long, n, 1)}
	for _, part := range fields.Parts {
		fields.Type.Attrs = append(fields.Type.Attrs, schema.Attr{Name: "f" + part.Text, Type: world.Long})
	}
	record, name := b.w.Spell(fields), fields.Type.Attrs[at].Name
	switch b.d.Below(3) {
	case 0:
		return ast.Has(record, dice.Pick(b.d, name, name, name+"a", "f"))
	case 1:
		return eq(ast.GetAttr(record, name), long(fields.Parts[at].Number))
	default:
		return eq(record, b.w.Spell(dice.Pick(b.d, fields, b.w.Near(fields))))
	}
}
