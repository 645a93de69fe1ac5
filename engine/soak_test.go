package engine_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// liveHeap returns the bytes in use, once the pools have let go of theirs.
func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

const soakSchema = `entity E in [E] {dept?: String}; entity Doc; action "0" appliesTo {principal: E, resource: Doc, context: {n: Long}};`

// policyEdits gives a function for each kind of edit, which makes one and takes an earlier one back.
func policyEdits() map[string]func(step int) {
	templates := policiesOf(shareTemplate)
	set, loader := sure(engine.NewPolicySet(templates)), sure(partial.NewAuthorizer(sure(engine.ParseSchema("s", []byte(soakSchema))), templates))
	const kept = 1000
	relink := func(link func(int) error, remove func(string) error, step int) {
		if sure(0, link(step)); step >= kept {
			sure(0, remove(fmt.Sprint(step-kept)))
		}
	}
	withConstants := func(step int) string {
		return fmt.Sprintf(`permit (principal, action, resource) when { [{a: %d}, {a: 1}, {a: 2}].contains({a: context.n}) };`, step)
	}
	return map[string]func(int){
		"a policy with constants": func(step int) {
			sure(0, set.Add(policiesOf(withConstants(step)).Policies[0]))
			sure(0, set.Remove("policy0"))
		},
		"a template with new names": func(step int) {
			text := fmt.Sprintf(`@id("t%d") permit (principal == ?principal, action == Action::"%[1]d", resource is T%[1]d in ?resource) when { context.a%[1]d };`, step)
			link := share(step)
			link.TemplateID = fmt.Sprint("t", step)
			sure(0, set.Add(policiesOf(text).Policies[0]))
			sure(0, set.Link(link))
			set.Authorize(nil, engine.Request{Action: nth("Action", step)})
			sure(0, set.Remove(link.ID))
			sure(0, set.Remove(link.TemplateID))
		},
		"links": func(step int) { relink(func(n int) error { return set.Link(share(n)) }, set.Remove, step) },
		"links in a clone": func(step int) {
			set = set.Clone()
			relink(func(n int) error { return set.Link(share(n)) }, set.Remove, step)
		},
		"a loader's links and policies": func(step int) {
			loader = loader.Clone()
			relink(func(n int) error { return loader.Link(share(n)) }, loader.Remove, step)
			sure(0, loader.Add(policiesOf(withConstants(step)).Policies[0]))
			sure(loader.ListActions(nil, partial.ActionQuery{Principal: nth("E", step), Resource: nth("Doc", step)}))
			sure(0, loader.Remove("policy0"))
		},
	}
}

// policyGrowth returns how many bytes a kind of edit adds once the set has reached its size.
func policyGrowth(kind string, steps int) int {
	const warmUp = 2000
	edit, before := policyEdits()[kind], 0
	for step := range warmUp + steps {
		if step == warmUp {
			before = liveHeap()
		}
		edit(step)
	}
	defer runtime.KeepAlive(edit)
	return liveHeap() - before
}

func TestEditsOfPoliciesLeaveTheHeapFlat(t *testing.T) {
	for kind := range policyEdits() {
		if growth := policyGrowth(kind, 10_000); growth > 200_000 {
			t.Errorf("%s: the heap grew by %d bytes", kind, growth)
		}
	}
}

func heavy(uid value.EntityUID, step, size int, parents ...value.EntityUID) engine.Entity {
	members := make([]value.Value, size)
	for i := range members {
		members[i] = value.Long(int64(step + i))
	}
	return engine.Entity{UID: uid, Parents: parents, Attrs: value.Map{"members": value.Set(members...)}.Record()}
}

func childOf(parent value.EntityUID, step int) engine.Entity {
	return engine.Entity{UID: nth("Doc", step), Parents: []value.EntityUID{parent}}
}

