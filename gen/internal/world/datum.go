package world

import (
	"net/netip"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// Datum is a value that is yet to be spelt. It is immutable.
type Datum struct {
	Type   *schema.Type
	Number int64 // of a Boolean, Long, decimal, datetime or duration
	Text   string
	IP     netip.Prefix
	UID    value.EntityUID
	Parts  []*Datum // elements, or a record's attributes in the order of its type, nil where absent
}

// Datum returns a value of a type: most often one that the world already has, or a neighbour of one.
func (w *World) Datum(t *schema.Type) *Datum {
	d := w.d
	defer d.Leave(d.Enter())
	if t.Kind == schema.Bool || t.Kind == schema.Entity {
		return w.Fresh(t)
	}
	known := make([]*Datum, 0, 8)
	for _, datum := range w.palette {
		if Same(datum.Type, t) {
			known = append(known, datum)
		}
	}
	var datum *Datum
	switch {
	case len(known) > 0 && d.Chance(min(25*len(known), 92)):
		return dice.Pick(d, known...)
	case len(known) > 0 && d.Chance(60):
		datum = w.Near(dice.Pick(d, known...))
	default:
		datum = w.Fresh(t)
	}
	if len(known) < 5 {
		w.palette = append(w.palette, datum)
	}
	return datum
}

// Fresh returns a value that owes nothing to the palette, though its parts may.
func (w *World) Fresh(t *schema.Type) *Datum {
	d := w.d
	datum := &Datum{Type: t}
	switch {
	case t == Bool:
		datum.Number = int64(d.Below(2))
	case t == Long && w.wide && d.Chance(65):
		datum.Number = sample.WideLong(d)
	case t == Long:
		datum.Number = sample.SmallLong(d)
	case t == String && d.Chance(20):
		datum.Text = dice.Pick(d, w.TagKeys...)
	case t == String:
		datum.Text = sample.Text(d, !w.Solvable)
	case t == Decimal:
		datum.Number = sample.Decimal(d)
	case t == Datetime:
		datum.Number = sample.Datetime(d)
	case t == Duration:
		datum.Number = sample.Duration(d)
	case t == IP:
		datum.IP = sample.IP(d)
	case t.Kind == schema.Entity:
		datum.UID = w.UID(t.Name)
	case t.Kind == schema.Set:
		datum.Parts = w.elements(t.Element)
	default:
		datum.Parts = w.fields(t)
	}
	return datum
}

func (w *World) elements(t *schema.Type) []*Datum {
	if t.Kind == schema.Set || t.Kind == schema.Record || !w.rarelyLarge(25) {
		return dice.Repeat(w.d.Weighted(3, 6, 7, 4, 1), func() *Datum { return w.Datum(t) })
	}
	return dice.Repeat(6+w.d.Size(128), func() *Datum {
		datum := *w.Fresh(t)
		switch spread := w.d.Between(-60, 60); {
		case w.d.Chance(15):
			return w.Datum(t)
		case t == Long:
			datum.Number += int64(spread)
		case t == String:
			datum.Text += string(rune('ä' + spread))
		case t.Kind == schema.Entity && w.Schema.EntityType(t.Name) != nil && w.Schema.EntityType(t.Name).Enum == nil:
			datum.UID.ID += string(rune('ä' + spread))
		}
		return &datum
	})
}

func (w *World) fields(t *schema.Type) []*Datum {
	parts := make([]*Datum, len(t.Attrs))
	for i, attr := range t.Attrs {
		if !attr.Optional || w.d.Chance(60) {
			parts[i] = w.Datum(attr.Type)
		}
	}
	// A record that a JSON reader could take for an entity or an extension value.
	if len(parts) == 2 && t.Attrs[0].Type == String && t.Attrs[1].Type == String && w.d.Chance(70) {
		switch uid := w.UID(w.TypeName()); t.Attrs[0].Name + " " + t.Attrs[1].Name {
		case "id type":
			return []*Datum{{Type: String, Text: uid.ID}, {Type: String, Text: uid.Type}}
		case "arg fn":
			return []*Datum{{Type: String, Text: "1.0"}, {Type: String, Text: "decimal"}}
		}
	}
	return parts
}

// Near returns a value of the same type that differs in one small way, or by chance not at all.
func (w *World) Near(datum *Datum) *Datum {
	d := w.d
	near := *datum
	switch t := datum.Type; {
	case t == Bool:
		near.Number = 1 - near.Number
	case t == Long || t == Decimal:
		near.Number = sample.NearLong(d, near.Number)
	case t == Datetime || t == Duration:
		near.Number = sample.NearTime(d, near.Number)
	case t == String:
		near.Text = sample.NearText(d, near.Text)
	case t == IP:
		near.IP = sample.NearIP(d, near.IP)
	case t.Kind == schema.Entity:
		near.UID = w.UID(t.Name)
	case t.Kind == schema.Set && (len(near.Parts) == 0 || d.Chance(30)):
		near.Parts = append(slices.Clone(near.Parts), w.Datum(t.Element))
	case len(near.Parts) > 0:
		near.Parts = slices.Clone(near.Parts)
		switch i := d.Below(len(near.Parts)); {
		case t.Kind == schema.Set && d.Coin():
			near.Parts = slices.Delete(near.Parts, i, i+1)
		case near.Parts[i] == nil:
			near.Parts[i] = w.Datum(t.Attrs[i].Type)
		case t.Kind == schema.Record && t.Attrs[i].Optional && d.Coin():
			near.Parts[i] = nil
		default:
			near.Parts[i] = w.Near(near.Parts[i])
		}
	}
	return &near
}

// Spell writes a value as data, in one of the ways that mean the same.
func (w *World) Spell(datum *Datum) *ast.Expr { return w.spell(datum, false) }

// SpellTyped is [World.Spell] with an element put in each empty set, since strict validation cannot type one.
func (w *World) SpellTyped(datum *Datum) *ast.Expr { return w.spell(datum, true) }

func (w *World) spell(datum *Datum, typed bool) *ast.Expr {
	d := w.d
	defer d.Leave(d.Enter())
	switch t := datum.Type; t.Kind {
	case schema.Bool:
		return ast.Literal(value.Bool(datum.Number != 0))
	case schema.Long:
		return ast.Literal(value.Long(datum.Number))
	case schema.String:
		return Text(datum.Text)
	case schema.Entity:
		return ast.Literal(value.Entity(datum.UID))
	case schema.Set:
		parts := slices.Clone(datum.Parts)
		if len(parts) == 0 && typed {
			parts = append(parts, w.Datum(t.Element))
		} else if len(parts) > 0 && d.Chance(15) {
			parts = append(parts, dice.Pick(d, parts...))
		}
		set := ast.New(ast.OpSet)
		for _, part := range dice.Shuffle(d, parts) {
			set.Args = append(set.Args, w.spell(part, typed))
		}
		return set
	case schema.Record:
		record := ast.New(ast.OpRecord)
		for i, part := range datum.Parts {
			if part != nil {
				at := d.Below(len(record.Args) + 1)
				record.Names, record.Args = slices.Insert(record.Names, at, t.Attrs[i].Name), slices.Insert(record.Args, at, w.spell(part, typed))
			}
		}
		return record
	default:
		return spellExtension(d, datum)
	}
}

func spellExtension(d *dice.Dice, datum *Datum) *ast.Expr {
	switch datum.Type {
	case Decimal:
		return ast.Call("decimal", Text(sample.SpellDecimal(d, datum.Number)))
	case IP:
		return ast.Call("ip", Text(sample.SpellIP(d, datum.IP)))
	case Datetime:
		if text, ok := sample.SpellDatetime(d, datum.Number); ok {
			return ast.Call("datetime", Text(text))
		}
		return ast.Call("offset", ast.Call("datetime", Text("1970-01-01")), spellExtension(d, &Datum{Type: Duration, Number: datum.Number}))
	default:
		return ast.Call("duration", Text(sample.SpellDuration(d, datum.Number)))
	}
}

// Text makes a string literal.
func Text(s string) *ast.Expr { return ast.Literal(value.String(s)) }
