package library

import (
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/difftest/internal/vary"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// checkPartialConformance hides parts of a changed store. The model judges the store that has good ones in their place.
func checkPartialConformance(t *trial.Trial, c common.Conforming) error {
	model, err := t.Model()
	if err != nil {
		return err
	}
	good := slices.DeleteFunc(slices.Clone(c.Entities), func(e ast.Entity) bool { return e.UID.IsAction() })
	choices := common.ChoicesOf(c.SchemaText + c.Requests[0].Principal.String())
	for range 3 {
		changed := vary.Data(gen.Case{Schema: c.Schema, Entities: good, Requests: c.Requests[:1]}, choices).Entities
		listed := make([]partial.Entity, len(changed))
		for i := range changed {
			e := &changed[i]
			at := slices.IndexFunc(good, func(g ast.Entity) bool { return g.UID == e.UID })
			attrs, attrsErr := recordOf(e.Attrs)
			tags, tagsErr := recordOf(e.Tags)
			isRepeated := slices.ContainsFunc(listed[:i], func(other partial.Entity) bool { return other.UID == e.UID })
			if attrsErr != nil || tagsErr != nil || isRepeated || e.UID.IsAction() {
				listed = nil
				break
			}
			listed[i] = partial.Entity{UID: e.UID, Attrs: attrs, Tags: tags, Parents: e.Parents, ParentsKnown: true}
			if at >= 0 && choices.IntN(3) == 0 {
				e.Attrs, listed[i].Attrs = good[at].Attrs, value.Value{}
			}
			if choices.IntN(3) == 0 {
				e.Tags, listed[i].Tags = nil, value.Value{}
			}
			if choices.IntN(4) == 0 {
				e.Parents, listed[i].Parents, listed[i].ParentsKnown = nil, nil, false
			}
		}
		if listed == nil {
			continue
		}
		conformance, err := model.Oracle.Conform(t.Context(), oracle.Data{Schema: c.Schema, Entities: changed})
		if _, refused := errors.AsType[*oracle.Refusal](err); err != nil && !refused {
			return err
		}
		t.Count(map[bool]string{true: "conforming stores", false: "nonconforming stores"}[conformance.Entities], 1)
		if err := t.Guard(func() error { return partialStoreRefusedIf(!conformance.Entities, c, listed) }); err != nil {
			return common.WithText(string(entitiesFile(c, listed)), err)
		}
	}
	return nil
}

func recordOf(data *ast.Expr) (value.Value, error) {
	if data == nil {
		data = ast.Record(nil, nil)
	}
	return engine.Evaluate(data, nil, engine.Request{})
}
