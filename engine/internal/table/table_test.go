package table

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// key makes a new reference each time, so that keys never compare by address.
func key(n int) value.Value {
	return value.Entity(value.EntityUID{Type: "T" + strconv.Itoa(n%3), ID: strconv.Itoa(n / 3)})
}

func TestAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, keys := range []int{3, scanLimit + 4, 100, 1000} {
		var table Table[int]
		want := map[int]int{}
		for step := range 40 * keys {
			// The table fills and drains in turn, which takes it through each size in both directions.
			n, filling := random.IntN(keys), step/(5*keys)%2 == 0
			switch _, has := want[n]; {
			case step == 23*keys:
				table.Clear()
				clear(want)
			case !has && (filling || random.IntN(20) == 0):
				want[n] = step
				if put := table.Put(key(n), step); *put != step {
					t.Fatalf("Put returned %d, want %d", *put, step)
				}
			case has && (!filling || random.IntN(20) == 0):
				table.Delete(key(n))
				delete(want, n)
			}
			if step%(keys/20+1) == 0 {
				check(t, &table, want, keys)
			}
		}
	}
}

func check(t *testing.T, table *Table[int], want map[int]int, keys int) {
	t.Helper()
	if table.Len() != len(want) {
		t.Fatalf("%d items, want %d", table.Len(), len(want))
	}
	for n := range keys {
		item, has := want[n]
		if got := table.Get(key(n)); (got != nil) != has || has && *got != item {
			t.Fatalf("Get(%s) is wrong: want %d, %t", key(n), item, has)
		}
	}
	for position, hash := range table.Hashes() {
		if key, item := table.At(position); key.EntityHash() != hash || table.Get(key) != item {
			t.Fatalf("position %d does not hold %s", position, key)
		}
	}
}

func TestGivesMemoryBack(t *testing.T) {
	var table Table[int]
	for n := range 10_000 {
		table.Put(key(n), n)
	}
	for n := range 9_990 {
		table.Delete(key(n))
	}
	if cap(table.slots) > 100 || cap(table.index) > 600 {
		t.Errorf("10 items keep %d slots and an index of %d", cap(table.slots), cap(table.index))
	}
}
