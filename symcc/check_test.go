package symcc_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc"
)

const library = `
entity Club in [Club];
entity Reader in [Club] { age: Long, name: String, mentor: Reader, clubs: Set<Club>, nickname?: String };
entity Robot, Book;
action use;
action borrow, browse in [use] appliesTo { principal: [Reader, Robot], resource: Book };`

func ofReaders(effect, condition string) string {
	return effect + "(principal is Reader, action, resource) when { " + condition + " };\n"
}

var (
	adults  = ofReaders("permit", "principal.age >= 18")
	over17  = ofReaders("permit", "principal.age > 17")
	seniors = ofReaders("permit", "principal.age >= 65")
	minors  = ofReaders("permit", "principal.age < 18")
	noOne   = ofReaders("permit", "principal.age < 0 && principal.age > 0")
	anyone  = "permit(principal, action, resource);\n"
)

func forbidding(permit string) string { return strings.Replace(permit, "permit", "forbid", 1) }

func libraryQuestion(t *testing.T, policies, other string) symcc.Question {
	t.Helper()
	return symcc.Question{Schema: parseSchema(t, library), Policies: parsePolicies(t, policies), Other: parsePolicies(t, other)}
}

func TestEachPropertyHoldsAndFails(t *testing.T) {
	robots := "permit(principal is Robot, action in Action::\"use\", resource);"
	examples := map[symcc.Property]struct{ holds, fails [2]string }{
		symcc.NeverErrors:       {[2]string{adults + minors}, [2]string{adults + ofReaders("forbid", "principal.age + 1 > 0")}},
		symcc.AlwaysMatches:     {[2]string{anyone + forbidding(anyone)}, [2]string{anyone + robots}},
		symcc.NeverMatches:      {[2]string{noOne}, [2]string{noOne + forbidding(adults)}},
		symcc.MatchesEquivalent: {[2]string{adults, forbidding(over17)}, [2]string{seniors, adults}},
		symcc.MatchesImplies:    {[2]string{forbidding(seniors), adults}, [2]string{adults, seniors}},
		symcc.MatchesDisjoint:   {[2]string{seniors, minors}, [2]string{forbidding(seniors), adults}},
		symcc.AlwaysAllows:      {[2]string{over17 + minors + robots}, [2]string{over17 + minors}},
		symcc.AlwaysDenies:      {[2]string{seniors + forbidding(adults)}, [2]string{adults + forbidding(seniors)}},
		symcc.Equivalent:        {[2]string{adults + seniors, over17}, [2]string{adults, forbidding(adults)}},
		symcc.Implies:           {[2]string{seniors, anyone + forbidding(minors)}, [2]string{adults, adults + forbidding(seniors)}},
		symcc.Disjoint:          {[2]string{seniors, anyone + forbidding(adults)}, [2]string{adults, seniors}},
	}
	analyzer := newAnalyzer(t, symcc.Options{})
	for _, property := range symcc.Properties() {
		example := examples[property]
		if !check(t, analyzer, property, libraryQuestion(t, example.holds[0], example.holds[1])).Holds {
			t.Errorf("%s fails of %v", property, example.holds)
		}
		found := check(t, analyzer, property, libraryQuestion(t, example.fails[0], example.fails[1])).Counterexample
		if found == nil {
			t.Errorf("%s holds of %v", property, example.fails)
		} else if found.PolicyID != "" && found.PolicyID != "policy1" {
			t.Errorf("%s blames %s", property, found.PolicyID)
		}
	}
}

// A forbid that fails is ignored, so it is not the negation of a permit.
func TestErrorsCount(t *testing.T) {
	q := libraryQuestion(t, ofReaders("permit", "principal.age + 1 <= 18"), ofReaders("permit", "true")+ofReaders("forbid", "principal.age + 1 > 18"))
	found := check(t, newAnalyzer(t, symcc.Options{}), symcc.Equivalent, q).Counterexample
	if found == nil || len(found.Responses[1].Errors) != 1 {
		t.Fatalf("got %+v", found)
	}
}

func TestLinksTakePart(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	q := libraryQuestion(t, `permit(principal in ?principal, action, resource);`, `permit(principal in Club::"chess", action, resource);`)
	if check(t, analyzer, symcc.Equivalent, q).Holds {
		t.Error("a template without links allows something")
	}
	q.Policies.Links = []ast.Link{{ID: "link", TemplateID: "policy0", Principal: &value.EntityUID{Type: "Club", ID: "chess"}}}
	if !check(t, analyzer, symcc.Equivalent, q).Holds {
		t.Error("a link differs from the policy that it makes")
	}
}

