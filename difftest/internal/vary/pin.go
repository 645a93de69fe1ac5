// Package vary changes generated cases in ways that know nothing of any fault. The model judges what comes of them.
package vary

import (
	"fmt"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// Pins replaces constants by attributes of the context that have their values. An implementation folds a constant
// before its rules for unknowns can run, and cannot fold these.
type Pins struct {
	Schema *schema.Schema // of the case, or nil

	byKey  map[string]*ast.Expr
	attrs  []schema.Attr
	values []*ast.Expr
}

var readsInput = []ast.Op{ast.OpPrincipal, ast.OpAction, ast.OpResource, ast.OpContext, ast.OpIn, ast.OpIs, ast.OpHas, ast.OpHasTag}

// Pin returns an unknown with the value of a constant. Equal constants get the same one if which is the same.
// It returns e itself if that is no constant, meets an error, or has a type that the schema cannot declare.
func (p *Pins) Pin(e *ast.Expr, which int) *ast.Expr {
	for part := range e.All() {
		if slices.Contains(readsInput, part.Op) {
			return e
		}
	}
	v, err := engine.Evaluate(e, nil, engine.Request{})
	if err != nil {
		return e
	}
	key := fmt.Sprint(which, " ", v)
	if pinned := p.byKey[key]; pinned != nil {
		return pinned
	}
	data := extension.Spell(v)
	declared := p.typeOf(data)
	if looksLikeEscape(data) || p.Schema != nil && declared == nil {
		return e
	}
	if p.byKey == nil {
		p.byKey = map[string]*ast.Expr{}
	}
	name := fmt.Sprint("pinned", len(p.attrs))
	p.attrs, p.values = append(p.attrs, schema.Attr{Name: name, Type: declared}), append(p.values, data)
	p.byKey[key] = ast.GetAttr(ast.New(ast.OpContext), name)
	return p.byKey[key]
}

func looksLikeEscape(data *ast.Expr) bool {
	for part := range data.All() {
		if slices.ContainsFunc(part.Names, func(name string) bool { return strings.HasPrefix(name, "__") }) {
			return true
		}
	}
	return false
}

// typeOf returns nil for data that has no one type.
func (p *Pins) typeOf(data *ast.Expr) *schema.Type {
	args := each.Of(data.Args, p.typeOf)
	switch kind := data.Value.Kind(); {
	case p.Schema == nil || slices.Contains(args, nil):
		return nil
	case data.Op == ast.OpCall:
		return &schema.Type{Kind: schema.Extension, Name: extension.Lookup(data.Name).Result}
	case data.Op == ast.OpRecord:
		attrs := make([]schema.Attr, len(args))
		for i, name := range data.Names {
			attrs[i] = schema.Attr{Name: name, Type: args[i]}
		}
		return recordType(attrs)
	case data.Op == ast.OpSet && len(args) > 0 && !slices.ContainsFunc(args, func(t *schema.Type) bool { return !t.Equal(args[0]) }):
		return &schema.Type{Kind: schema.Set, Element: args[0]}
	case kind == value.KindBool:
		return &schema.Type{Kind: schema.Bool}
	case kind == value.KindLong:
		return &schema.Type{Kind: schema.Long}
	case kind == value.KindString:
		return &schema.Type{Kind: schema.String}
	case kind == value.KindEntity && !data.Value.AsEntity().IsAction() && p.Schema.Declares(data.Value.AsEntity()):
		return &schema.Type{Kind: schema.Entity, Name: data.Value.AsEntity().Type}
	}
	return nil
}

func recordType(attrs []schema.Attr) *schema.Type {
	slices.SortFunc(attrs, func(a, b schema.Attr) int { return strings.Compare(a.Name, b.Name) })
	return &schema.Type{Kind: schema.Record, Attrs: attrs}
}

// Bind adds the unknowns to a case's contexts and to its schema. It reports false if the schema cannot then be written.
func (p *Pins) Bind(c gen.Case) (gen.Case, bool) {
	names := each.Of(p.attrs, func(a schema.Attr) string { return a.Name })
	c.Requests = each.Of(c.Requests, func(r ast.Request) ast.Request {
		if r.Context == nil {
			r.Context = ast.Record(nil, nil)
		}
		r.Context = ast.Record(slices.Concat(r.Context.Names, names), slices.Concat(r.Context.Args, p.values))
		return r
	})
	if c.Schema == nil {
		return c, true
	}
	return withSchema(c, schema.New(slices.Clone(c.Schema.EntityTypes()), each.Of(c.Schema.Actions(), func(action *schema.Action) *schema.Action {
		widened := *action
		widened.Context = recordType(slices.Concat(action.Context.Attrs, p.attrs))
		return &widened
	})))
}

// withSchema gives a case the text of some declarations, and the schema that this text means.
func withSchema(c gen.Case, declared *schema.Schema) (_ gen.Case, isGood bool) {
	format := engine.SchemaCedar
	if strings.HasPrefix(strings.TrimSpace(c.SchemaText), "{") {
		format = engine.SchemaJSON
	}
	var err error
	if c.SchemaText, err = engine.PrintSchema(declared, format); err == nil {
		c.Schema, err = engine.ParseSchema("schema", []byte(c.SchemaText))
	}
	return c, err == nil && c.SchemaText != ""
}

// Pinned returns a case with about half of the constants of its policies and expressions pinned. A valid case stays valid.
func Pinned(c gen.Case, choices *rand.Rand) gen.Case {
	pins, salt := Pins{Schema: c.Schema}, choices.Uint32()
	var pin func(e *ast.Expr) *ast.Expr
	pin = func(e *ast.Expr) *ast.Expr {
		chosen, which := choices.IntN(2) == 0, choices.IntN(2)
		// A guard and its use must name an entity or a tag alike.
		if kind := e.Value.Kind(); kind == value.KindEntity || kind == value.KindString {
			chosen, which = crc32.Update(salt, crc32.IEEETable, []byte(e.Value.String()))%4 < 2, 0
		} else if e.Op == ast.OpSet || e.Op == ast.OpRecord { // so that their parts are pinned as often as they are
			chosen = chosen && choices.IntN(2) == 0
		}
		if chosen {
			if pinned := pins.Pin(e, which); pinned != e {
				return pinned
			}
		}
		if e.Op == ast.OpCall && c.Schema != nil && len(e.Args) == 1 && e.Args[0].Op == ast.OpLiteral { // a constructor must have a literal
			return e
		}
		return e.WithArgs(each.Of(e.Args, pin)...)
	}
	pinned := c
	pinned.Policies, pinned.Other, pinned.Exprs = mapConditions(c.Policies, pin), mapConditions(c.Other, pin), each.Of(c.Exprs, pin)
	pinned, isGood := pins.Bind(pinned)
	isValid := func(c gen.Case) bool {
		return c.Schema == nil || engine.Validate(c.Schema, c.Policies).Valid() && engine.Validate(c.Schema, c.Other).Valid()
	}
	if len(pins.attrs) == 0 || !isGood || !isValid(pinned) && isValid(c) {
		return c
	}
	return pinned
}

func mapConditions(set ast.PolicySet, change func(*ast.Expr) *ast.Expr) ast.PolicySet {
	set.Policies = each.Of(set.Policies, func(policy *ast.Policy) *ast.Policy {
		changed := *policy
		changed.Conditions = each.Of(policy.Conditions, func(c ast.Condition) ast.Condition {
			return ast.Condition{Unless: c.Unless, Body: change(c.Body)}
		})
		return &changed
	})
	return set
}
