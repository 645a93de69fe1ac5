package main

import (
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
	"github.com/heartwood-authz/heartwood/bench/internal/measure"
)

// goroutines compares two goroutines on one policy set and store with one. Two that share nothing show what the machine can give.
func (b *bench) goroutines() error {
	t := b.table("Millions of requests a second, in the best of many short turns", "model", "one goroutine", "two", "two, with a set and a store each")
	for _, a := range b.apps {
		random := b.random(0)
		w := a.Generate(random, headlineSize)
		first, err := loaded(contestant.Heartwood, w)
		if err != nil {
			return err
		}
		second, err := loaded(contestant.Heartwood, w)
		if err != nil {
			return err
		}
		requests := w.Requests(random, 5000)
		var one, shared, apart float64
		for range 5 * b.rounds {
			one = max(one, measure.Throughput(requests, first))
			shared = max(shared, measure.Throughput(requests, first, first))
			apart = max(apart, measure.Throughput(requests, first, second))
		}
		t.add(a.Name, number(one/1e6), number(shared/1e6), number(apart/1e6))
		b.atLeast(1.8, shared/one, "times the requests from two goroutines, %s", a.Name)
	}
	t.print()
	return nil
}
