package main

import (
	"github.com/heartwood-authz/heartwood/bench/internal/contestant"
	"github.com/heartwood-authz/heartwood/bench/internal/measure"
)

// goroutines compares two goroutines on one policy set and store with one. Two that share nothing show what the machine can give.
func (b *bench) goroutines() error {
	t := b.table("Goroutines, in the median of many short turns", "model", "millions of requests a second from one", "times that from two", "from two with a set and a store each")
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
		var one, shared, apart measure.Samples
		for range 5 * b.rounds { // each ratio is of neighbouring turns, since a machine's speed drifts
			alone := measure.Throughput(requests, first)
			one, shared = append(one, alone), append(shared, measure.Throughput(requests, first, first)/alone)
			apart = append(apart, measure.Throughput(requests, first, second)/alone)
		}
		t.add(a.Name, number(one.Median()/1e6), number(shared.Median()), number(apart.Median()))
		b.atLeast(1.8, shared.Median(), "times the requests from two goroutines, %s", a.Name)
	}
	t.print()
	return nil
}
