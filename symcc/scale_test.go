package symcc_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/symcc"
)

// grantsQuestion has n permits, each for a group and a document of its own. The second set has one of them edited.
func grantsQuestion(t testing.TB, n int, from, to string) symcc.Question {
	t.Helper()
	grants := []string{`forbid(principal, action, resource) when { principal.level > 100 };`}
	for i := range n {
		grants = append(grants, fmt.Sprintf(`permit(principal in Group::"g%d", action == Action::"view", resource == Doc::"d%[1]d")
			when { principal.level > %d && context.n < %[1]d };`, i, i%9))
	}
	q := symcc.Question{
		Schema: parseSchema(t, `entity Group in [Group]; entity User in [Group] {level: Long}; entity Doc {owner: User};
			action view, edit appliesTo {principal: User, resource: Doc, context: {n: Long}};`),
		Policies: parsePolicies(t, strings.Join(grants, "\n")),
	}
	edited := n / 2
	if strings.Contains(grants[0], from) && !strings.Contains(grants[edited], from) {
		edited = 0
	}
	grants[edited] = strings.Replace(grants[edited], from, to, 1)
	q.Other = parsePolicies(t, strings.Join(grants, "\n"))
	return q
}

// patternsQuestion has a permit, and n forbids with patterns such as "*a*b*", none of which the others cover.
func patternsQuestion(t testing.TB, n int) symcc.Question {
	t.Helper()
	text := anyone
	for i := range n {
		text += fmt.Sprintf(`forbid(principal, action, resource) when { context.cmd like "*%c*%c*" };`, 'a'+i/26, 'A'+i%26)
	}
	return symcc.Question{
		Schema:   parseSchema(t, `entity User; action run appliesTo {principal: User, resource: User, context: {cmd: String}};`),
		Policies: parsePolicies(t, text),
	}
}

func TestOneEditAmongManyTakesFewQueries(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	for _, edit := range [][3]string{{"level >", "level >=", "User view wider policy500>policy500"}, {"> 100 }", "> 99 }", "User view narrower policy0>policy0"}} {
		comparison := compare(t, analyzer, grantsQuestion(t, 1000, edit[0], edit[1]), nil)
		if got := summarize(comparison); got != edit[2] || comparison.Stats.Solved > 8 {
			t.Errorf("got %q, with %+v", got, comparison.Stats)
		}
	}
}

func TestLintOfPatterns(t *testing.T) {
	q := patternsQuestion(t, 30)
	q.Policies.Policies = append(q.Policies.Policies, parsePolicies(t, `@id("covered") forbid(principal, action, resource) when { context.cmd like "xa*yC*" };`).Policies...)
	findings, stats, err := newAnalyzer(t, symcc.Options{}).Lint(t.Context(), q)
	if err != nil || len(findings) != 1 || findings[0].Policy.ID != "covered" || findings[0].By[0].ID != "policy3" || stats.Solved > 60 {
		t.Errorf("got %+v, %+v, %v", findings, stats, err)
	}
}

func BenchmarkOneEdit(b *testing.B) {
	for _, n := range []int{100, 1_000, 10_000} {
		for _, edit := range [][3]string{{"permit", "level >", "level >="}, {"forbid", "> 100 }", "> 99 }"}} {
			q := grantsQuestion(b, n, edit[1], edit[2])
			b.Run(fmt.Sprint("equivalent/", edit[0], "/", n), func(b *testing.B) {
				for b.Loop() {
					check(b, newAnalyzer(b, symcc.Options{}), symcc.Equivalent, q)
				}
			})
			b.Run(fmt.Sprint("compare/", edit[0], "/", n), func(b *testing.B) {
				for b.Loop() {
					compare(b, newAnalyzer(b, symcc.Options{}), q, nil)
				}
			})
		}
	}
}

func BenchmarkLintOfPatterns(b *testing.B) {
	for _, n := range []int{8, 16, 32, 200} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			q := patternsQuestion(b, n)
			for b.Loop() {
				if review, err := newAnalyzer(b, symcc.Options{Jobs: 1}).Review(b.Context(), q); err != nil || len(review.Findings) > 0 {
					b.Fatal(review.Findings, err)
				}
			}
		})
	}
}

func BenchmarkDoublingType(b *testing.B) {
	for _, depth := range []int{10, 20, 40} {
		b.Run(fmt.Sprint(depth), func(b *testing.B) {
			b.ReportAllocs()
			q := symcc.Question{Schema: parseSchema(b, doublingSchema(depth)), Policies: parsePolicies(b, anyone)}
			for b.Loop() {
				if _, err := newAnalyzer(b, symcc.Options{}).Check(b.Context(), symcc.AlwaysDenies, q); (err == nil) != (depth == 10) {
					b.Fatal(err)
				}
			}
		})
	}
}
