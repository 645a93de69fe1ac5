package slicing

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// world is a store, and the closure of its hierarchy. The last tenth of the names are not in the store.
// In a large one, a few hubs have many parents, which leaves those below them with too many runs to keep.
type world struct {
	store *store.Store
	in    map[[2]value.EntityUID]bool
}

func uid(n int) value.EntityUID { return value.EntityUID{Type: "E", ID: strconv.Itoa(n)} }

func newWorld(random *rand.Rand, names, degree int) world {
	var builder store.Builder
	w, ancestors := world{in: map[[2]value.EntityUID]bool{}}, make([][]int, names)
	for n := range names {
		ancestors[n] = []int{n}
		if n < names*9/10 {
			var parents []value.EntityUID
			first, count := names/4, random.IntN(degree+1)
			if n <= first {
				count = 0
			} else if n > names/2 && names > 100 {
				if first = names / 2; n < first+20 {
					first, count = 0, 80
				}
			}
			for range count {
				parent := first + random.IntN(n-first)
				parents, ancestors[n] = append(parents, uid(parent)), append(ancestors[n], ancestors[parent]...)
			}
			builder.Declare(uid(n), value.Record(), value.Record(), parents)
		}
		slices.Sort(ancestors[n])
		ancestors[n] = slices.Compact(ancestors[n])
		for _, ancestor := range ancestors[n] {
			w.in[[2]value.EntityUID{uid(n), uid(ancestor)}] = true
		}
	}
	built, _ := builder.Build()
	w.store = &built
	return w
}

func (w world) meets(variable value.EntityUID, scope ast.Scope) bool {
	in := func(ancestor value.EntityUID) bool { return w.in[[2]value.EntityUID{variable, ancestor}] }
	switch scope.Op {
	case ast.ScopeEq:
		return variable == scope.Entity
	case ast.ScopeIn:
		return in(scope.Entity)
	case ast.ScopeInList:
		return slices.ContainsFunc(scope.List, in)
	default:
		return true
	}
}

func randomPolicy(random *rand.Rand, names int) *ast.Policy {
	scope := func(last ast.ScopeOp) ast.Scope {
		s := ast.Scope{Op: ast.ScopeOp(random.IntN(int(last) + 1)), Entity: uid(random.IntN(names))}
		for range random.IntN(4) {
			s.List = append(s.List, uid(random.IntN(names)))
		}
		return s
	}
	return &ast.Policy{Principal: scope(ast.ScopeIn), Action: scope(ast.ScopeInList), Resource: scope(ast.ScopeIn)}
}

func TestSliceIsWhatAScanFinds(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 1))
	var search Search // one for all, as in a pool, so that a stale plan would show
	found := 0
	for _, size := range []struct{ names, degree, policies, requests int }{
		{4, 2, 30, 8}, {12, 3, 150, 8}, {50, 2, 700, 2}, {500, 3, 700, 2}, {4 * maxPlans, 1, 6, 4 * maxPlans},
	} {
		worlds := []world{newWorld(random, size.names, size.degree), newWorld(random, size.names, size.degree)}
		var indexes [2]Index
		var entries [2][]*Entry
		var policies []*ast.Policy // by order
		for step := range 2 * size.policies {
			side := step / 3 % 2
			if live := entries[side]; len(live) > 0 && random.IntN(4) == 0 {
				at := random.IntN(len(live))
				indexes[side].Remove(0, live[at])
				entries[side] = slices.Delete(live, at, at+1)
			} else {
				policies = append(policies, randomPolicy(random, size.names))
				entries[side] = append(live, new(NewEntry(policies[len(policies)-1], nil, len(policies)-1)))
				indexes[side].Add(0, entries[side][len(live)])
			}
			action := uid(random.IntN(size.names))
			for i := range 2 * size.requests {
				if random.IntN(2) == 0 {
					action = uid(random.IntN(size.names))
				}
				w := worlds[(step+i/size.requests)%2] // the last store of one step is the first of the next
				found += checkSlice(t, &search, &indexes[side], entries[side], policies, w, uid(random.IntN(size.names)), action, uid(random.IntN(size.names)))
			}
		}
		for _, entry := range entries[0] {
			indexes[0].Remove(0, entry)
		}
		if root := indexes[0].root; len(root.entries) > 0 || len(root.forks) > 0 {
			t.Errorf("an index with nothing in it keeps %d entries and %d forks", len(root.entries), len(root.forks))
		}
	}
	if found < 10_000 || len(search.plans.all) != maxPlans {
		t.Errorf("found %d entries and kept %d plans, want many, and %d", found, len(search.plans.all), maxPlans)
	}
}

func checkSlice(t *testing.T, search *Search, index *Index, entries []*Entry, policies []*ast.Policy, w world, principal, action, resource value.EntityUID) int {
	t.Helper()
	var got, want []int
	for _, entry := range entries {
		if p := policies[entry.Order]; w.meets(principal, p.Principal) && w.meets(action, p.Action) && w.meets(resource, p.Resource) {
			want = append(want, entry.Order)
		}
	}
	search.Env.Begin(w.store, value.Record())
	for _, entry := range search.Slice(index, Request{&principal, &action, &resource}) {
		got = append(got, entry.Order)
	}
	slices.Sort(got)
	if got = slices.Compact(got); !slices.Equal(got, want) {
		t.Fatalf("%s, %s, %s: the slice is %v, want %v", principal, action, resource, got, want)
	}
	return len(want)
}