// storeEdits has a function for each kind of edit. The store starts with users, and with some folders that outweigh them.
var storeEdits = map[string]func(store *engine.Entities, step int) *engine.Entities{
	"replace a large parent and add a child": func(store *engine.Entities, step int) *engine.Entities {
		return sure(sure(store.With(heavy(nth("Parent", 0), step, 2000))).With(childOf(nth("Parent", 0), step)))
	},
	"the same in one change, under a parent that moves": func(store *engine.Entities, step int) *engine.Entities {
		return sure(store.With(childOf(nth("Parent", 0), step), heavy(nth("Parent", 0), step, 2000, nth("User", step%2))))
	},
	"add a large entity, list it, and replace it with a small one": func(store *engine.Entities, step int) *engine.Entities {
		store = sure(store.With(heavy(nth("Doc", step), step, 2000)))
		if step%100 == 0 {
			new(engine.PolicySet).ListResources(store, engine.Request{Resource: nth("Doc", 0)}, engine.Page{})
		}
		return sure(store.With(engine.Entity{UID: nth("Doc", step)}))
	},
	"add and remove a large parent with a child": func(store *engine.Entities, step int) *engine.Entities {
		return sure(sure(store.With(heavy(nth("Parent", step), step, 2000), childOf(nth("Parent", step), step))).Without(nth("Parent", step)))
	},
	"remove what was built": func(store *engine.Entities, step int) *engine.Entities {
		return sure(store.Without(nth("Folder", step), nth("User", 2*step), nth("User", 2*step+1)))
	},
	"overlay and drop": func(store *engine.Entities, step int) *engine.Entities {
		sure(store.Overlay(heavy(nth("User", step), step, 2000)))
		return store
	},
}

// storeHeap returns the bytes that a store holds after some edits, and those of one that is built with the same content.
func storeHeap(kind string, users, folders, steps int) (edited, built int) {
	before := liveHeap()
	var all []engine.Entity
	for n := range users {
		all = append(all, engine.Entity{UID: nth("User", n)})
	}
	for n := range folders {
		all = append(all, heavy(nth("Folder", n), n, 20_000))
	}
	store := sure(engine.EntitiesOf(nil, all...))
	for step := range steps {
		store = storeEdits[kind](store, step)
	}
	edited, all = liveHeap()-before, nil
	for entity := range store.All() {
		all = append(all, entity)
	}
	store = sure(engine.EntitiesOf(nil, all...))
	defer runtime.KeepAlive(store)
	return edited, liveHeap() - before
}

func TestAnEditedStoreHoldsAtMostThreeTimesItsData(t *testing.T) {
	for kind := range storeEdits {
		if edited, built := storeHeap(kind, 8000, 16, 1000); edited > 3*built {
			t.Errorf("%s: it holds %d bytes, and would hold %d if it were built anew", kind, edited, built)
		}
	}
}

func BenchmarkPolicyEdits(b *testing.B) {
	for _, steps := range []int{1_000_000, 10_000_000} {
		b.Run(fmt.Sprint(steps), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(policyGrowth("a policy with constants", steps))/1e6, "MB-grown")
			}
		})
	}
}

func BenchmarkOldParents(b *testing.B) {
	for _, steps := range []int{5000, 50_000} {
		b.Run(fmt.Sprint(steps), func(b *testing.B) {
			for b.Loop() {
				edited, built := storeHeap("replace a large parent and add a child", 20*steps, 0, steps)
				b.ReportMetric(float64(edited)/1e6, "MB")
				b.ReportMetric(float64(built)/1e6, "MB-live")
			}
		})
	}
}

func BenchmarkCloneAndLink(b *testing.B) {
	for _, links := range []int{2000, 20_000, 200_000} {
		b.Run(fmt.Sprint(links), func(b *testing.B) {
			set := sure(engine.NewPolicySet(policiesOf(shareTemplate)))
			for n := range links {
				sure(0, set.Link(share(n)))
			}
			for b.Loop() {
				sure(0, set.Clone().Link(share(links)))
			}
		})
	}
}

func BenchmarkPageOfResources(b *testing.B) {
	set := sure(engine.NewPolicySet(policiesOf(`permit (principal, action, resource in Parent::"0");`)))
	for _, docs := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(docs), func(b *testing.B) {
			var all []engine.Entity
			for n := range docs {
				all = append(all, childOf(nth("Parent", n%10), n))
			}
			store, page := sure(engine.EntitiesOf(nil, all...)), engine.Page{Limit: 50, After: nth("Doc", 5)}
			set.ListResources(store, engine.Request{Resource: page.After}, page) // which sorts them
			for b.Loop() {
				set.ListResources(store, engine.Request{Resource: page.After}, page)
			}
		})
	}
}
