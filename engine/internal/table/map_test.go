package table

import (
	"maps"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestCopiesOfAMapGoOnApart(t *testing.T) {
	type version struct {
		owner Owner
		Map[int]
		want map[string]int
	}
	random, versions := rand.New(rand.NewPCG(1, 1)), []*version{{want: map[string]int{}}}
	const keys, steps = 1500, 120_000
	for step := range steps {
		v, name := versions[random.IntN(len(versions))], strconv.Itoa(random.IntN(keys))
		_, has := v.want[name]
		switch {
		case step%(steps/6) == steps/12:
			versions = append(versions, &version{v.owner.Fork(), v.Map, maps.Clone(v.want)})
		case step < steps/2 || random.IntN(50) == 0: // the maps grow until they split, and shrink until they join
			*v.Edit(v.owner, Name(name)), v.want[name] = step, step
		case has:
			v.Delete(v.owner, Name(name))
			delete(v.want, name)
		}
		if step%2000 != 0 {
			continue
		}
		for i, v := range versions {
			listed := 0
			v.Leaves(func(leaf *Table[int]) { listed += leaf.Len() })
			if v.Len() != len(v.want) || listed != len(v.want) {
				t.Fatalf("step %d: copy %d counts %d and lists %d, want %d", step, i, v.Len(), listed, len(v.want))
			}
			for name, want := range v.want {
				if got := v.Get(Name(name)); got == nil || *got != want {
					t.Fatalf("step %d: copy %d has %v for %s, want %d", step, i, got, name, want)
				}
			}
		}
	}
}
