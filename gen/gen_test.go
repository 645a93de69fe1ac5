package gen_test

import (
	"fmt"
	"iter"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

var generators = map[string]*rapid.Generator[gen.Case]{
	"Authorize": gen.Authorize(), "Evaluate": gen.Evaluate(), "Extensions": gen.Extensions(),
	"WellTyped": gen.WellTyped(), "NearMiss": gen.NearMiss(), "Conformance": gen.Conformance(),
	"SmallPairs": gen.Pairs(gen.Small), "LargePairs": gen.Pairs(gen.Large), "Roles": gen.Roles(), "Slicing": gen.Slicing(),
	"Spellings": gen.Spellings(), "JSONSpellings": gen.JSONSpellings(),
	"MalformedPolicies": gen.MalformedPolicies(), "MalformedSchemas": gen.MalformedSchemas(), "MalformedEntities": gen.MalformedEntities(),
}

func cases(name string, n int) iter.Seq2[int, gen.Case] {
	return func(yield func(int, gen.Case) bool) {
		for seed := range n {
			if !yield(seed, generators[name].Example(seed)) {
				return
			}
		}
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func text(c gen.Case) string {
	parts := []string{c.SchemaText, cedarjson.PrintPolicySet(c.Policies), cedarjson.PrintPolicySet(c.Other), cedarjson.PrintEntities(c.Entities), fmt.Sprint(c.Raw)}
	for _, request := range c.Requests {
		parts = append(parts, cedarjson.PrintRequest(request))
	}
	for _, e := range c.Exprs {
		parts = append(parts, syntax.PrintExpr(e))
	}
	return strings.Join(parts, "\n")
}

func responses(c gen.Case, policies ast.PolicySet) (all []engine.Response) {
	set, entities := must(engine.NewPolicySet(policies)), must(engine.NewEntities(c.Entities, c.Schema))
	for _, request := range c.Requests {
		all = append(all, set.Authorize(entities, must(engine.NewRequest(request))))
	}
	return all
}

// share counts how often something holds.
type share struct{ hits, total int }

func (s *share) count(holds bool) {
	if s.total++; holds {
		s.hits++
	}
}

func (s *share) want(t *testing.T, what string, low, high float64) {
	t.Helper()
	percent := 100 * float64(s.hits) / float64(s.total)
	t.Logf("%s: %.1f%% of %d", what, percent, s.total)
	if s.total == 0 || percent < low || percent > high {
		t.Errorf("%s: want %v to %v%%", what, low, high)
	}
}

func TestASeedGivesOneCaseAndTwoSeedsGiveTwo(t *testing.T) {
	for name, generator := range generators {
		seen := map[string]bool{}
		for seed, c := range cases(name, 100) {
			printed := text(c)
			if printed != text(generator.Example(seed)) {
				t.Errorf("%s: seed %d gives different cases", name, seed)
			}
			seen[printed] = true
		}
		if len(seen) < 98 { // a malformed policy may be one of a few thousand, so two can meet by chance
			t.Errorf("%s: 100 seeds give %d cases", name, len(seen))
		}
	}
}

func BenchmarkGenerate(b *testing.B) {
	for name, generator := range generators {
		b.Run(name, func(b *testing.B) {
			for seed := 0; b.Loop(); seed++ {
				generator.Example(seed)
			}
		})
	}
}
