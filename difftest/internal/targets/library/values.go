package library

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(common.OfEngine("values", "a value's methods tell what it holds and nothing else, and its text reads back", gen.Evaluate(), checkValues))
}

// The pairs of a case are all tried.
const mostValues = 40

func checkValues(c gen.Case) error {
	values := valuesIn(c)
	for _, v := range values {
		if err := cmp.Or(valueReadsBack(v), checkAccessors(v)); err != nil {
			return err
		}
	}
	return cmp.Or(checkTotalOrder(values), checkCollections(values))
}

// valuesIn returns some of the values of a case's data and expressions, and of their parts.
func valuesIn(c gen.Case) (values []value.Value) {
	roots, text := slices.Concat(c.Exprs, each.Of(c.Entities, func(e ast.Entity) *ast.Expr { return cmp.Or(e.Attrs, ast.Record(nil, nil)) })), ""
	for _, root := range roots {
		for e := range root.All() {
			if v, err := engine.Evaluate(e, nil, engine.Request{}); err == nil && isData(e) {
				values, text = append(values, v), oracle.Raw(v)
			}
		}
	}
	common.ChoicesOf(text).Shuffle(len(values), func(i, j int) { values[i], values[j] = values[j], values[i] })
	return values[:min(len(values), mostValues)]
}

func isData(root *ast.Expr) bool {
	for e := range root.All() {
		if !slices.Contains([]ast.Op{ast.OpLiteral, ast.OpSet, ast.OpRecord, ast.OpCall}, e.Op) {
			return false
		}
	}
	return true
}

func checkAccessors(v value.Value) error {
	extensionType, bits := v.AsExtension()
	for kind, isZero := range []bool{
		value.KindNone: true, value.KindBool: !v.AsBool(), value.KindLong: v.AsLong() == 0, value.KindString: v.AsString() == "",
		value.KindEntity: v.AsEntity() == value.EntityUID{}, value.KindSet: v.Elements() == nil, value.KindRecord: v.Fields() == nil,
		value.KindExtension: extensionType == nil && bits == value.Bits{},
	} {
		if kind != int(v.Kind()) && !isZero {
			return common.Broken("takes a value for one of another kind", v.Kind(), fmt.Sprint(v, " as ", value.Kind(kind)))
		}
	}
	return nil
}

func checkTotalOrder(values []value.Value) error {
	sorted := slices.SortedFunc(slices.Values(values), value.Compare)
	texts := each.Of(sorted, oracle.Raw)
	for i, a := range sorted {
		for j, b := range sorted {
			expected := cmp.Compare(i, j)
			if texts[i] == texts[j] {
				expected = 0
			}
			if order, equal := value.Compare(a, b), a.Equal(b); cmp.Compare(order, 0) != expected || equal != (expected == 0) {
				return common.Broken("has no total order of values", expected, fmt.Sprint(a, " against ", b, ": ", order, ", equal: ", equal))
			}
		}
	}
	return nil
}

// checkCollections puts the first few values into a set and a record, and looks for them all. The record's names repeat.
func checkCollections(values []value.Value) error {
	texts := each.Of(values, oracle.Raw)
	size := common.ChoicesOf(fmt.Sprint(texts)).IntN(len(values) + 1)
	fields, byName := []value.Field{}, value.Map{}
	for i, text := range texts[:size] {
		fields = append(fields, value.Field{Name: text, Value: value.Long(int64(i))})
		byName[text] = value.Long(int64(slices.Index(texts, text)))
	}
	set, record := value.Set(slices.Clone(values[:size])...), value.Record(fields...)
	if !record.Equal(byName.Record()) || len(set.Elements()) != len(byName) {
		return common.Broken("misbuilds a collection", byName.Record(), fmt.Sprint(record, " and ", set))
	}
	for i, v := range values {
		expected, belongs := byName[texts[i]]
		if actual, found := record.Get(texts[i]); found != belongs || !actual.Equal(expected) || set.Contains(v) != belongs {
			return common.Broken("misreads a collection", fmt.Sprint(v, " is there: ", belongs), fmt.Sprint(record, " and ", set))
		}
	}
	return nil
}

func valueReadsBack(v value.Value) error {
	readsBack := func(text string, e *ast.Expr, err error) error {
		var read value.Value
		if err == nil {
			read, err = engine.Evaluate(e, nil, engine.Request{})
		}
		return common.SameTrees(text, oracle.Raw(v), oracle.Raw(read), err)
	}
	e, err := syntax.ParseExpr(common.Document(v.String()))
	if err := readsBack(v.String(), e, err); err != nil || v.Kind() != value.KindExtension { // JSON cannot say every record
		return err
	}
	json := fmt.Sprintf(`{"v": %s}`, cedarjson.PrintData(extension.Spell(v)))
	context, err := cedarjson.ParseContext(common.Document(json), nil, value.EntityUID{})
	return readsBack(json, ast.GetAttr(context, "v"), err)
}
