package symcc_test

import (
	"errors"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/symcc"
)

var (
	token = regexp.MustCompile(`"(\\.|[^"\\])*"|\w+|&&|\|\||[=!<>]=|[<>!+*-]`)
	// Tokens that may stand for each other.
	tokenFamilies = [][]string{
		{"permit", "forbid"}, {"when", "unless"}, {"&&", "||"}, {"==", "!=", "<", "<=", ">", ">=", "in"}, {"+", "-", "*"}, {"!", ""}, {"true", "false"},
		{"principal", "resource"}, {"contains", "containsAll", "containsAny"}, {"lessThan", "lessThanOrEqual", "greaterThan", "greaterThanOrEqual"},
	}
	digit = regexp.MustCompile(`\d`)
)

// tokenEdits returns the text with one token changed, in each of many ways. It works on text alone, and so
// shares nothing with the variants from which a suite is made.
func tokenEdits(text string) []string {
	var strs, names []string
	places := token.FindAllStringIndex(text, -1)
	isName := func(at []int) bool {
		return at[0] > 0 && text[at[0]-1] == '.' || strings.HasSuffix(text[:at[0]], " has ") || strings.HasSuffix(text[:at[0]], " is ")
	}
	for _, at := range places {
		if word := text[at[0]:at[1]]; word[0] == '"' {
			strs = append(strs, word)
		} else if isName(at) {
			names = append(names, word)
		}
	}
	var edits []string
	for _, at := range places {
		word := text[at[0]:at[1]]
		var others []string
		for _, family := range tokenFamilies {
			if slices.Contains(family, word) {
				others = append(others, family...)
			}
		}
		switch n, err := strconv.Atoi(word); {
		case err == nil:
			others = []string{strconv.Itoa(n - 1), strconv.Itoa(n + 1), word + "0"}
		case word[0] == '"':
			others = append(slices.Clone(strs), word[:len(word)-1]+`z"`, strings.Replace(word, "*", "", 1))
			for _, d := range digit.FindAllStringIndex(word, -1) {
				others = append(others, word[:d[0]]+string('0'+(word[d[0]]-'0'+1)%10)+word[d[1]:])
			}
		case isName(at):
			others = append(others, names...)
		}
		for _, other := range slices.Compact(slices.Sorted(slices.Values(others))) {
			if other != word {
				edits = append(edits, text[:at[0]]+other+text[at[1]:])
			}
		}
	}
	return edits
}

// runSuite runs the tests without the schema. One fails by its decision, or as in run-tests by its reasons or errors.
func runSuite(t testing.TB, suite symcc.Suite, policies ast.PolicySet) (decisionDiffers, fails bool) {
	t.Helper()
	set, err := engine.NewPolicySet(policies)
	if err != nil {
		t.Fatal(err)
	}
	for _, test := range suite.Tests {
		entities, entitiesErr := engine.NewEntities(test.Entities, nil)
		request, requestErr := engine.NewRequest(test.Request)
		if err := errors.Join(entitiesErr, requestErr); err != nil {
			t.Fatal(err)
		}
		response := set.Authorize(entities, request)
		if response.Decision != test.Response.Decision {
			return true, true
		}
		lacksAReason := slices.ContainsFunc(test.Response.Determining, func(id string) bool { return !slices.Contains(response.Determining, id) })
		fails = fails || lacksAReason || len(response.Errors) != len(test.Response.Errors)
	}
	return false, fails
}

// scoreSuite counts the valid edits of one token that change some decision, and those of them that the suite catches.
func scoreSuite(t testing.TB, q symcc.Question) (tests, caught, edits int) {
	t.Helper()
	analyzer := newAnalyzer(t, symcc.Options{})
	suite, err := analyzer.Tests(t.Context(), q)
	if _, fails := runSuite(t, suite, q.Policies); err != nil || fails {
		t.Fatal("the suite is wrong or missing:", err)
	}
	for _, text := range tokenEdits(syntax.PrintPolicies(q.Policies.Policies)) {
		q.Other, err = engine.ParsePolicies("edited", []byte(text))
		q.Other.Links = q.Policies.Links
		_, linkErr := q.Other.Linked()
		if err != nil || linkErr != nil || !engine.Validate(q.Schema, q.Other).Valid() {
			continue
		}
		decisionDiffers, fails := runSuite(t, suite, q.Other)
		if !decisionDiffers && check(t, analyzer, symcc.Equivalent, q).Holds {
			continue
		}
		edits++
		if fails {
			caught++
		} else {
			original := strings.Split(syntax.PrintPolicies(q.Policies.Policies), "\n")
			t.Log("missed:", slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return slices.Contains(original, line) }))
		}
	}
	return len(suite.Tests), caught, edits
}

func readQuestion(t testing.TB, schemaPath, policiesPath string) symcc.Question {
	t.Helper()
	schema, schemaErr := os.ReadFile(schemaPath)
	policies, policiesErr := os.ReadFile(policiesPath)
	if err := errors.Join(schemaErr, policiesErr); err != nil {
		t.Fatal(err)
	}
	return symcc.Question{Schema: parseSchema(t, string(schema)), Policies: parsePolicies(t, string(policies))}
}

func wantMostEditsCaught(t *testing.T, q symcc.Question) {
	t.Helper()
	tests, caught, edits := scoreSuite(t, q)
	t.Logf("%d tests catch %d of %d edits", tests, caught, edits)
	if edits < 10 || 100*caught < 90*edits {
		t.Error("the suite is too weak")
	}
}

func TestSuiteCatchesEdits(t *testing.T) {
	t.Run("clinic", func(t *testing.T) {
		wantMostEditsCaught(t, readQuestion(t, "testdata/clinic.cedarschema", "testdata/clinic.cedar"))
	})
	t.Run("library", func(t *testing.T) {
		wantMostEditsCaught(t, readQuestion(t, "../examples/library/library.cedarschema", "../examples/library/policies.cedar"))
	})
}

func TestSuiteMeetsBoundariesAndReportsGaps(t *testing.T) {
	q := libraryQuestion(t, adults+seniors, "")
	suite, err := newAnalyzer(t, symcc.Options{}).Tests(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	var stores string
	for _, test := range suite.Tests {
		for _, entity := range test.Entities {
			stores += syntax.PrintExpr(entity.Attrs)
		}
	}
	for _, age := range []string{"age: 17,", "age: 18,", "age: 19,"} {
		if !strings.Contains(stores, age) {
			t.Errorf("no test has %s", age)
		}
	}
	if len(suite.Gaps) != 1 || suite.Gaps[0].Policy.ID != "policy1" || suite.Gaps[0].Err != nil {
		t.Errorf("the gaps are %+v", suite.Gaps)
	}
}
