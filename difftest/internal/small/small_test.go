package small

import (
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func TestEachExpressionComesOnceAndTheSmallerFirst(t *testing.T) {
	g := newGrammar(5, map[string][]string{"X": spelt(`1; 2; !$X; $X + $X; if $X then $X else $X`)})
	// By hand: 2, 2, 2+4, 6+8+8, and 22+(12+4+12)+24.
	if got := g.upTo("X", 5); got != 2+2+6+22+74 {
		t.Fatalf("there are %d", got)
	}
	seen, last := map[string]bool{}, 0
	for n := range g.upTo("X", 5) {
		e, size := g.nth("X", n), 0
		for range e.All() {
			size++
		}
		if text := syntax.PrintExpr(e); seen[text] || size < last {
			t.Fatalf("%s comes twice, or too late", text)
		}
		seen[syntax.PrintExpr(e)], last = true, size
	}
}

func TestThereAre543HierarchiesOnFourEntities(t *testing.T) {
	if acyclic, all := AcyclicHierarchies.Count(), Hierarchies.Count(); acyclic != 543 || all != 1<<12+nodes {
		t.Errorf("there are %d, and %d with cycles", acyclic, all)
	}
}

func TestTypedCasesAreValidAndConform(t *testing.T) {
	all := Alternating(Boundary(40), Alternating(AcyclicHierarchies, Typed))
	for i := 0; i < all.Count(); i += 1 + i/4 {
		c := all.Case(i)
		_, err := engine.NewEntities(c.Entities, c.Schema)
		if invalid := engine.Validate(c.Schema, c.Policies).Err(); err != nil || invalid != nil || len(c.Policies.Policies) < 20 {
			t.Fatalf("case %d has %d policies: %v, %v", i, len(c.Policies.Policies), err, invalid)
		}
	}
	for size := 1; size <= MaxTypedSize; size++ {
		t.Logf("up to size %d: %d untyped, %d typed", size, untyped().upTo("X", size), typed().upTo("B", size))
	}
	t.Log(len(applications()), "applications of the boundary table")
}
