package main

import (
	"os"
	"strings"
	"testing"
)

// inFolderWith moves the test to a new folder with these files, any of which may be a program.
func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.WriteFile(name, []byte(content), 0o755); err != nil {
			t.Fatal(err)
		}
	}
}

// solverSaying is a solver that gives every query one verdict.
func solverSaying(verdict string) string {
	return "#!/bin/sh\nwhile read -r line; do [ \"$line\" = '(check-sat)' ] && echo " + verdict + "; done\n"
}

func symccLine(t *testing.T, line string) outcome {
	t.Helper()
	return heartwood(t, "", append([]string{"symcc", "-s", "s"}, strings.Fields(line)...)...)
}

const (
	karmaOver9     = `permit(principal, action, resource) when { principal.karma > 9 };`
	karmaAtLeast10 = `permit(principal, action, resource) when { principal.karma >= 10 };`
)

func TestSymccSecondSolver(t *testing.T) {
	inFolderWith(t, map[string]string{"s": wikiSchema, "a": karmaOver9, "b": karmaAtLeast10, "c": wikiBefore, "sat": solverSaying("sat"), "unknown": solverSaying("unknown")})
	const same = "equivalent --policies1 a --policies2 b "
	symccLine(t, same+"--solver both").want(t, 0, "holds")
	symccLine(t, same+"--solver both --z3-path ./sat").want(t, 1, "conflict")
	symccLine(t, same+"--solver both --z3-path ./unknown").want(t, 4, "z3 does not confirm")
	symccLine(t, "compare --policies1 a --policies2 b --solver both --z3-path ./sat").want(t, 1, "conflict")
	symccLine(t, same+"--solver z3 --cvc5-path no-such-solver").want(t, 0, "holds")
	symccLine(t, same+"--solver z3 --z3-path no-such-solver").want(t, 1, "apt-get install z3")
	symccLine(t, "always-denies -p c --solver z3").want(t, 5, "confirmed by the engine", `User::"user1" in [Group::`)
}

func TestSymccAbsentEntities(t *testing.T) {
	inFolderWith(t, map[string]string{"s": wikiSchema, "a": karmaOver9, "b": `permit(principal, action, resource); forbid(principal, action, resource) when { principal.karma < 10 };`})
	symccLine(t, "equivalent --policies1 a --policies2 b").want(t, 0, "assuming that no entity is missing")
	symccLine(t, "equivalent --policies1 a --policies2 b --absent-entities --out out").want(t, 5, "missing from the store\n  User::\"user1\"\n")
	heartwood(t, "", "authorize", "-p", "b", "--request-json", "out/request.json", "--entities", "out/entities.json").want(t, 0, "ALLOW")
	symccLine(t, "compare --policies1 a --policies2 b --absent-entities --json").want(t, 5, `"missing":["User::\"user1\""]`, `"result":"wider"`)
}

func TestSymccCompare(t *testing.T) {
	inFolderWith(t, map[string]string{
		"s": wikiSchema, "s2": strings.Replace(wikiSchema, "edit, rename", "edit, move", 1), "old": wikiBefore, "new": wikiAfter, "unknown": solverSaying("unknown"),
		"odd": "@id(\"``` @all <b>\\n# x\") " + `permit(principal, action, resource == Page::"\n` + "```" + `\n@all");`,
	})
	symccLine(t, "compare --policies1 old --policies2 old").want(t, 0, "2 same")
	symccLine(t, "compare --policies1 old --policies2 new").want(t, 5, "1 narrower, 1 same", "forbid `newcomers` (new:2) applies only in the second set", "old: ALLOW")
	symccLine(t, "compare --policies1 old --policies2 new --fail-on wider").want(t, 0)
	symccLine(t, "compare --policies1 new --policies2 old --fail-on wider --json").
		want(t, 5, `{"action":"Action::\"edit\"","principal":"User","resource":"Page","result":"same"}`, `"causes":[{"before":{"policy":"newcomers","file":"new","line":2}}]`)
	symccLine(t, "compare --policies1 old --policies2 new --fail-on wider --cvc5-path ./unknown").want(t, 4, "1 unknown, 1 same", "Undecided")
	symccLine(t, "compare --policies1 old --policies2 old --schema2 s2").want(t, 5, "wider in 1 environment, added", "narrower in 1 environment, removed")
	symccLine(t, "equivalent --policies1 old --policies2 old --schema2 s2").want(t, 1, "only compare")

	ran := symccLine(t, "compare --policies1 old --policies2 odd --markdown")
	ran.want(t, 5, "both wider and narrower in 2 environments", "```` ``` @all <b>\\n# x ````", "\n````text\n")
	if strings.Contains(ran.stdout, "\n# x") || strings.Contains(ran.stdout, "\n@all") {
		t.Errorf("a user's text has become markup:\n%s", ran.stdout)
	}
}

