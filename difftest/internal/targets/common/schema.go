package common

import (
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// SchemasAlone generates cases with nothing but a schema.
func SchemasAlone() *rapid.Generator[gen.Case] {
	return rapid.Map(gen.Conformance(), func(c gen.Case) gen.Case { return gen.Case{Schema: c.Schema, SchemaText: c.SchemaText} })
}

func schemaDisagreement(kind, expected, actual string) *trial.Disagreement {
	return &trial.Disagreement{Kind: kind, Summary: "the engine " + kind, Reference: "the claim", Expected: expected, Actual: actual}
}

// MeansSchema checks that a text, which was made without an error, is the schema, as far as the format can say it.
func MeansSchema(kind, text string, err error, expected *schema.Schema, format engine.SchemaFormat) error {
	var actual *schema.Schema
	if err == nil {
		actual, err = engine.ParseSchema("schema", []byte(text))
	}
	if err != nil {
		return schemaDisagreement(kind, "a schema", err.Error())
	}
	if differences := SchemaDifferences(expected, actual, format); differences != "" {
		return schemaDisagreement(kind, "the schema that was generated", text+"\nwhich differs (- generated, + read):\n"+differences)
	}
	return nil
}

// SchemaDifferences says how two schemas differ, as far as a format can say it.
func SchemaDifferences(a, b *schema.Schema, format engine.SchemaFormat) string {
	actions := func(s *schema.Schema) []schema.Action {
		return each.Of(s.Actions(), func(action *schema.Action) schema.Action {
			// Cedar's syntax has one way to say that an action is in no request.
			if format == engine.SchemaCedar && (len(action.Principals) == 0 || len(action.Resources) == 0) {
				return schema.Action{UID: action.UID, Parents: action.Parents}
			}
			return *action
		})
	}
	options := cmp.Options{
		cmp.Comparer(func(a, b []string) bool {
			return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
		}),
		cmpopts.SortSlices(value.EntityUID.Compare),
		cmp.FilterValues(func(a, b []value.EntityUID) bool { return len(a)+len(b) == 0 }, cmp.Ignore()),
	}
	differences := cmp.Diff(a.EntityTypes(), b.EntityTypes(), options) + cmp.Diff(actions(a), actions(b), options)
	return strings.ReplaceAll(differences, "\u00a0", " ") // with which some builds of cmp lay them out
}
