package targets

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/meaning"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(&trial.Target{
		Name:     "roundtrip-entities",
		Claim:    "entities printed as JSON keep their attributes, tags and ancestors",
		Family:   conversions,
		Generate: gen.Authorize(),
		Check: func(t *trial.Trial, c gen.Case) error {
			return convertsEntities(t, c, cedarjson.PrintEntities(c.Entities))
		},
		Needs:          impl.ConvertEntities,
		SchemaOptional: true,
	}, &trial.Target{
		Name:     "roundtrip-values",
		Claim:    "a value printed as text or as JSON reads back the same",
		Family:   conversions,
		Generate: rapid.OneOf(gen.Extensions(), gen.Evaluate()),
		Check:    convertsValues,
		Needs:    impl.ConvertValue,
	})
}

func convertsEntities(t *trial.Trial, c gen.Case, text string) error {
	if _, err := engine.NewEntities(c.Entities, c.Schema); err != nil && !t.TestsEngine() { // the engine converts trees, unchecked
		return trial.ErrDiscarded
	}
	conversion := impl.Conversion{From: gen.Raw{Kind: gen.RawEntities, Text: text}, To: gen.RawEntities, SchemaText: c.SchemaText}
	return onEachRoute(t, conversion, func(_, printed string) error {
		if !t.TestsEngine() {
			return sameStore(t, "that it prints", c, printed)
		}
		sorted := func(e ast.Entity) ast.Entity {
			e.Attrs, e.Tags = meaning.SortedRecords(e.Attrs), meaning.SortedRecords(e.Tags)
			return e
		}
		read, err := readBack(t, gen.Raw{Kind: gen.RawEntities, Text: printed}, readUnchecked)
		if err != nil {
			return unreadable("entities", printed, err)
		}
		return common.SameTrees(printed, each.Of(c.Entities, sorted), each.Of(read, sorted), nil)
	})
}

// readUnchecked reads entities that need not make a store.
func readUnchecked(o *oracle.Oracle, ctx context.Context, document oracle.Document) ([]ast.Entity, error) { //nolint:revive // it has the shape of a method
	document.Whole = false
	return o.ReadEntities(ctx, document)
}

// sameStore holds a printed store to a case's entities. It may list ancestors as parents, unless it is the engine's,
// and may have a schema's actions or not.
func sameStore(t *trial.Trial, when string, c gen.Case, printed string) error {
	expected, err := engine.NewEntities(c.Entities, c.Schema)
	if err != nil {
		return trial.ErrDiscarded
	}
	read, err := readBack(t, gen.Raw{Kind: gen.RawEntities, Text: printed}, (*oracle.Oracle).ReadEntities)
	if err != nil {
		return unreadable("entities", printed, err)
	}
	actual, err := engine.NewEntities(read, nil)
	if err != nil {
		return notCedar("entities", printed, err)
	}
	describe := func(store *engine.Entities, withAncestors bool) (lines []string) {
		for e := range store.All() {
			if withAncestors {
				e = store.Slice(engine.Request{Principal: e.UID}, 1)[0]
			}
			if c.Schema == nil || !e.UID.IsAction() {
				parents := slices.SortedFunc(slices.Values(e.Parents), value.EntityUID.Compare)
				lines = append(lines, fmt.Sprint(e.UID, " in ", parents, " ", oracle.Raw(e.Attrs), " tags ", oracle.Raw(e.Tags)))
			}
		}
		slices.Sort(lines)
		return lines
	}
	want, got := describe(expected, false), describe(actual, false)
	if !slices.Equal(want, got) && !t.TestsEngine() {
		want, got = describe(expected, true), describe(actual, true)
	}
	if slices.Equal(want, got) {
		return nil
	}
	return differs("changes a store "+when, "the store", onlyIn(got, want), onlyIn(want, got), onlyIn(got, want))
}

func onlyIn(lines, other []string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(other, line) }), "\n")
}

func convertsValues(t *trial.Trial, c gen.Case) error {
	var wrong []error
	for _, v := range valuesToPrint(t, c) {
		text, json := gen.Raw{Kind: impl.Value, Text: v.String()}, gen.Raw{Kind: impl.ValueJSON, Text: cedarjson.PrintData(extension.Spell(v))}
		readsBack := func(kind string) func(string) error {
			return func(printed string) error { return sameValue(t, v, kind, printed) }
		}
		err := onEachRoute(t, impl.Conversion{From: text, To: impl.Value}, func(_, printed string) error { return sameValue(t, v, impl.Value, printed) })
		if !looksLikeAnEscape(v) {
			err = errors.Join(err,
				converted(t, impl.Conversion{From: text, To: impl.ValueJSON}, readsBack(impl.ValueJSON)),
				converted(t, impl.Conversion{From: json, To: impl.ValueJSON}, readsBack(impl.ValueJSON)))
		}
		wrong = append(wrong, trial.Summarized(oracle.Raw(v), err))
	}
	return errors.Join(wrong...)
}

// valuesToPrint returns the distinct values of a case's expressions and of their parts. A run takes a few of each kind.
func valuesToPrint(t *trial.Trial, c gen.Case) (values []value.Value) {
	const perKind = 2
	seen, ofKind := map[string]bool{}, map[string]int{}
	for _, root := range c.Exprs {
		for e := range root.All() {
			v, err := engine.Evaluate(e, nil, engine.Request{})
			if err != nil || seen[oracle.Raw(v)] || v.Kind() == value.KindBool || readsTheRequest(e) {
				continue
			}
			if ofKind[kindOfValue(v)]++; ofKind[kindOfValue(v)] <= perKind || !t.Brief() {
				values, seen[oracle.Raw(v)] = append(values, v), true
			}
		}
	}
	return values
}

func readsTheRequest(root *ast.Expr) bool {
	for e := range root.All() {
		if slices.Contains([]ast.Op{ast.OpPrincipal, ast.OpAction, ast.OpResource}, e.Op) {
			return true
		}
	}
	return false
}

func kindOfValue(v value.Value) string {
	if extensionType, _ := v.AsExtension(); extensionType != nil {
		return extensionType.Name
	}
	return v.Kind().String()
}

// looksLikeAnEscape reports whether JSON cannot say a value, since a record in it has the key of an escape.
func looksLikeAnEscape(v value.Value) bool {
	return slices.ContainsFunc(v.Elements(), looksLikeAnEscape) || slices.ContainsFunc(v.Fields(), func(f value.Field) bool {
		return slices.Contains([]string{"__entity", "__extn", "__expr"}, f.Name) || looksLikeAnEscape(f.Value)
	})
}

func sameValue(t *trial.Trial, expected value.Value, kind, printed string) error {
	what := fmt.Sprintf("a value of the type %s as %s", kindOfValue(expected), formOf(kind))
	read, err := readBack(t, gen.Raw{Kind: kind, Text: printed}, (*oracle.Oracle).ReadExpr)
	if err != nil {
		return unreadable(what, printed, err)
	}
	actual, err := engine.Evaluate(read, nil, engine.Request{})
	if err != nil {
		return notCedar(what, printed, err)
	} else if oracle.Raw(actual) != oracle.Raw(expected) {
		return differs("misprints "+what, "the value", oracle.Raw(actual), expected.String(), actual.String())
	}
	return nil
}
