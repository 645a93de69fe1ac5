//go:build crate

package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

// These tests hold the commands to the real `cedar`, which .ci/crate installs.

var parityCases = flag.Int("parity-cases", 10, "how many generated cases each comparison with `cedar` takes")

func realCedar(t *testing.T, stdin string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "cedar", args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &stdout, &stderr
	cmd.Env = append(cmd.Environ(), "NO_COLOR=1", "RUST_BACKTRACE=0")
	if err := cmd.Run(); cmd.ProcessState == nil {
		t.Fatal(err)
	}
	return outcome{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

// alike requires one status of both commands, and unless they fail, the same in what read takes from their output.
func alike(t *testing.T, read func(stdout string) string, args ...string) outcome {
	t.Helper()
	ours, theirs := heartwood(t, "", args...), realCedar(t, "", args...)
	if ours.status != theirs.status || (ours.status != 1 || args[0] == "run-tests") && read(ours.stdout) != read(theirs.stdout) {
		showBoth(t, args, ours, theirs)
	}
	return ours
}

func showBoth(t *testing.T, args []string, ours, theirs outcome) {
	t.Helper()
	var files strings.Builder
	for _, arg := range args {
		if text, err := os.ReadFile(arg); err == nil {
			fmt.Fprintf(&files, "%s:\n%.2000s\n", arg, text)
		}
	}
	t.Errorf("%q\nheartwood, %d: %.2000s%.500s\ncedar, %d: %.2000s%.500s\n%s", args, ours.status, ours.stdout, ours.stderr, theirs.status, theirs.stdout, theirs.stderr, &files)
}

func statusAlone(string) string  { return "" }
func exactly(text string) string { return text }

func asJSON(text string) string {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var tree any
	if err := decoder.Decode(&tree); err != nil {
		return text
	}
	sorted, _ := json.Marshal(tree)
	return string(sorted)
}

// asPolicyJSON takes out the two choices of spelling in which the commands differ.
func asPolicyJSON(text string) string {
	text = loneAction.ReplaceAllString(asJSON(text), `"entity":$1`)
	for strings.Contains(text, `"},{"Literal":"`) {
		text = strings.ReplaceAll(text, `"},{"Literal":"`, "")
	}
	return text
}

var (
	loneAction       = regexp.MustCompile(`"entities":\[(\{"id":"(?:[^"\\]|\\.)*","type":"[^"]*"\})\]`)
	responseLine     = regexp.MustCompile("(?m)^(ALLOW$|DENY$|error while evaluating policy `\\w+`|  \\w+$)")
	residualPolicies = regexp.MustCompile(`(?ms)^(@|permit|forbid).*`)
	ofOddCharacters  = regexp.MustCompile(`Security|mixed`)
	missingKeyOfSet  = regexp.MustCompile("missing field `(staticPolicies|templates|templateLinks)`|no matching properties")
	testLine         = regexp.MustCompile(`(?m)^(running .*|  test .* \.\.\. \w+|results: .*)`)
)

// asResponse takes the decision, and the determining and the erroring policies. Rust has them in the order of a hash table,
// and the two escape an odd id in their own ways.
func asResponse(text string) string {
	return strings.Join(slices.Sorted(slices.Values(responseLine.FindAllString(text, -1))), "\n")
}

func asTestResults(text string) string { return strings.Join(testLine.FindAllString(text, -1), "\n") }

// files is a generated case on disk.
type files struct {
	gen.Case
	policies, links, entities string
	schema                    []string // the flags, if there is one
}

func eachCase(t *testing.T, generator *rapid.Generator[gen.Case], check func(*testing.T, files)) {
	t.Helper()
	for seed := range *parityCases {
		c := generator.Example(seed)
		if text := syntax.PrintPolicies(c.Policies.Policies) + fmt.Sprint(c.Raw); strings.Contains(text, "unknown") {
			continue // differences.md lists it
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			f := files{
				Case: c, policies: tempFile(t, "p.cedar", syntax.PrintPolicies(c.Policies.Policies)),
				links: tempFile(t, "links.json", cedarjson.PrintLinks(c.Policies.Links)), entities: tempFile(t, "e.json", cedarjson.PrintEntities(c.Entities)),
			}
			if c.Schema != nil {
				f.schema = []string{"-s", tempFile(t, "schema", c.SchemaText), "--schema-format", syntaxOf(c.SchemaText)}
			}
			check(t, f)
		})
	}
}

func syntaxOf(schema string) string {
	if strings.HasPrefix(strings.TrimSpace(schema), "{") {
		return "json"
	}
	return "cedar"
}

func (f files) with(args ...string) []string { return append(args, f.schema...) }

func requestFile(t *testing.T, r ast.Request) string {
	return tempFile(t, "r.json", cedarjson.PrintRequest(r))
}

func TestParityOfAuthorize(t *testing.T) {
	eachCase(t, rapid.OneOf(gen.Authorize(), gen.Authorize(), gen.Conformance()), func(t *testing.T, f files) {
		alike(t, asResponse, f.with("authorize", "-v", "-p", f.policies, "-k", f.links, "--entities", f.entities, "--request-json", requestFile(t, f.Requests[0]))...)
		alike(t, asResponse, f.with("authorize", "-p", tempFile(t, "p.json", cedarjson.PrintPolicySet(f.Policies)), "--policy-format", "json",
			"--entities", f.entities, "--request-json", requestFile(t, f.Requests[1]))...)
	})
}

// A value is compared by what it reads back as, since a set has no order, and a string or an extension value has many spellings.
func TestParityOfEvaluate(t *testing.T) {
	eachCase(t, rapid.OneOf(gen.Evaluate(), gen.Extensions()), func(t *testing.T, f files) {
		request := requestFile(t, f.Requests[0])
		asValue := func(text string) string {
			if !strings.ContainsAny(text, `[("`) {
				return strings.TrimSpace(text)
			}
			again := heartwood(t, "", "evaluate", "--request-json", request, "--", text)
			again.want(t, 0)
			return again.stdout
		}
		for _, e := range f.Exprs[:min(len(f.Exprs), 3)] {
			if text := syntax.PrintExpr(e); !strings.Contains(text, "\x00") {
				alike(t, asValue, append(f.with("evaluate", "--entities", f.entities, "--request-json", request), "--", text)...)
			}
		}
	})
}

func TestParityOfValidate(t *testing.T) {
	eachCase(t, rapid.OneOf(gen.NearMiss(), gen.WellTyped(), gen.References()), func(t *testing.T, f files) {
		args := f.with("validate", "-p", f.policies, "-k", f.links)
		if alike(t, statusAlone, args...).status == 0 {
			if !ofOddCharacters.MatchString(realCedar(t, "", args...).stdout) { // validation.md says how these warnings differ
				alike(t, statusAlone, append(args, "--deny-warnings")...)
			}
			alike(t, statusAlone, append(args, "--level", "1")...)
		}
	})
}

func TestParityOfCheckParse(t *testing.T) {
	flags := map[string][]string{
		gen.RawPolicies: {"--policy-format", "cedar", "-p"}, gen.RawPoliciesJSON: {"--policy-format", "json", "-p"}, gen.RawEntities: {"--entities"},
		gen.RawSchema: {"--schema-format", "cedar", "-s"}, gen.RawSchemaJSON: {"--schema-format", "json", "-s"},
	}
	for _, generator := range []*rapid.Generator[gen.Case]{gen.MalformedPolicies(), gen.MalformedSchemas(), gen.MalformedEntities()} {
		eachCase(t, generator, func(t *testing.T, f files) {
			args := append(append([]string{"check-parse"}, flags[f.Raw.Kind]...), tempFile(t, "document", f.Raw.Text))
			if f.Raw.Kind == gen.RawEntities {
				args = f.with(args...)
			}
			lacksKey := f.Raw.Kind == gen.RawPoliciesJSON && missingKeyOfSet.MatchString(realCedar(t, "", args...).stdout)
			if !strings.HasPrefix(f.Raw.Text, "\ufeff") && !lacksKey { // differences.md lists these
				alike(t, statusAlone, args...)
			}
		})
	}
}

func TestParityOfFormatAndTranslatePolicy(t *testing.T) {
	eachCase(t, gen.Authorize(), func(t *testing.T, f files) {
		formatted := alike(t, exactly, "format", "-p", f.policies, "-l", "60", "-i", "3")
		alike(t, statusAlone, "format", "--check", "-p", tempFile(t, "formatted.cedar", formatted.stdout), "-l", "60", "-i", "3")
		alike(t, statusAlone, "format", "--check", "-p", f.policies)
		translated := alike(t, asPolicyJSON, "translate-policy", "--direction", "cedar-to-json", "-p", f.policies)
		// Rust joins a policy's clauses into one, so the two texts are compared by what they decide.
		asPolicies := func(text string) (decisions string) {
			file := tempFile(t, "printed.cedar", text)
			for _, r := range f.Requests {
				decisions += fmt.Sprint(heartwood(t, "", f.with("authorize", "-p", file, "--entities", f.entities, "--request-json", requestFile(t, r))...).status)
			}
			return decisions
		}
		alike(t, asPolicies, "translate-policy", "--direction", "json-to-cedar", "-p", tempFile(t, "p.json", translated.stdout))
	})
}

func TestParityOfTranslateSchema(t *testing.T) {
	eachCase(t, gen.WellTyped(), func(t *testing.T, f files) {
		if syntaxOf(f.SchemaText) == "cedar" {
			alike(t, asJSON, "translate-schema", "--direction", "cedar-to-json", "-s", f.schema[1])
			alike(t, asJSON, "translate-schema", "--direction", "cedar-to-json-with-resolved-types", "-s", f.schema[1])
			return
		}
		if strings.Contains(realCedar(t, "", "translate-schema", "--direction", "json-to-cedar", "-s", f.schema[1]).stderr, "have shapes that cannot") {
			return // differences.md lists it
		}
		alike(t, func(text string) string {
			s, err := engine.ParseSchema("printed", []byte(text))
			if err != nil {
				return text
			}
			meaning, _ := engine.PrintSchema(s, engine.SchemaJSON)
			return asJSON(meaning)
		}, "translate-schema", "--direction", "json-to-cedar", "-s", f.schema[1])
	})
}

func TestParityOfLink(t *testing.T) {
	eachCase(t, gen.Authorize().Filter(func(c gen.Case) bool { return len(c.Policies.Links) > 0 }), func(t *testing.T, f files) {
		var links []struct {
			TemplateID string          `json:"template_id"`
			LinkID     string          `json:"link_id"`
			Args       json.RawMessage `json:"args"`
		}
		before := cedarjson.PrintLinks(f.Policies.Links)
		if err := json.Unmarshal([]byte(before), &links); err != nil {
			t.Fatal(err)
		}
		for _, id := range []string{"new", links[0].LinkID} {
			args := []string{"link", "-p", f.policies, "--template-id=" + links[0].TemplateID, "--new-id=" + id, "-a", string(links[0].Args), "-k"}
			var results [2]outcome
			for i, run := range []func(*testing.T, string, ...string) outcome{heartwood, realCedar} {
				file := tempFile(t, "links.json", before)
				results[i] = run(t, "", append(args, file)...)
				after, _ := os.ReadFile(file)
				results[i].stdout = asJSON(string(after))
			}
			if results[0].status != results[1].status || results[0].stdout != results[1].stdout {
				showBoth(t, args, results[0], results[1])
			}
		}
	})
}

func TestParityOfRunTests(t *testing.T) {
	eachCase(t, gen.Authorize(), func(t *testing.T, f files) {
		var tests []string
		for i, r := range f.Requests[:4] {
			tests = append(tests, fmt.Sprintf(`{"name": "t%d", "request": %s, "entities": %s, "decision": %q, "reason": [], "num_errors": 0}`,
				i, cedarjson.PrintRequest(r), cedarjson.PrintEntities(f.Entities), []string{"allow", "deny"}[i%2]))
		}
		alike(t, asTestResults, "run-tests", "-p", f.policies, "-k", f.links, "--tests", tempFile(t, "tests.json", "["+strings.Join(tests, ",")+"]"))
	})
}

// Either may fold further than the other, so one that is undecided contradicts nothing.
func TestParityOfTPE(t *testing.T) {
	eachCase(t, gen.References(), func(t *testing.T, f files) {
		r := f.Requests[0]
		args := f.with("tpe", "-p", f.policies, "-k", f.links, "--entities", f.entities, "--action", r.Action.String(),
			"--principal-type", r.Principal.Type, "--principal-eid="+r.Principal.ID, "--resource-type", r.Resource.Type)
		ours, theirs := heartwood(t, "", args...), realCedar(t, "", args...)
		heading := func(o outcome) string { return strings.TrimSpace(residualPolicies.ReplaceAllString(o.stdout, "")) }
		if ours.status != theirs.status && (min(ours.status, theirs.status) == 1 || max(ours.status, theirs.status) != 4) ||
			ours.status == theirs.status && ours.status != 1 && heading(ours) != heading(theirs) {
			showBoth(t, args, ours, theirs)
		}
		t.Log("statuses", ours.status, theirs.status)
	})
}

func TestParityOfSymcc(t *testing.T) {
	static := func(t *testing.T, set ast.PolicySet, most int) string {
		policies := slices.DeleteFunc(slices.Clone(set.Policies), (*ast.Policy).IsTemplate)
		return tempFile(t, "p.cedar", syntax.PrintPolicies(policies[:min(len(policies), most)]))
	}
	hasStatic := func(set ast.PolicySet) bool {
		return slices.ContainsFunc(set.Policies, func(p *ast.Policy) bool { return !p.IsTemplate() })
	}
	turn := 0
	eachCase(t, gen.Pairs(gen.Small).Filter(func(c gen.Case) bool { return hasStatic(c.Policies) && hasStatic(c.Other) }), func(t *testing.T, f files) {
		one, two := []string{"-p", static(t, f.Policies, 1)}, []string{"--policy1", static(t, f.Policies, 1), "--policy2", static(t, f.Other, 1)}
		set, sets := []string{"-p", static(t, f.Policies, 99)}, []string{"--policies1", static(t, f.Policies, 99), "--policies2", static(t, f.Other, 99)}
		checks := []struct {
			name  string
			flags []string
		}{
			{"never-errors", one}, {"always-matches", one}, {"never-matches", one}, {"matches-equivalent", two}, {"matches-implies", two},
			{"matches-disjoint", two}, {"always-allows", set}, {"always-denies", set}, {"equivalent", sets}, {"implies", sets}, {"disjoint", sets},
		}
		for range 2 {
			check, r := checks[turn%len(checks)], f.Requests[0]
			turn++
			args := slices.Concat(f.with("symcc", "--no-counterexample", "--principal-type", r.Principal.Type, "--action", r.Action.String(),
				"--resource-type", r.Resource.Type), []string{check.name}, check.flags)
			ours, theirs := heartwood(t, "", args...), realCedar(t, "", args...)
			if t.Log("statuses", ours.status, theirs.status); theirs.status != 0 || ours.status == 4 { // it may refuse what validates
				continue
			}
			if ours.status != map[bool]int{true: 0, false: 5}[strings.Contains(theirs.stdout, "VERIFIED")] {
				showBoth(t, args, ours, theirs)
			}
		}
	})
}
