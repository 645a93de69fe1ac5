package partial_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func atSizes(b *testing.B, run func(b *testing.B, size int), sizes ...int) {
	for _, size := range sizes {
		b.Run(fmt.Sprint(size), func(b *testing.B) { run(b, size) })
	}
}

func loadAndAllow(b *testing.B, policies ast.PolicySet, entities ...engine.Entity) {
	a, loader := must(partial.NewAuthorizer(sharing, policies)), loaderOf(entities...)
	for b.Loop() {
		if response, err := a.Authorize(b.Context(), loader, firstRequest); response.Decision != engine.Allow {
			b.Fatal(response, err)
		}
	}
}

// BenchmarkAuthorizeAmongLinks is the yardstick for the next two.
func BenchmarkAuthorizeAmongLinks(b *testing.B) {
	atSizes(b, func(b *testing.B, links int) {
		set, store := must(engine.NewPolicySet(shares(links))), must(engine.EntitiesOf(sharing, user(0)))
		for b.Loop() {
			set.Authorize(store, firstRequest)
		}
	}, 2000, 20_000, 200_000)
}

func BenchmarkLoadingAmongLinks(b *testing.B) {
	atSizes(b, func(b *testing.B, links int) { loadAndAllow(b, shares(links), user(0)) }, 2000, 20_000, 200_000)
}

func BenchmarkFiveActionsAmongLinks(b *testing.B) {
	store, query := must(engine.EntitiesOf(sharing, user(0))), partial.ActionQuery{Principal: nth("User", 0), Resource: nth("Doc", 0)}
	atSizes(b, func(b *testing.B, links int) {
		policies := shares(links)
		b.Run("Authorizer", func(b *testing.B) {
			a := must(partial.NewAuthorizer(sharing, policies))
			for b.Loop() {
				must(a.ListActions(store, query))
			}
		})
		b.Run("function", func(b *testing.B) {
			for b.Loop() {
				must(partial.ListActions(sharing, policies, store, query))
			}
		})
	}, 20_000, 200_000)
}

func BenchmarkLoadingALargeSet(b *testing.B) {
	atSizes(b, func(b *testing.B, size int) {
		readers := make([]value.Value, size)
		for n := range readers {
			readers[n] = value.Entity(nth("User", n))
		}
		doc := engine.Entity{UID: nth("Doc", 0), Attrs: value.Map{"readers": value.Set(readers...)}.Record()}
		loadAndAllow(b, policiesOf(permitWhen("resource has readers && principal in resource.readers")), user(0), doc)
	}, 10_000, 100_000)
}

func BenchmarkLoadingWithManyReads(b *testing.B) {
	atSizes(b, func(b *testing.B, reads int) {
		policies, users := manyReads(reads)
		loadAndAllow(b, policies, users...)
	}, 300, 3000)
}

// manyActions has five policies for each action.
func manyActions(actions int) (*schema.Schema, ast.PolicySet) {
	s := schemaOf("entity Group; entity User in [Group] {level: Long, boss?: User}; entity Doc;\n" +
		"action " + repeated(`"%d"`, ", ", actions) + " appliesTo {principal: User, resource: Doc};")
	each := repeated(`permit (principal, action == Action::"%d", resource) when { principal.level > %[1]d };`, "\n", actions)
	return s, policiesOf(strings.Repeat(each, 5))
}

func BenchmarkHeapOfALoaderAfterEveryAction(b *testing.B) {
	atSizes(b, func(b *testing.B, actions int) {
		s, policies := manyActions(actions)
		for b.Loop() {
			a, request := must(partial.NewAuthorizer(s, policies)), firstRequest
			for _, action := range s.Actions() {
				request.Action = action.UID
				must(a.Authorize(b.Context(), loaderOf(user(0)), request))
			}
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			b.ReportMetric(float64(stats.HeapAlloc)/1e6, "MB")
			runtime.KeepAlive(a)
		}
	}, 200, 2000)
}

func BenchmarkManyActions(b *testing.B) {
	atSizes(b, func(b *testing.B, actions int) {
		s, policies := manyActions(actions)
		store := must(engine.EntitiesOf(s, user(0)))
		for b.Loop() {
			must(partial.ListActions(s, policies, store, partial.ActionQuery{Principal: nth("User", 0), Resource: nth("Doc", 0)}))
		}
	}, 1000, 10_000)
}

func BenchmarkNestedIsIn(b *testing.B) {
	atSizes(b, func(b *testing.B, depth int) {
		policies := nested(nestedIsIn, depth)
		for b.Loop() {
			must(partial.Evaluate(sharing, policies, nil, anyRequest)).Residuals[0].Text()
		}
	}, 18, 180)
}
