package gen_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func TestWellTypedCasesValidateAndConform(t *testing.T) {
	for _, name := range []string{"WellTyped", "SmallPairs", "LargePairs"} {
		for seed, c := range cases(name, 1000) {
			for _, set := range []ast.PolicySet{c.Policies, c.Other} {
				if err := engine.Validate(c.Schema, set).Err(); err != nil {
					t.Fatalf("%s, seed %d: %v\n%s\n%s", name, seed, err, c.SchemaText, syntax.PrintPolicies(set.Policies))
				}
			}
			if _, err := engine.NewEntities(c.Entities, c.Schema); err != nil {
				t.Fatalf("%s, seed %d: %v", name, seed, err)
			}
			for _, request := range c.Requests {
				if err := must(engine.NewRequest(request)).Check(c.Schema); err != nil {
					t.Fatalf("%s, seed %d: %v", name, seed, err)
				}
			}
		}
	}
}

func TestSchemaTextMeansTheSchema(t *testing.T) {
	anyOrder := cmp.Options{cmpopts.EquateEmpty(), cmpopts.SortSlices(strings.Compare), cmpopts.SortSlices(value.EntityUID.Compare)}
	for seed, c := range cases("Conformance", 400) {
		parsed, err := engine.ParseSchema("schema", []byte(c.SchemaText))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if diff := cmp.Diff(c.Schema.EntityTypes(), parsed.EntityTypes(), anyOrder) + cmp.Diff(c.Schema.Actions(), parsed.Actions(), anyOrder); diff != "" {
			t.Fatalf("seed %d: %s\n%s", seed, c.SchemaText, diff)
		}
	}
}

func TestNearMissesAreOftenValidAndOftenUnsafe(t *testing.T) {
	var valid, unsafe share
	for _, c := range cases("NearMiss", 2000) {
		isValid := engine.Validate(c.Schema, c.Policies).Valid()
		if valid.count(isValid); !isValid {
			unsafe.count(slices.ContainsFunc(responses(c, c.Policies), func(r engine.Response) bool {
				return slices.ContainsFunc(r.Errors, func(e engine.PolicyError) bool {
					return e.Err.Kind == "type" || e.Err.Kind == "missing-attribute" || e.Err.Kind == "missing-tag"
				})
			}))
		}
	}
	valid.want(t, "valid cases", 30, 70)
	unsafe.want(t, "invalid cases that go wrong when run", 25, 100)
}

func TestConformanceIsOftenMetAndOftenNot(t *testing.T) {
	var stores, requests share
	for _, c := range cases("Conformance", 1000) {
		must(engine.NewEntities(c.Entities, nil)) // the schema is the only ground for refusal
		_, err := engine.NewEntities(c.Entities, c.Schema)
		stores.count(err == nil)
		for _, request := range c.Requests {
			requests.count(must(engine.NewRequest(request)).Check(c.Schema) == nil)
		}
	}
	stores.want(t, "stores that conform", 30, 70)
	requests.want(t, "requests that conform", 30, 70)
}

func TestPairsHoldEveryEntityAndAtTimesDiffer(t *testing.T) {
	var differ share
	for seed, c := range cases("SmallPairs", 1000) {
		for _, uid := range mentioned(c) {
			if !uid.IsAction() && !slices.ContainsFunc(c.Entities, func(e ast.Entity) bool { return e.UID == uid }) {
				t.Fatalf("seed %d: the store lacks %v", seed, uid)
			}
		}
		differ.count(!slices.EqualFunc(responses(c, c.Policies), responses(c, c.Other), func(a, b engine.Response) bool { return a.Decision == b.Decision }))
	}
	differ.want(t, "pairs that their own requests tell apart", 10, 50)
}

func mentioned(c gen.Case) (uids []value.EntityUID) {
	var exprs []*ast.Expr
	for _, entity := range c.Entities {
		uids, exprs = append(uids, entity.Parents...), append(exprs, entity.Attrs, entity.Tags)
	}
	for _, request := range c.Requests {
		uids, exprs = append(uids, request.Principal, request.Resource), append(exprs, request.Context)
	}
	for _, p := range slices.Concat(c.Policies.Policies, c.Other.Policies) {
		for _, condition := range p.Conditions {
			exprs = append(exprs, condition.Body)
		}
	}
	for _, root := range exprs {
		for e := range root.All() {
			if e.Value.Kind() == value.KindEntity {
				uids = append(uids, e.Value.AsEntity())
			}
		}
	}
	return uids
}
