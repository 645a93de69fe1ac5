package symcc_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc"
)

// summarize gives a line for each environment that is not the same, with its causes as before>after.
func summarize(comparison symcc.Comparison) string {
	id := func(policy *ast.Policy) string {
		if policy == nil {
			return ""
		}
		return policy.ID
	}
	var lines []string
	for _, d := range comparison.Environments {
		line := fmt.Sprint(d.Principal, " ", d.Action.ID, " ", d.Verdict, map[bool]string{true: " added"}[d.Added], map[bool]string{true: " removed"}[d.Removed])
		for _, shift := range []*symcc.Shift{d.Wider, d.Narrower} {
			if shift == nil {
				continue
			}
			for _, cause := range shift.Causes {
				line += " " + id(cause.Before) + ">" + id(cause.After)
			}
		}
		if d.Reason != nil {
			line += ": " + d.Reason.Error()
		}
		if d.Verdict != symcc.Same || d.Added || d.Removed {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "; ")
}

func compare(t testing.TB, analyzer *symcc.Analyzer, q symcc.Question, second *schema.Schema) symcc.Comparison {
	t.Helper()
	comparison, err := analyzer.Compare(t.Context(), q, second)
	if err != nil {
		t.Fatal(err)
	}
	return comparison
}

func TestCompare(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	named := ofReaders("permit", `principal.name == "Ann"`)
	for _, test := range []struct{ first, second, want string }{
		{adults + seniors, over17, ""},
		{seniors, adults, "Reader borrow wider policy0>policy0"},
		{adults, adults + forbidding(seniors), "Reader borrow narrower >policy1"},
		{adults + forbidding(seniors), adults, "Reader borrow wider policy1>"},
		{minors + forbidding(seniors), minors, ""},
		{seniors, minors, "Reader borrow both policy0>policy0 policy0>policy0"},
		{adults, adults + seniors + minors + named, "Reader borrow wider >policy2 >policy3"},
	} {
		q := libraryQuestion(t, test.first, test.second)
		q.Action = q.Schema.Actions()[0].UID
		if got := summarize(compare(t, analyzer, q, nil)); got != test.want {
			t.Errorf("got %q, want %q, of\n%sand\n%s", got, test.want, test.first, test.second)
		}
	}
}

func TestCompareAcrossSchemas(t *testing.T) {
	const (
		before = `entity Team; entity Lane enum ["air"]; entity User { level: Long, info: { a: Long, b: Long } }; entity Doc { lane: Lane };
			action safe; action read in [safe] appliesTo { principal: User, resource: Doc }; action wipe appliesTo { principal: User, resource: Doc };`
		safe = `permit(principal, action in Action::"safe", resource);`
	)
	reading := func(condition string) string {
		return `permit(principal, action == Action::"read", resource) when { ` + condition + ` };`
	}
	high := reading("principal.level > 3")
	analyzer := newAnalyzer(t, symcc.Options{})
	for _, test := range []struct{ from, to, first, second, want string }{
		{"action wipe", "action copy, wipe", safe, safe, "User copy same added"},
		{"action read", "action copy, read", safe, safe, "User copy wider added >policy0"},
		{"action read", "action view", safe, safe, "User read narrower removed policy0>; User view wider added >policy0"},
		{"action wipe", "action wipe in [safe]", safe, safe, "User wipe wider >policy0"},
		{"read in [safe]", "read", safe, safe, "User read narrower policy0>"},
		{"action wipe", "action wipe in [safe]", when(`action in Action::"safe"`), when(`action in Action::"safe"`), "User wipe wider >policy0"},
		{"level: Long", "level: Long, staff: Bool", high, reading("principal.level > 3 && principal.staff"), "User read narrower policy0>policy0"},
		{"entity User", "entity User in [Team]", reading(`principal in Team::"a"`), reading("false"), "User read narrower policy0>"},
		{`["air"]`, `["air", "sea"]`, reading(`resource.lane == Lane::"air"`), reading("true"), "User read wider policy0>policy0"},
		{"b: Long", "b: String", reading("principal.info.a > 0"), reading("principal.info.a >= 1"), ""},
		{"level: Long", "level: String", high, reading(`principal.level == "high"`), "User read unknown: policy `policy0` (policies:1) is not valid on inputs"},
		{"level: Long", "level?: Long", high, reading("principal has level && principal.level > 3"), "User read unknown: policy `policy0` (policies:1) is not valid on inputs"},
		{"lane: Lane", "lane: User", reading("resource.lane == principal"), reading("resource.lane == principal"), "User read unknown: policy `policy0` (policies:1) reads `resource.lane`"},
		{"level: Long", "rank: Long", reading("principal has level"), reading("principal has level"), "User read unknown: policy `policy0` (policies:1) tests `principal has level`"},
	} {
		q := symcc.Question{Schema: parseSchema(t, before), Policies: parsePolicies(t, test.first), Other: parsePolicies(t, test.second)}
		got := summarize(compare(t, analyzer, q, parseSchema(t, strings.Replace(before, test.from, test.to, 1))))
		if got != test.want && (!strings.Contains(test.want, "unknown") || !strings.HasPrefix(got, test.want)) {
			t.Errorf("with %s as %s: got %q, want %q", test.from, test.to, got, test.want)
		}
	}
}
