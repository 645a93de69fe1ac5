package symcc_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/symcc"
)

const benchedSchema = `entity Group; entity User in [Group] { level: Long, dept: String }; entity Doc { owner: User };
	action read appliesTo { principal: User, resource: Doc, context: { sql: String } };`

func numbered(format, separator string, n int) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i))
	}
	return strings.Join(items, separator)
}

// BenchmarkSuite writes tests for each kind of large input, at one size and at ten times that.
func BenchmarkSuite(b *testing.B) {
	words := strings.Split("drop table,delete from,truncate,union select,insert into,alter table,grant all,xp_cmdshell,--,or 1=1,sleep(,exec ", ",")
	for _, kind := range []struct {
		name     string
		size     int
		policies func(n int) string
	}{
		{"strings", 200, func(n int) string { return when("[" + numbered(`"d#"`, ", ", n) + "].contains(principal.dept)") }},
		{"groups", 200, func(n int) string { return when("principal in [" + numbered(`Group::"g#"`, ", ", n) + "]") }},
		{"policies", 200, func(n int) string {
			return numbered(`permit(principal in Group::"g#", action, resource) when { principal.level > # && principal.dept == "d#" };`, "\n", n)
		}},
		{"redundant", 200, func(n int) string { return numbered(when("principal.level > #"), "", n) }},
		{"patterns", 12, func(n int) string {
			tests := make([]string, n)
			for i := range tests {
				tests[i] = fmt.Sprintf(`context.sql like "*%s%s*"`, words[i%len(words)], strings.Repeat(fmt.Sprint(i/len(words)), min(1, n/len(words)-1)))
			}
			return when("principal.level > 1") + forbidding(when(strings.Join(tests, " || ")))
		}},
	} {
		for _, n := range []int{kind.size, 10 * kind.size} {
			b.Run(fmt.Sprint(kind.name, "/", n), func(b *testing.B) {
				analyzer := newAnalyzer(b, symcc.Options{Jobs: 1})
				q := symcc.Question{Schema: parseSchema(b, benchedSchema), Policies: parsePolicies(b, kind.policies(n))}
				b.ReportAllocs()
				for b.Loop() {
					suite, err := analyzer.Tests(b.Context(), q)
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(float64(len(suite.Tests)), "tests")
					b.ReportMetric(float64(suite.Stats.Solved), "queries")
				}
			})
		}
	}
}
