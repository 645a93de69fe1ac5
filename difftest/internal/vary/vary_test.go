package vary

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func decisions(t *testing.T, c gen.Case) (determining [][]string) {
	t.Helper()
	policies, err := engine.NewPolicySet(c.Policies)
	entities, entitiesErr := engine.NewEntities(c.Entities, c.Schema)
	if err != nil || entitiesErr != nil {
		t.Fatal(err, entitiesErr)
	}
	for _, declared := range c.Requests {
		request, err := engine.NewRequest(declared)
		if err != nil || request.Check(c.Schema) != nil {
			t.Fatalf("a request does not conform:\n%s", input.Describe(c))
		}
		determining = append(determining, policies.Authorize(entities, request).Determining)
	}
	return determining
}

func TestPinningKeepsTheResponses(t *testing.T) {
	pinned, differing := 0, 0
	for seed := range 200 {
		c := gen.WellTyped().Example(seed)
		changed := Pinned(c, rand.New(rand.NewPCG(uint64(seed), 0)))
		if strings.Contains(changed.SchemaText, "pinned0") {
			pinned++
		}
		if !reflect.DeepEqual(decisions(t, c), decisions(t, changed)) {
			differing++
		}
	}
	if pinned < 100 || differing > 2 { // a policy may look at the context as a whole
		t.Errorf("of 200 cases, %d are pinned and %d differ", pinned, differing)
	}
}

func TestEveryFieldOfADeclarationIsChanged(t *testing.T) {
	changed := map[string]bool{}
	note := func(before, after any) {
		if b, a := reflect.ValueOf(before).Elem(), reflect.ValueOf(after).Elem(); a.IsValid() {
			for i := range b.NumField() {
				x, y := b.Field(i), a.Field(i)
				differs := x.Kind() == reflect.Slice && x.Len() != y.Len() || x.Kind() == reflect.Pointer && !x.Interface().(*schema.Type).Equal(y.Interface().(*schema.Type))
				changed[b.Type().Name()+"."+b.Type().Field(i).Name] = changed[b.Type().Name()+"."+b.Type().Field(i).Name] || differs
			}
		}
	}
	for seed := range 400 {
		c := gen.Conformance().Example(seed)
		original := input.Describe(c)
		mutant := Schema(c, rand.New(rand.NewPCG(uint64(seed), 0))).Schema
		if input.Describe(c) != original {
			t.Fatal("the original is changed")
		}
		for _, declared := range c.Schema.EntityTypes() {
			note(declared, mutant.EntityType(declared.Name))
		}
		for _, declared := range c.Schema.Actions() {
			note(declared, mutant.Action(declared.UID))
		}
	}
	for field, isChanged := range changed {
		if !isChanged && field != "EntityType.Name" && field != "Action.UID" {
			t.Errorf("%s is never changed", field)
		}
	}
}

func TestChangedDataCallsOnlyFunctionsThatExist(t *testing.T) {
	uid := value.EntityUID{Type: "Action", ID: "a"}
	data := ast.Record([]string{"a"}, []*ast.Expr{ast.Call("duration", ast.Literal(value.String("1d")))})
	c := gen.Case{Entities: []ast.Entity{{UID: uid, Attrs: data}}, Requests: []ast.Request{{Principal: uid, Action: uid, Resource: uid, Context: data}}}
	for seed := range uint64(2000) {
		if text := input.Describe(Data(c, rand.New(rand.NewPCG(seed, 0)))); strings.Contains(text, "durationx") {
			t.Fatal(text)
		}
	}
}
