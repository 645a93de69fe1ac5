package gen_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

// inputBytes is the size of the inputs that the fuzz targets start from.
const inputBytes = 64

// itemsOf lists a case's entities, requests, policies, links and expressions, and the words of its documents.
func itemsOf(c gen.Case) (items, words []string) {
	for _, e := range c.Entities {
		items = append(items, cedarjson.PrintEntities([]ast.Entity{e}))
	}
	for _, r := range c.Requests {
		items = append(items, cedarjson.PrintRequest(r))
	}
	for _, p := range slices.Concat(c.Policies.Policies, c.Other.Policies) {
		items = append(items, syntax.PrintPolicy(p))
	}
	for _, l := range c.Policies.Links {
		items = append(items, cedarjson.PrintLinks([]ast.Link{l}))
	}
	for _, e := range c.Exprs {
		items = append(items, syntax.PrintExpr(e))
	}
	text := c.SchemaText
	if c.Raw != nil {
		text += c.Raw.Text
	}
	return items, strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// mostlyShared reports whether three quarters of the longer list are in the other.
func mostlyShared(a, b []string) bool {
	left, shared := map[string]int{}, 0
	for _, item := range a {
		left[item]++
	}
	for _, item := range b {
		shared += min(left[item], 1)
		left[item] = max(left[item]-1, 0)
	}
	return 4*shared >= 3*max(len(a), len(b))
}

func changeBetween(a, b gen.Case) string {
	itemsA, wordsA := itemsOf(a)
	itemsB, wordsB := itemsOf(b)
	switch {
	case slices.Equal(itemsA, itemsB) && a.SchemaText == b.SchemaText && fmt.Sprint(a.Raw) == fmt.Sprint(b.Raw):
		return "same"
	case mostlyShared(itemsA, itemsB) && mostlyShared(wordsA, wordsB):
		return "small"
	default:
		return "large"
	}
}

func TestMostMutationsChangeACaseALittle(t *testing.T) {
	const mutations = 400
	generators := []*rapid.Generator[gen.Case]{gen.Authorize(), gen.NearMiss(), gen.Evaluate(), gen.Roles(), gen.Spellings()}
	r, changes := rand.New(rand.NewPCG(1, 2)), map[string]int{}
	for i := range mutations {
		generator, input := generators[i%len(generators)], randomBytes(r, inputBytes)
		changes[changeBetween(gen.FromBytes(t, generator, input), gen.FromBytes(t, generator, mutated(r, input)))]++
	}
	t.Logf("of %d mutations: %v", mutations, changes)
	if 2*changes["small"] < mutations {
		t.Error("fewer than half give a small change")
	}
}

func TestEditedCasesKeepTheirGeneratorsPromise(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for size := range 200 {
		input := randomBytes(r, size)
		c := gen.FromBytes(t, gen.WellTyped(), input)
		if _, err := engine.NewEntities(c.Entities, c.Schema); err != nil {
			t.Fatalf("%x: %v", input, err)
		}
		if err := engine.Validate(c.Schema, c.Policies).Err(); err != nil {
			t.Fatalf("%x: %v", input, err)
		}
		if changeBetween(c, gen.FromBytes(t, gen.WellTyped(), input)) != "same" {
			t.Fatalf("%x gives two cases", input)
		}
	}
}
