//go:build shared && unix

package symcc_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc"
)

func readShared(t testing.TB, path string) string {
	t.Helper()
	root := os.Getenv("HEARTWOOD_SHARED")
	if root == "" {
		t.Fatal("set HEARTWOOD_SHARED to the folder that holds cedar-paper.tex and cedar-data")
	}
	data, err := os.ReadFile(filepath.Join(root, path))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// withAction adds a copy of an action under another name.
func withAction(s *schema.Schema, model value.EntityUID, id string, parents ...value.EntityUID) *schema.Schema {
	added := *s.Action(model)
	added.UID.ID, added.Parents = id, parents
	return schema.New(slices.Clone(s.EntityTypes()), append(slices.Clone(s.Actions()), &added))
}

func TestPaperTinyTodoRefactoring(t *testing.T) {
	paper := readShared(t, "cedar-paper.tex")
	policies := func(numbers ...string) (text string) {
		for _, number := range numbers {
			text += regexp.MustCompile(`(?s)// Policy `+regexp.QuoteMeta(number)+`[:\n].*?;`).FindString(paper) + "\n"
		}
		return text
	}
	// The paper's figure leaves out the second action on the application.
	s := parseSchema(t, regexp.MustCompile(`(?s)\\begin\{schemablock\}(\s*entity Application;.*?)\\end`).FindStringSubmatch(paper)[1])
	s = withAction(s, value.EntityUID{Type: "Action", ID: "CreateList"}, "GetOwnedLists")
	q := symcc.Question{Schema: s, Policies: parsePolicies(t, policies("0", "1", "3", "4")), Other: parsePolicies(t, policies("0.1", "1", "3"))}
	if len(q.Policies.Policies) != 4 || len(q.Other.Policies) != 3 {
		t.Fatal("the paper's policies were not found")
	}

	analyzer := newAnalyzer(t, symcc.Options{})
	found := check(t, analyzer, symcc.Equivalent, q).Counterexample
	if found == nil {
		t.Fatal("the refactoring holds")
	}
	isIntern := slices.ContainsFunc(found.Entities, func(e ast.Entity) bool {
		return e.UID == found.Request.Principal && slices.Contains(e.Parents, value.EntityUID{Type: "Team", ID: "interns"})
	})
	if !isIntern || found.Request.Action.ID != "GetOwnedLists" {
		t.Errorf("got %+v", found)
	}

	q.Other = parsePolicies(t, strings.Replace(policies("0.1", "1", "3"), `"interns"`, `"interns" && action == Action::"CreateList"`, 1))
	if !check(t, analyzer, symcc.Equivalent, q).Holds {
		t.Error("the mended refactoring fails")
	}
}

// The paper's models, each with the action below which the paper's bug_inducing goes.
var paperModels = []struct{ name, schema, policies, parent string }{
	{"github", "github.cedarschema.json", "policies.cedar", "write"},
	{"gdrive", "gdrive.cedarschema.json", "policies.cedar", "write"},
	{"tinytodo", "tinytodo.cedarschema.json", "tinytodo.cedar", "UpdateList"},
}

// expanded replaces each policy that has action in … by one with action == … for each action that it covers.
func expanded(s *schema.Schema, set ast.PolicySet) (result ast.PolicySet) {
	for _, policy := range set.Policies {
		groups := policy.Action.List
		if policy.Action.Op == ast.ScopeIn {
			groups = []value.EntityUID{policy.Action.Entity}
		}
		if groups == nil {
			result.Policies = append(result.Policies, policy)
		}
		for _, action := range s.Actions() {
			if slices.ContainsFunc(groups, func(group value.EntityUID) bool { return s.ActionIn(action.UID, group) }) {
				one := *policy
				one.ID, one.Action = fmt.Sprint(policy.ID, action.UID), ast.Scope{Op: ast.ScopeEq, Entity: action.UID}
				result.Policies = append(result.Policies, &one)
			}
		}
	}
	return result
}

// eachRefactoring gives each model's refactoring under its own schema, and under one with bug_inducing.
func eachRefactoring(t testing.TB, visit func(name string, q symcc.Question, correct bool)) {
	for _, model := range paperModels {
		folder := "cedar-data/oopsla2024/" + model.name + "/cedar/"
		s, policies := parseSchema(t, readShared(t, folder+model.schema)), parsePolicies(t, readShared(t, folder+model.policies))
		q := symcc.Question{Schema: s, Policies: policies, Other: expanded(s, policies)}
		visit(model.name+"/correct", q, true)
		parent := value.EntityUID{Type: "Action", ID: model.parent}
		q.Schema = withAction(s, parent, "bug_inducing", parent)
		visit(model.name+"/buggy", q, false)
	}
}

func TestPaperRefactorings(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	eachRefactoring(t, func(name string, q symcc.Question, correct bool) {
		if result := check(t, analyzer, symcc.Equivalent, q); result.Holds != correct || !correct && result.Counterexample.Request.Action.ID != "bug_inducing" {
			t.Errorf("%s: got %+v", name, result)
		}
	})
}

// Each trial starts its own solver, and includes validation and the counterexample.
func BenchmarkPaperRefactorings(b *testing.B) {
	eachRefactoring(b, func(name string, q symcc.Question, _ bool) {
		b.Run(name, func(b *testing.B) {
			var own, solver []time.Duration
			for b.Loop() {
				ours, theirs := cpuTimes(b, symcc.Options{Jobs: 1}, func(analyzer *symcc.Analyzer) { check(b, analyzer, symcc.Equivalent, q) })
				own, solver = append(own, ours), append(solver, theirs)
			}
			median := func(times []time.Duration) float64 {
				slices.Sort(times)
				return times[len(times)/2].Seconds() * 1000
			}
			b.ReportMetric(median(own), "own-cpu-ms")
			b.ReportMetric(median(solver), "solver-cpu-ms")
		})
	})
}
