package symcc_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/symcc"
)

// wideQuestion has one action, and so one environment, for each permit, and a forbid for them all. In the second set
// the first few permits are rewritten. Each has a number of its own, so no two queries are the same.
func wideQuestion(t testing.TB, environments, changed int) symcc.Question {
	t.Helper()
	declarations := []string{`entity Team in [Team]; entity User in [Team] { level: Long, suspended: Bool };`}
	const forbid = `forbid(principal, action, resource) when { principal.suspended || principal in Team::"banned" };`
	before, after := []string{forbid}, []string{forbid}
	for i := range environments {
		if i%10 == 0 {
			declarations = append(declarations, fmt.Sprintf(`entity Doc%d { owner: User, readers: Set<Team>, path: String };`, i/10))
		}
		declarations = append(declarations, fmt.Sprintf(`action act%04d appliesTo { principal: User, resource: Doc%d };`, i, i/10))
		permit := func(level string) string {
			return fmt.Sprintf(`permit(principal, action == Action::"act%04d", resource)
				when { resource.owner == principal || principal in resource.readers && %s || resource.path like "/public/*" };`, i, level)
		}
		level := fmt.Sprint("principal.level > ", i)
		before = append(before, permit(level))
		if i < changed {
			level = fmt.Sprint("principal.level >= ", i+1)
		}
		after = append(after, permit(level))
	}
	return symcc.Question{
		Schema:   parseSchema(t, strings.Join(declarations, "\n")),
		Policies: parsePolicies(t, strings.Join(before, "\n")), Other: parsePolicies(t, strings.Join(after, "\n")),
	}
}

// timed runs a check that must hold, and returns the time that it took in all and in the solver.
func timed(b *testing.B, analyzer *symcc.Analyzer, q symcc.Question) (whole, solver time.Duration) {
	b.Helper()
	began := time.Now()
	result := check(b, analyzer, symcc.Equivalent, q)
	if !result.Holds {
		b.Fatal("the sets differ")
	}
	return time.Since(began), result.Stats.SolverTime
}

// Every environment reaches the solver. Our own work includes validation.
func BenchmarkOwnWork(b *testing.B) {
	analyzer, q := newAnalyzer(b, symcc.Options{Jobs: 1}), wideQuestion(b, 50, 50)
	var own, solving time.Duration
	for b.Loop() {
		whole, solver := timed(b, analyzer, q)
		own, solving = own+whole-solver, solving+solver
	}
	b.ReportMetric(100*own.Seconds()/solving.Seconds(), "own-%-of-solver")
}

// The baseline gives each environment's query, as WriteSMT writes it, to a new solver. Writing them is not counted.
func BenchmarkAgainstAProcessForEachEnvironment(b *testing.B) {
	const environments = 100
	everywhere := wideQuestion(b, environments, 0)
	everywhere.Other.Policies[0] = parsePolicies(b, `forbid(principal, action, resource) when { principal.suspended != (principal in Team::"banned") || principal.suspended };`).Policies[0]
	for _, change := range []struct {
		name     string
		question symcc.Question
	}{
		{"ten permits", wideQuestion(b, environments, 10)},
		{"the forbid", everywhere},
		{"every permit", wideQuestion(b, environments, environments)},
	} {
		b.Run(change.name, func(b *testing.B) {
			q := change.question
			queries := writtenSMT(b, symcc.Equivalent, q)
			var ours, baseline time.Duration
			for b.Loop() {
				analyzer := newAnalyzer(b, symcc.Options{})
				whole, _ := timed(b, analyzer, q)
				analyzer.Close()
				ours, baseline = ours+whole, baseline+processForEach(b, queries)
			}
			b.ReportMetric(baseline.Seconds()/ours.Seconds(), "times-as-fast")
		})
	}
}

func BenchmarkTenOf2000Environments(b *testing.B) {
	analyzer, wide := newAnalyzer(b, symcc.Options{Jobs: 1}), wideQuestion(b, 2000, 10)
	narrow := wideQuestion(b, 10, 10)
	timed(b, analyzer, narrow) // starts the solver
	var whole, ofAll, ofTen time.Duration
	for b.Loop() {
		took, solver := timed(b, analyzer, wide)
		whole, ofAll = whole+took, ofAll+solver
		_, solver = timed(b, analyzer, narrow)
		ofTen += solver
	}
	b.ReportMetric(ofAll.Seconds()/ofTen.Seconds(), "solver-time/that-of-ten")
	b.ReportMetric(whole.Seconds()*1000/float64(b.N), "ms/check")
}
