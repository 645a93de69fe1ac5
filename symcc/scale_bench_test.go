//go:build unix

package symcc_test

import (
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/symcc"
)

// cpuTimes does some work with a new analyzer, and returns the processor time of this process and of the solvers.
// Other work on the machine changes those far less than it does the clock.
func cpuTimes(b *testing.B, options symcc.Options, work func(*symcc.Analyzer)) (own, solvers time.Duration) {
	b.Helper()
	used := func(who int) time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(who, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	analyzer := newAnalyzer(b, options)
	own, solvers = used(syscall.RUSAGE_SELF), used(syscall.RUSAGE_CHILDREN)
	work(analyzer)
	analyzer.Close() // a child counts once it has ended
	return used(syscall.RUSAGE_SELF) - own, used(syscall.RUSAGE_CHILDREN) - solvers
}

func benchmarkCPU(b *testing.B, name string, work func(*testing.B, *symcc.Analyzer)) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		var total time.Duration
		for b.Loop() {
			own, solvers := cpuTimes(b, symcc.Options{}, func(analyzer *symcc.Analyzer) { work(b, analyzer) })
			total += own + solvers
		}
		b.ReportMetric(total.Seconds()*1000/float64(b.N), "cpu-ms/op")
	})
}

func BenchmarkCostOfOneEdit(b *testing.B) {
	for _, n := range []int{100, 1_000, 10_000} {
		for _, edit := range [][3]string{{"permit", "level >", "level >="}, {"forbid", "> 100 }", "> 99 }"}} {
			q := grantsQuestion(b, n, edit[1], edit[2])
			benchmarkCPU(b, fmt.Sprint("equivalent/", edit[0], "/", n), func(b *testing.B, analyzer *symcc.Analyzer) { check(b, analyzer, symcc.Equivalent, q) })
			benchmarkCPU(b, fmt.Sprint("compare/", edit[0], "/", n), func(b *testing.B, analyzer *symcc.Analyzer) { compare(b, analyzer, q, nil) })
		}
	}
}

func BenchmarkCostOfRewritingAll(b *testing.B) {
	for _, n := range []int{100, 1_000, 10_000} {
		q := rewrittenQuestion(b, n)
		benchmarkCPU(b, fmt.Sprint(n), func(b *testing.B, analyzer *symcc.Analyzer) {
			if !check(b, analyzer, symcc.Equivalent, q).Holds {
				b.Fatal("the sets differ")
			}
		})
	}
}

func BenchmarkCostOfPatterns(b *testing.B) {
	for _, n := range []int{8, 16, 32, 200} {
		q := patternsQuestion(b, n)
		benchmarkCPU(b, fmt.Sprint(n), func(b *testing.B, analyzer *symcc.Analyzer) {
			if review, err := analyzer.Review(b.Context(), q); err != nil || len(review.Findings) > 0 {
				b.Fatal(review.Findings, err)
			}
		})
	}
}

func BenchmarkCostOfADoublingType(b *testing.B) {
	for _, depth := range []int{10, 20, 40} {
		q := symcc.Question{Schema: parseSchema(b, doublingSchema(depth)), Policies: parsePolicies(b, anyone)}
		benchmarkCPU(b, fmt.Sprint(depth), func(b *testing.B, analyzer *symcc.Analyzer) {
			if _, err := analyzer.Check(b.Context(), symcc.AlwaysDenies, q); (err == nil) != (depth == 10) {
				b.Fatal(err)
			}
		})
	}
}
