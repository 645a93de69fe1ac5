package symcc_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/symcc"
)

// workspace returns an application of 44 policies, and their text.
func workspace(t *testing.T) (symcc.Question, string) {
	t.Helper()
	text, err := os.ReadFile("testdata/workspace.cedar")
	if err != nil {
		t.Fatal(err)
	}
	return readQuestion(t, "testdata/workspace.cedarschema", "testdata/workspace.cedar"), string(text)
}

func suiteOf(t *testing.T, analyzer *symcc.Analyzer, q symcc.Question, policies string) (symcc.Suite, []string) {
	t.Helper()
	q.Policies = parsePolicies(t, policies)
	suite, err := analyzer.Tests(t.Context(), q)
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	for _, test := range suite.Tests {
		texts = append(texts, fmt.Sprint(test.Policy.ID, test.Pins, slices.Sorted(slices.Values(test.Response.Determining)),
			cedarjson.PrintRequest(test.Request), cedarjson.PrintEntities(test.Entities)))
	}
	return suite, texts
}

func TestSuiteIsSmallAndStable(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	q, text := workspace(t)
	_, before := suiteOf(t, analyzer, q, text)
	if size := len(strings.Join(before, "")); size > 270_000 {
		t.Errorf("the suite has %d bytes", size)
	}
	reversed := strings.Split(text, "\n\n")
	slices.Reverse(reversed)
	if _, after := suiteOf(t, analyzer, q, "// A comment.\n"+strings.Join(reversed, "\n")); !slices.Equal(before, after) {
		t.Error("the suite depends on the order and the layout")
	}
	for _, edit := range [][2]string{
		{"10000", "20000"},
		{`@id("pay")`, `@id("new") permit (principal, action == Action::"viewKey", resource) when { principal.level > 8 }; @id("pay")`},
		{`["paid", "void"]`, `["paid", "void", "disputed"]`},
	} {
		_, after := suiteOf(t, analyzer, q, strings.Replace(text, edit[0], edit[1], 1))
		lost := len(slices.DeleteFunc(slices.Clone(before), func(test string) bool { return slices.Contains(after, test) }))
		t.Logf("%s changes %d of %d tests", edit[1], lost, len(before))
		if 10*lost > len(before) {
			t.Error("that is more than a tenth")
		}
	}
}

func TestSuitePinsListsAgainstKnownValues(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	q, text := workspace(t)
	suite, _ := suiteOf(t, analyzer, q, text)
	edits := 0
	for _, list := range []struct {
		start string
		more  []string
	}{
		{`["admin", `, []string{`"billing"`, `"auditor"`, `"guest"`}},
		{`["billing", `, []string{`"editor"`, `"guest"`}},
		{`["draft", `, []string{`"published"`, `"paid"`}},
		{`containsAny([`, []string{`"secret"`}},
		{`action in [`, []string{`Action::"deleteDocument"`, `Action::"deleteProject"`, `Action::"payInvoice"`, `Action::"rotateKey"`}},
		{`when { principal.role == "billing"`, nil},
	} {
		pieces := strings.Split(text, list.start)
		for i := 1; i < len(pieces); i++ {
			insertions := []string{`when { ["billing", "auditor"].contains(principal.role)`}
			if list.more != nil {
				insertions = nil
			}
			for _, item := range list.more {
				insertions = append(insertions, list.start+item+", ")
			}
			for _, insertion := range insertions {
				q.Other = parsePolicies(t, strings.Join(pieces[:i], list.start)+insertion+strings.Join(pieces[i:], list.start))
				if decisionDiffers, _ := runSuite(t, suite, q.Other); decisionDiffers {
					edits++
				} else if !check(t, analyzer, symcc.Equivalent, q).Holds {
					t.Errorf("no test fails with %s in place %d", insertion, i)
				}
			}
		}
	}
	if t.Logf("%d edits are caught", edits); edits < 15 {
		t.Error("too few edits were tried")
	}
}
