package oracle

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/gen"
)

// BenchmarkQueries puts generated cases to one Lean, and reports its rate by its own clock.
func BenchmarkQueries(b *testing.B) {
	o := model(b)
	data := func(c gen.Case, unchecked bool) Data { return Data{c.Schema, c.Entities, c.Requests, unchecked} }
	for _, query := range []struct {
		name     string
		generate *rapid.Generator[gen.Case]
		ask      func(gen.Case) (any, error)
	}{
		{"authorize", gen.Authorize(), func(c gen.Case) (any, error) { return o.Authorize(b.Context(), data(c, false), c.Policies) }},
		{"authorize-unchecked", gen.Authorize(), func(c gen.Case) (any, error) { return o.Authorize(b.Context(), data(c, true), c.Policies) }},
		{"evaluate", gen.Evaluate(), func(c gen.Case) (any, error) { return o.Evaluate(b.Context(), data(c, true), c.Exprs) }},
		{"validate", gen.NearMiss(), func(c gen.Case) (any, error) { return o.Validate(b.Context(), c.Schema, c.Policies) }},
	} {
		cases := make([]gen.Case, 200)
		for seed := range cases {
			cases[seed] = query.generate.Example(seed)
		}
		b.Run(query.name, func(b *testing.B) {
			requests, before := 0, o.Busy()
			for i := 0; b.Loop(); i++ {
				c := cases[i%len(cases)]
				requests += len(c.Requests)
				if _, err := query.ask(c); err != nil {
					b.Fatal(err)
				}
			}
			busy := (o.Busy() - before).Seconds()
			b.ReportMetric(float64(b.N)/busy, "cases/s")
			b.ReportMetric(float64(requests)/busy, "requests/s")
		})
	}
}