func TestSymccTestsRunWithOrWithoutTheSchema(t *testing.T) {
	policies := wikiBefore + "\n" + karmaOver9 + "\n" + karmaAtLeast10
	inFolderWith(t, map[string]string{"s": wikiSchema, "p": policies, "edited": strings.Replace(policies, "> 9", "> 8", 1), "unknown": solverSaying("unknown")})
	ran := symccLine(t, "tests -p p")
	ran.want(t, 0, "policy0: it decides", "policy `policy1` (p:2): no request shows that it decides a request")
	heartwood(t, ran.stdout, "run-tests", "-p", "p", "--tests", "-").want(t, 0, " 0 failed")
	heartwood(t, ran.stdout, "run-tests", "-p", "p", "-s", "s", "--tests", "-").want(t, 0, " 0 failed")
	heartwood(t, ran.stdout, "run-tests", "-p", "edited", "--tests", "-").want(t, 1, "expected deny, got allow, by `policy1`")
	symccLine(t, "tests -p p --cvc5-path ./unknown").want(t, 4, "undecided")
}

func TestRunTestsJudgesEachTestApart(t *testing.T) {
	test := func(from, to string) string {
		return strings.Replace(`{"request": {"principal": "U::\"u\"", "action": "Action::\"a\"", "resource": "U::\"u\"", "context": {}},
			"entities": [], "decision": "allow", "reason": ["policy0"], "num_errors": 0}`, from, to, 1)
	}
	inFolderWith(t, map[string]string{"p": "permit(principal, action, resource); permit(principal, action, resource);", "object": "{}", "t": "[" + strings.Join([]string{
		test("", ""), test(`["policy0"]`, "[]"), test("policy0", "policy9"), test(": 0", ": 1"), test("allow", "deny"), test("allow", "maybe"),
		test(`"entities": [],`, ""), test("[]", `[{"uid": 7}]`), "3",
	}, ",\n") + "]"})
	heartwood(t, "", "run-tests", "-p", "p", "--tests", "t").want(t, 1, "results: 2 passed, 7 failed",
		"t:5: missing reason(s): `policy9`", "expected 1 error, got 0", "expected deny, got allow", `not "maybe"`, `needs the key "entities"`, "t:16:")
	heartwood(t, "", "run-tests", "-p", "p", "--tests", "t", "--json").want(t, 1, `"failed":7,"passed":2`)
	heartwood(t, "", "run-tests", "-p", "p", "--tests", "object").want(t, 1, "object:1:1")
}

func TestSymccRecheck(t *testing.T) {
	inFolderWith(t, map[string]string{"s": wikiSchema, "a": karmaOver9, "b": karmaAtLeast10, "both": karmaOver9 + karmaAtLeast10, "sat": solverSaying("sat"), "unknown": solverSaying("unknown")})
	symccLine(t, "equivalent --policies1 a --policies2 b --recheck --json").want(t, 0, `"rechecked":true`)
	symccLine(t, "equivalent --policies1 a --policies2 b --json").want(t, 0, `"rechecked":false`)
	symccLine(t, "always-denies -p a --recheck --json").want(t, 5, `"rechecked":false`)
	symccLine(t, "lint -p both --recheck").want(t, 5, "rechecked by the proved compiler")
	// The check itself folds, so only the recheck reaches the solver.
	symccLine(t, "compare --policies1 a --policies2 a --recheck --cvc5-path ./sat").want(t, 1, "the recheck refutes it", "bug")
	symccLine(t, "equivalent --policies1 a --policies2 a --recheck --cvc5-path ./unknown --json").want(t, 4, `"rechecked":false`)
}
