//go:build shared

package usecase

import (
	"os"
	"path/filepath"
	"testing"
)

func eachWay(tb testing.TB, visit func(*Application, Way)) {
	tb.Helper()
	all, err := ReadAll(filepath.Join(os.Getenv("HEARTWOOD_SHARED"), "cedar-data", "use-cases"))
	if err != nil {
		tb.Fatal(err)
	}
	for _, a := range all {
		ways, err := a.Ways()
		if err != nil {
			tb.Fatal(err)
		}
		for _, way := range ways {
			visit(a, way)
		}
	}
}

func TestEachWayGivesThePublishedDecisions(t *testing.T) {
	eachWay(t, func(a *Application, _ Way) {
		if len(a.Allowed) < 2 {
			t.Errorf("%s has too few requests", a.Name)
		}
	})
}

// This is for profiling. The part applications of the benchmark gives the ratios.
func BenchmarkWays(b *testing.B) {
	eachWay(b, func(a *Application, way Way) {
		for i, decide := range []Decide{way.Heartwood, way.CedarGo} {
			b.Run(a.Name+"/"+way.Name+"/"+[]string{"heartwood", "cedar-go"}[i], func(b *testing.B) {
				b.ReportAllocs()
				for n := 0; b.Loop(); n++ {
					_, _ = decide(n % len(a.Allowed)) // Ways has checked the answers
				}
			})
		}
	})
}