func TestCounterexampleIsSmallAndComplete(t *testing.T) {
	q := libraryQuestion(t, ofReaders("permit", `principal.age > 17 && principal.name like "B*" && principal in principal.clubs && Reader::"ann" has age`), "")
	var got []string
	for _, entity := range check(t, newAnalyzer(t, symcc.Options{}), symcc.AlwaysDenies, q).Counterexample.Entities {
		got = append(got, fmt.Sprint(entity.UID, entity.Parents, syntax.PrintExpr(entity.Attrs)))
	}
	want := []string{
		`Action::"borrow" [Action::"use"]{}`,
		`Action::"use" []{}`,
		`Book::"book1" []{}`,
		`Club::"club1" []{}`,
		`Reader::"ann" []{age: 0, clubs: [], mentor: Reader::"any", name: ""}`,
		`Reader::"any" []{age: 0, clubs: [], mentor: Reader::"any", name: ""}`,
		`Reader::"reader1" [Club::"club1"]{age: 18, clubs: [Club::"club1"], mentor: Reader::"any", name: "B"}`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestNarrowing(t *testing.T) {
	q := libraryQuestion(t, `permit(principal is Robot, action == Action::"browse", resource);`, "")
	q.PrincipalType, q.Action, q.ResourceType = "Robot", value.EntityUID{Type: "Action", ID: "browse"}, "Book"
	if result := check(t, newAnalyzer(t, symcc.Options{}), symcc.AlwaysAllows, q); !result.Holds || result.Stats.Environments != 1 {
		t.Errorf("got %+v", result)
	}
}

func TestQuestionsThatHaveNoAnswer(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	nobody := libraryQuestion(t, anyone, "")
	nobody.PrincipalType = "Book"
	for _, test := range []struct {
		property symcc.Property
		question symcc.Question
		is       error
		text     string
	}{
		{symcc.AlwaysDenies, nobody, nil, "no request with principal type `Book`"},
		{symcc.AlwaysDenies, symcc.Question{Schema: parseSchema(t, "entity A;")}, nil, "allows no request"},
		{symcc.AlwaysDenies, symcc.Question{}, nil, "needs a schema"},
		{"sometimes", libraryQuestion(t, anyone, ""), nil, "no property `sometimes`"},
		{symcc.NeverErrors, libraryQuestion(t, "", ""), nil, "no policy to check"},
		{symcc.NeverErrors, libraryQuestion(t, anyone, anyone), nil, "one set"},
		{symcc.MatchesImplies, libraryQuestion(t, adults+minors, anyone), nil, "given 2 and 1"},
		{symcc.Implies, libraryQuestion(t, "", ofReaders("permit", "principal.aeg > 0")), symcc.ErrInvalid, "policies:1:"},
		{symcc.NeverMatches, libraryQuestion(t, ofReaders("permit", `principal.name like "*\u{30000}"`), ""), symcc.ErrInexpressible, "U+30000"},
	} {
		result, err := analyzer.Check(t.Context(), test.property, test.question)
		if result.Holds || err == nil || !strings.Contains(err.Error(), test.text) || test.is != nil && !errors.Is(err, test.is) {
			t.Errorf("got %v, %v; want an error with %q", result.Holds, err, test.text)
		}
	}
}

func TestOnlyWhatChangedReachesTheSolver(t *testing.T) {
	q := wideQuestion(t, 20, 3)
	stats := check(t, newAnalyzer(t, symcc.Options{}), symcc.Equivalent, q).Stats
	if stats.Environments != 20 || stats.Folded != 17 || stats.Solved != 3 {
		t.Errorf("got %+v", stats)
	}
}

func TestIdenticalQueriesAreSolvedOnce(t *testing.T) {
	stats := check(t, newAnalyzer(t, symcc.Options{}), symcc.Equivalent, libraryQuestion(t, adults, over17)).Stats
	if stats.Folded != 2 || stats.Solved != 1 || stats.Repeated != 1 {
		t.Errorf("got %+v", stats)
	}
}

func TestWrittenSMTRunsOnItsOwn(t *testing.T) {
	hostile := `principal in Club::"\n(assert false)\r(assert false)" && principal.name == "\")(assert false)(\""`
	text := writtenSMT(t, symcc.AlwaysDenies, libraryQuestion(t, ofReaders("permit", hostile), ""))
	if out := runSolver(t, text); out != "sat\nunsat\nsat\nunsat\n" {
		t.Errorf("the solver said %q of\n%s", out, text)
	}
}

func TestLint(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	for policies, want := range map[string]string{
		adults + minors + forbidding(seniors):             "",
		adults + noOne + forbidding(noOne):                "policy1 never-applies; policy2 never-applies",
		seniors + minors + adults:                         "policy0 redundant policy2",
		adults + over17 + adults:                          "policy1 redundant policy0; policy2 redundant policy0",
		seniors + minors + forbidding(adults):             "policy0 overridden policy2",
		forbidding(seniors) + anyone + forbidding(over17): "policy0 redundant policy2",
		anyone + forbidding(seniors):                      "",
		minors + forbidding(seniors) + ofReaders("permit", "principal.age < 0 || principal.age > 99"): "policy2 redundant policy0 policy1",
	} {
		findings, _, err := analyzer.Lint(t.Context(), libraryQuestion(t, policies, ""))
		var lines []string
		for _, finding := range findings {
			line := finding.Policy.ID + " " + string(finding.Flaw)
			for _, policy := range finding.By {
				line += " " + policy.ID
			}
			lines = append(lines, line)
		}
		if got := strings.Join(lines, "; "); err != nil || got != want {
			t.Errorf("got %q, %v; want %q, of\n%s", got, err, want, policies)
		}
	}
}
