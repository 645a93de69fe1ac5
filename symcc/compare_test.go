package symcc_test

import (
	"cmp"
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
	high, highIfKnown := reading("principal.level > 3"), reading("principal has level && principal.level > 3")
	byAir, notByAir := reading(`resource.lane == Lane::"air"`), reading(`resource.lane != Lane::"air"`)
	inTeam, tagged := reading(`principal in Team::"a"`), reading(`resource.hasTag("open")`)
	analyzer := newAnalyzer(t, symcc.Options{})
	for _, test := range []struct{ from, to, first, second, want string }{
		{"action wipe", "action copy, wipe", safe, safe, "User copy same added"},
		{"action read", "action copy, read", safe, safe, "User copy wider added >policy0"},
		{"action read", "action view", safe, safe, "User read narrower removed policy0>; User view wider added >policy0"},
		{"action wipe", "action wipe in [safe]", safe, safe, "User wipe wider >policy0"},
		{"read in [safe]", "read", safe, safe, "User read narrower policy0>"},
		{"action wipe", "action wipe in [safe]", when(`action in Action::"safe"`), when(`action in Action::"safe"`), "User wipe wider >policy0"},
		{"level: Long", "level: Long, staff: Bool", high, reading("principal.level > 3 && principal.staff"), "User read narrower policy0>policy0"},
		{"entity User", "entity User in [Team]", reading(`principal in Team::"a"`), reading("false"), ""},
		{"entity User", "entity User in [Team]", inTeam, inTeam, "User read wider >policy0"},
		{`["air"]`, `["air", "sea"]`, reading(`resource.lane == Lane::"air"`), reading("true"), "User read wider policy0>policy0"},
		{`["air"]`, `["air", "sea"]`, notByAir, notByAir, "User read wider >policy0"},
		{`["air"]`, `["air", "sea"]`, safe + forbidding(byAir), safe + forbidding(byAir), "User read wider >policy0"},
		{`["air"]`, `["air", "sea"]`, safe + forbidding(notByAir), safe + forbidding(notByAir), ""},
		{`["air"]`, `["air", "sea"]`, byAir + high, byAir + high, "User read wider >policy1"},
		{`["air"]`, `["air", "sea"]`, high, high, ""},
		{"b: Long", "b: String", reading("principal.info.a > 0"), reading("principal.info.a >= 1"), ""},
		{"level: Long", "level: String", high, reading(`principal.level == "high"`), "User read unknown: policy `policy0` (policies:1) reads `principal.level`"},
		{"level: Long", "level?: Long", high, highIfKnown, ""},
		{"level: Long", "level?: Long", safe + forbidding(high), safe + forbidding(highIfKnown), "User read wider policy1>policy1 >policy0"},
		{"lane: Lane", "lane: User", reading("resource.lane == principal"), reading("resource.lane == principal"), "User read unknown: policy `policy0` (policies:1) reads `resource.lane`"},
		{"level: Long", "rank: Long", reading("principal has level"), reading("principal has level"), "User read narrower policy0>"},
		{"level: Long", "rank: Long", safe + forbidding(highIfKnown), safe + forbidding(highIfKnown), "User read wider policy1>"},
		{"lane: Lane }", "lane: Lane } tags Long", tagged, tagged, "User read wider >policy0"},
	} {
		q := symcc.Question{Schema: parseSchema(t, before), Policies: parsePolicies(t, test.first), Other: parsePolicies(t, test.second)}
		got := summarize(compare(t, analyzer, q, parseSchema(t, strings.Replace(before, test.from, test.to, 1))))
		if got != test.want && (!strings.Contains(test.want, "unknown") || !strings.HasPrefix(got, test.want)) {
			t.Errorf("with %s as %s: got %q, want %q", test.from, test.to, got, test.want)
		}
	}
}

