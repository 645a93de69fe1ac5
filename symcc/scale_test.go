package symcc_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/syntax"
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

// rewrittenQuestion has the same permits, and in the second set each of them in other words.
func rewrittenQuestion(t testing.TB, n int) symcc.Question {
	t.Helper()
	q := grantsQuestion(t, n, "", "")
	q.Other = parsePolicies(t, strings.ReplaceAll(syntax.PrintPolicies(q.Policies.Policies), "principal.level > ", "principal.level >= 1 + "))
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

func TestARewritingOfAllTakesFewQueriesAndHidesNoEdit(t *testing.T) {
	analyzer, q := newAnalyzer(t, symcc.Options{}), rewrittenQuestion(t, 200)
	if result := check(t, analyzer, symcc.Equivalent, q); !result.Holds || result.Stats.Solved > 12 {
		t.Errorf("got %+v", result)
	}
	q.Other = parsePolicies(t, strings.Replace(syntax.PrintPolicies(q.Other.Policies), "context.n < 150", "context.n < 149", 1))
	if got := summarize(compare(t, analyzer, q, nil)); got != "User view narrower policy151>policy151" {
		t.Errorf("got %q", got)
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

// Each set allows something, but only in a way that the first things to be tried do not find.
func TestWhatOnlyTheLastResortFinds(t *testing.T) {
	var ages string
	for age := range 40 {
		ages += ofReaders("permit", fmt.Sprint("principal.age == ", age))
	}
	analyzer := newAnalyzer(t, symcc.Options{})
	if check(t, analyzer, symcc.Equivalent, libraryQuestion(t, ages, ages+ofReaders("forbid", "principal.age >= 39"))).Holds {
		t.Error("a forbid that meets only the last permit changes nothing")
	}
	for _, condition := range []string{
		`N == "xay" && N like "*a*"`,
		`N like "*a*b*" && !(N like "*ab*")`,
		`N like "*ab*" && N like "*bc*" && !(N like "*ab*bc*") && !(N like "*bc*ab*")`,
	} {
		if check(t, analyzer, symcc.AlwaysDenies, libraryQuestion(t, ofReaders("permit", strings.ReplaceAll(condition, "N", "principal.name")), "")).Holds {
			t.Errorf("nothing is found to match %s", condition)
		}
	}
}
