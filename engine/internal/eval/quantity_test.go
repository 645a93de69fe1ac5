package eval

import (
	"math"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func TestEachConversionIsTheExtensionsFunction(t *testing.T) {
	numbers := []int64{0, 1, -1, 999, -1000, 59_999, 3_600_000, day - 1, day, -day, -day - 1, math.MaxInt64, math.MinInt64, math.MinInt64 + day}
	for name, short := range conversions {
		function, last := extension.Lookup(name), len(short.params)-1
		if len(function.Params) != last+1 || function.Params[0] != short.params[0].Name || function.Params[last] != short.params[last].Name {
			t.Fatalf("%s takes %v", name, function.Params)
		}
		for _, a := range numbers {
			for _, b := range numbers {
				v, err := function.Apply(value.Extension(short.params[0], value.Bits{Lo: uint64(a)}), value.Extension(short.params[last], value.Bits{Lo: uint64(b)}))
				want, hasUnit := numberOf(&v, short.result)
				if got, ok := short.apply(a, b); ok != (err == nil) || ok && (got != want || !hasUnit) {
					t.Errorf("%s(%d, %d) is %d, %t, want %v, %v", name, a, b, got, ok, v, err)
				}
			}
		}
	}
}
