package store

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// The harness's hierarchies are too small for scattered ancestors to meet moves often, so that is tried here.
func TestEditedHierarchyIsReachability(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 7))
	var walker Walker
	cycles := 0
	for round := range 60 {
		g := randomDAG(random, 2+random.IntN(20))
		if round%20 == 0 {
			g = tangledDAG(random, 300)
		}
		store, _ := g.build(random.Perm(len(g)))
		for range 12 {
			next, editor := append(slices.Clone(g), nil), store.Edit()
			editor.Declare(uid(len(g)), value.Record(), value.Record(), nil)
			for range 1 + random.IntN(3) {
				n := random.IntN(len(next))
				next[n] = nil
				var parents []value.EntityUID
				for range random.IntN(3) {
					next[n] = append(next[n], random.IntN(len(next)))
					parents = append(parents, uid(next[n][len(parents)]))
				}
				if parents == nil && random.IntN(2) == 0 {
					editor.Remove(uid(n))
				} else {
					editor.Declare(uid(n), value.Record(), value.Record(), parents)
				}
			}
			edited, cycle := editor.Finish(random.IntN(2) == 0)
			if _, want := next.build(random.Perm(len(next))); (cycle != nil) != (want != nil) {
				t.Fatalf("found the cycle %v, want %v", cycle, want)
			}
			checkAll(t, store, &walker, g) // the old one is as it was
			if cycle != nil {
				cycles++
			} else {
				g, store = next, &edited
			}
		}
	}
	if cycles < 50 {
		t.Errorf("only %d edits made a cycle", cycles)
	}
}

func checkAll(t *testing.T, store *Store, walker *Walker, g graph) {
	t.Helper()
	entities := make([]*Entity, len(g))
	for n := range g {
		entities[n] = store.Lookup(value.Entity(uid(n)))
	}
	for n := range g {
		checkAncestors(t, store, walker, entities, n, g.reach(n, make([]bool, len(g))))
	}
}
