package store

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// graph is the parents of each entity.
type graph [][]int

func uid(n int) value.EntityUID { return value.EntityUID{Type: "G", ID: strconv.Itoa(n)} }

func (g graph) build(order []int) (*Store, []value.EntityUID) {
	var builder Builder
	for _, n := range order {
		var parents []value.EntityUID
		for _, parent := range g[n] {
			parents = append(parents, uid(parent))
		}
		builder.Declare(uid(n), value.Record(), value.Record(), parents)
	}
	store, cycle := builder.Build()
	if cycle != nil {
		return nil, cycle
	}
	return &store, nil
}

func (g graph) reach(n int, reached []bool) []bool {
	if !reached[n] {
		reached[n] = true
		for _, parent := range g[n] {
			g.reach(parent, reached)
		}
	}
	return reached
}

// randomDAG gives each entity up to three parents, of those before it.
func randomDAG(random *rand.Rand, size int) graph {
	g := make(graph, size)
	for n := 1; n < size; n++ {
		for range random.IntN(4) {
			g[n] = append(g[n], random.IntN(n))
		}
	}
	return g
}

// tangledDAG puts hubs under many roots each, and a random graph under the hubs, whose ancestors are then scattered.
func tangledDAG(random *rand.Rand, size int) graph {
	g, roots := make(graph, size), size/2
	for n := roots; n < size; n++ {
		if n < roots+20 {
			g[n] = random.Perm(roots)[:60]
			continue
		}
		for range random.IntN(4) {
			g[n] = append(g[n], roots+random.IntN(n-roots))
		}
	}
	return g
}

func TestHierarchyIsReachability(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	walker := Walker{walk: math.MaxUint32 - 1000} // shared by all the stores, and its counter wraps
	scattered := 0
	for round := range 200 {
		g := randomDAG(random, 1+random.IntN(30))
		if round%40 == 0 {
			g = tangledDAG(random, 500)
		}
		store, cycle := g.build(random.Perm(len(g)))
		if cycle != nil {
			t.Fatalf("a cycle in a graph with none: %v", cycle)
		}
		entities := make([]*Entity, len(g))
		for n := range g {
			if entities[n] = store.Lookup(value.Entity(uid(n))); entities[n].runs == nil {
				scattered++
			}
		}
		for n := range g {
			checkAncestors(t, store, &walker, entities, n, g.reach(n, make([]bool, len(g))))
		}
	}
	if scattered < 100 {
		t.Errorf("only %d entities had too many runs to keep, so the walk is hardly tested", scattered)
	}
}

func checkAncestors(t *testing.T, store *Store, walker *Walker, entities []*Entity, n int, want []bool) {
	t.Helper()
	entity, listed := walker.Place(store, entities[n], new(Entity)), map[*Entity]int{}
	runs := walker.Ancestry(entity, new([]Run))
	for _, run := range runs {
		for _, ancestor := range store.Numbered(run, new([]*Entity)) {
			listed[store.Lookup(ancestor.Ref)]++
		}
	}
	for m, other := range entities {
		in, within := walker.In(entity, other), Within(runs, other)
		if in != want[m] || within != want[m] || (listed[other] == 1) != want[m] || listed[other] > 1 {
			t.Fatalf("%d in %d: want %t, but In is %t, Within %t, and it is listed %d times", n, m, want[m], in, within, listed[other])
		}
		if want[m] && !entity.MayBeIn(other.Ref.EntityHash()) {
			t.Fatalf("the filter of %d lacks its ancestor %d", n, m)
		}
	}
}

func TestCyclesAreFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	cycles := 0
	for range 1000 {
		g := randomDAG(random, 1+random.IntN(12))
		child, parent := random.IntN(len(g)), random.IntN(len(g))
		cyclic := g.reach(parent, make([]bool, len(g)))[child]
		g[child] = append(g[child], parent)
		store, cycle := g.build(random.Perm(len(g)))
		if (cycle != nil) != cyclic || (store == nil) != cyclic {
			t.Fatalf("%v: found the cycle %v, want one: %t", g, cycle, cyclic)
		}
		if !cyclic {
			continue
		}
		cycles++
		if len(cycle) < 2 || cycle[0] != cycle[len(cycle)-1] {
			t.Fatalf("%v: %v is not closed", g, cycle)
		}
		for i, member := range cycle[:len(cycle)-1] {
			n, _ := strconv.Atoi(member.ID)
			if !slices.ContainsFunc(g[n], func(parent int) bool { return uid(parent) == cycle[i+1] }) {
				t.Fatalf("%v: %v has an edge that the graph lacks", g, cycle)
			}
		}
	}
	if cycles < 100 || cycles > 900 {
		t.Errorf("%d of 1000 graphs had a cycle", cycles)
	}
}

func TestLongChainTakesOneRunEach(t *testing.T) {
	const length = 100_000
	g, order := make(graph, length), rand.New(rand.NewPCG(1, 4)).Perm(length)
	for n := 1; n < length; n++ {
		g[n] = []int{n - 1}
	}
	store, _ := g.build(order)
	var walker Walker
	middle := store.Lookup(value.Entity(uid(length / 2)))
	for n := range length {
		entity := store.Lookup(value.Entity(uid(n)))
		if len(entity.runs) != 1 || walker.In(entity, middle) != (n >= length/2) {
			t.Fatalf("%d has %d runs, and is in the middle one: %t", n, len(entity.runs), walker.In(entity, middle))
		}
	}
	g[0] = []int{length - 1}
	if _, cycle := g.build(order); len(cycle) != length+1 {
		t.Errorf("the closed chain has a cycle of %d, want %d", len(cycle), length+1)
	}
}

func TestSizeIsLinearInEdges(t *testing.T) {
	g := tangledDAG(rand.New(rand.NewPCG(1, 5)), 5_000)
	store, _ := g.build(rand.New(rand.NewPCG(1, 6)).Perm(len(g)))
	for n := range g {
		if runs := store.Lookup(value.Entity(uid(n))).runs; len(runs) > runsPerEntity+runsPerParent*len(g[n]) {
			t.Fatalf("%d keeps %d runs for %d parents", n, len(runs), len(g[n]))
		}
	}
}

func TestFilterRulesOutMostStrangers(t *testing.T) {
	g := make(graph, 41)
	for n := 1; n < len(g); n++ {
		g[0] = append(g[0], n)
	}
	store, _ := g.build([]int{0})
	entity, passed := store.Lookup(value.Entity(uid(0))), 0
	for n := range 10_000 {
		if entity.MayBeIn(value.Entity(uid(100 + n)).EntityHash()) {
			passed++
		}
	}
	if passed > 1000 {
		t.Errorf("with 40 ancestors, %d of 10,000 other entities pass the filter", passed)
	}
}

func TestDeclaringTwice(t *testing.T) {
	empty, one := value.Record(), value.Record(value.Field{Name: "a", Value: value.Long(1)})
	for name, test := range map[string]struct {
		attrs, tags value.Value
		parents     []value.EntityUID
		same        bool
	}{
		"parents reordered and repeated": {one, empty, []value.EntityUID{uid(2), uid(1), uid(2)}, true},
		"other attributes":               {empty, empty, []value.EntityUID{uid(1), uid(2)}, false},
		"other tags":                     {one, one, []value.EntityUID{uid(1), uid(2)}, false},
		"other parents":                  {one, empty, []value.EntityUID{uid(1)}, false},
	} {
		var builder Builder
		builder.Declare(uid(0), one, empty, []value.EntityUID{uid(1), uid(2)})
		if got := builder.Declare(uid(0), test.attrs, test.tags, test.parents); got != test.same {
			t.Errorf("%s: Declare is %t", name, got)
		}
		store, _ := builder.Build()
		if parent := store.Lookup(value.Entity(uid(1))); parent == nil || parent.Declared || store.Lookup(value.Entity(uid(3))) != nil {
			t.Errorf("%s: a parent must be known but not declared, and a stranger unknown", name)
		}
	}
}