func TestCompareWhereOnlyTheSchemaChanges(t *testing.T) {
	const (
		rest   = `entity Doc; action read appliesTo { principal: User, resource: Doc };`
		banned = `permit(principal, action, resource); forbid(principal in Org::"banned", action, resource);`
		member = `permit(principal in Org::"ours", action, resource);`
	)
	withMode := func(ids string) string {
		return "entity User; entity Mode enum [" + ids + "]; action read appliesTo { principal: User, resource: User, context: { modes: Set<Mode> } };"
	}
	analyzer := newAnalyzer(t, symcc.Options{})
	for _, test := range []struct {
		before, after, policies string
		want                    symcc.Verdict
	}{
		{"entity Org; entity User in Org;" + rest, "entity Org; entity User;" + rest, banned, symcc.Wider},
		{"entity Org; entity Team in Org; entity User in Team;" + rest, "entity Org; entity Team; entity User in Team;" + rest, banned, symcc.Wider},
		// Users can still be in an organization, but no longer through a team.
		{"entity Org; entity Team in Org; entity User in [Team, Org];" + rest, "entity Org; entity Team; entity User in [Team, Org];" + rest, banned, symcc.Wider},
		{"entity Org; entity User in Org;" + rest, "entity Org; entity Team in Org; entity User in [Team, Org];" + rest, member, symcc.Wider},
		{"entity Org; entity User in Org;" + rest, "entity Org; entity Team; entity User in [Team, Org];" + rest, member, symcc.Same},
		{`entity User enum ["ann"];` + rest, `entity User enum ["ann", "bob"];` + rest, anyone, symcc.Wider},
		{`entity User enum ["ann"];` + rest, `entity User;` + rest, anyone, symcc.Wider},
		{`entity User enum ["ann"];` + rest, `entity User;` + rest, `permit(principal == User::"ann", action, resource);`, symcc.Same},
		{withMode(`"r"`), withMode(`"r", "w"`), anyone, symcc.Wider},
	} {
		set := parsePolicies(t, test.policies)
		for i, want := range []symcc.Verdict{test.want, map[symcc.Verdict]symcc.Verdict{symcc.Wider: symcc.Narrower, symcc.Same: symcc.Same}[test.want]} {
			schemas := []*schema.Schema{parseSchema(t, test.before), parseSchema(t, test.after)}
			got := compare(t, analyzer, symcc.Question{Schema: schemas[i], Policies: set, Other: set}, schemas[1-i]).Environments[0]
			if got.Verdict != want {
				t.Errorf("%+v, reversed %d times: got %s, %v", test, i, got.Verdict, got.Reason)
			}
		}
	}
}

func TestCompareForAllLinks(t *testing.T) {
	s := parseSchema(t, `entity Team; entity User in Team { level: Long }; entity Doc; action read appliesTo { principal: User, resource: Doc };`)
	const (
		share = `@id("share") permit(principal == ?principal, action, resource == ?resource);`
		ban   = `@id("ban") forbid(principal in ?principal, action, resource);`
	)
	analyzer := newAnalyzer(t, symcc.Options{})
	for _, test := range []struct {
		first, second, want string
		links               int
	}{
		{share + ban, ban + share, "", 0},
		{share, strings.Replace(share, ";", " when { principal.level > 0 || principal.level < 1 };", 1), "", 0},
		{share, strings.Replace(share, "principal ==", "principal in", 1), "User read wider share>share", 1},
		{share, strings.Replace(share, " == ?resource", "", 1), "User read wider share>share", 1},
		{anyone + ban, anyone, "User read wider ban>", 1},
		{share + ban, share, "User read wider ban>", 2},
		{share + ban, share + strings.Replace(ban, " in ", " == ", 1), "User read wider ban>ban", 2},
		{share, "", "User read narrower share>", 1},
	} {
		q := symcc.Question{Schema: s, Policies: parsePolicies(t, test.first), Other: parsePolicies(t, test.second)}
		comparison := compare(t, analyzer, q, nil)
		if got := summarize(comparison); got != test.want {
			t.Errorf("%+v: got %q", test, got)
		} else if shift := cmp.Or(comparison.Environments[0].Wider, comparison.Environments[0].Narrower); shift != nil && len(shift.Example.Links[0]) != test.links {
			t.Errorf("%+v: the example has the links %v", test, shift.Example.Links)
		}
		q.LinksAreKnown = [2]bool{true, true}
		if got := summarize(compare(t, analyzer, q, nil)); got != "" {
			t.Errorf("%+v, known to have no links: got %q", test, got)
		}
	}
}
