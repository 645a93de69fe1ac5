package callwatch

import "testing"

func TestSumsTellResultsApartButNotOrdersOrAddresses(t *testing.T) {
	type node struct {
		name string
		next *node
	}
	sums := func(names ...string) Sums {
		for _, name := range names {
			Returned("f", []any{&node{"top", &node{name: name}}, nil}, nil)
		}
		return Take()["f"]
	}
	if sums("a", "b") != sums("b", "a") || sums("a", "b") == sums("a", "c") || sums("a").Reached {
		t.Error("the sums are wrong")
	}
}
