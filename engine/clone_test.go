package engine_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
)

const shareTemplate = `@id("share") permit (principal in ?principal, action, resource == ?resource);`

func share(n int) ast.Link {
	return ast.Link{ID: fmt.Sprint(n), TemplateID: "share", Principal: new(nth("E", n%3)), Resource: new(nth("Doc", n/3))}
}

func isShared(set *engine.PolicySet, n int) bool {
	return slices.Contains(set.Authorize(nil, engine.Request{Principal: nth("E", n%3), Resource: nth("Doc", n/3)}).Determining, fmt.Sprint(n))
}

func TestClonesOfAPolicySetGoOnApart(t *testing.T) {
	const links, steps = 4500, 40_000
	random := rand.New(rand.NewPCG(3, 3))
	sets, held := []*engine.PolicySet{sure(engine.NewPolicySet(policiesOf(shareTemplate)))}, []map[int]bool{{}}
	for step := range steps {
		at, n := random.IntN(len(sets)), random.IntN(links)
		var err error
		switch {
		case step%(steps/8) == steps/16:
			sets, held = append(sets, sets[at].Clone()), append(held, maps.Clone(held[at]))
		case held[at][n]:
			err = sets[at].Remove(fmt.Sprint(n))
			delete(held[at], n)
		case n%500 == 0: // each clone compiles paths of its own
			text := fmt.Sprintf(`@id("%d") permit (principal, action, resource) unless { context has a%d };`, n, step)
			err, held[at][n] = sets[at].Add(policiesOf(text).Policies[0]), true
		default:
			err, held[at][n] = sets[at].Link(share(n)), true
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	for at, set := range sets {
		for n := range links {
			if isShared(set, n) != held[at][n] {
				t.Fatalf("set %d is wrong about %d", at, n)
			}
		}
		if set.Remove("share") == nil {
			t.Fatalf("set %d lets go of a template with links", at)
		}
		for n := range held[at] {
			sure(0, set.Remove(fmt.Sprint(n)))
		}
		sure(0, set.Remove("share"))
	}
}

func TestAClonedSetIsSwappedInUnderReaders(t *testing.T) {
	var current atomic.Pointer[engine.PolicySet]
	var linked atomic.Int64
	var readers sync.WaitGroup
	const links = 2000
	current.Store(sure(engine.NewPolicySet(policiesOf(shareTemplate))))
	for range 2 {
		readers.Go(func() {
			for n := 0; n < links; n = int(linked.Load()) {
				if n > 0 && !isShared(current.Load().Clone(), n-1) {
					t.Errorf("link %d is missing", n-1)
				}
			}
		})
	}
	for n := range links {
		next := current.Load().Clone()
		sure(0, next.Link(share(n)))
		current.Store(next)
		linked.Add(1)
	}
	readers.Wait()
}
