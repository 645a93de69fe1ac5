package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	permitAll   = "permit (principal, action, resource);\n"
	forbidAll   = "forbid (principal, action, resource);\n"
	anyRequest  = ` -l U::"u" -a Action::"a" -r U::"u"`
	oneAction   = "entity U; action a appliesTo {principal: U, resource: U};"
	banTemplate = `@id("ban") forbid (principal == ?principal, action, resource);`
	forbidJSON  = `{"effect": "forbid", "principal": {"op": "All"}, "action": {"op": "All"}, "resource": {"op": "All"}, "conditions": []}`
)

func banOf(id string) string {
	return `[{"template_id": "ban", "link_id": "ban-` + id + `", "args": {"?principal": "U::\"` + id + `\""}}]`
}

func testExpecting(name, decision string) string {
	return `[{"name": "` + name + `", "request": {"principal": "U::\"u\"", "action": "Action::\"a\"", "resource": "U::\"u\"", "context": {}},
		"entities": [], "decision": "` + decision + `", "reason": [], "num_errors": 0}]`
}

// inTree moves the test to a new folder with these files, whose names may have folders in them.
func inTree(t *testing.T, files map[string]string) func(line string) outcome {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return func(line string) outcome { return heartwood(t, "", strings.Fields(line)...) }
}

func TestPoliciesComeFromManyFilesAndFolders(t *testing.T) {
	line := inTree(t, map[string]string{
		"s": oneAction, "permit": permitAll, "forbid": forbidAll, "bad": "\npermit (principal, action, resource) when { principal.x };",
		"all/a.cedar": permitAll + permitAll, "all/a/deep/b.CEDAR": forbidAll, "all/c.json": forbidJSON, "all/notes.txt": "?",
		"all/entities.json": `[{"uid": 1}]`, "all/odd.json": `{"name": 1}`, "none/notes.txt": "", "broken/a.cedar": permitAll, "broken/b.json": "{",
		"named/a.cedar": `@id("x") ` + permitAll, "named/b.cedar": "\n" + `@id("x") ` + forbidAll,
	})
	if err := os.Symlink("nowhere", "all/.#a.cedar"); err != nil {
		t.Fatal(err)
	}
	line("authorize -v -p forbid -p permit"+anyRequest).want(t, 2, "policy0")
	line("authorize --json -p permit -p all"+anyRequest).want(t, 2, `"determining":["policy3","policy4"]`, "odd.json:1:1: warning")
	line("validate -s s -p bad -p permit").want(t, 3, "bad:2:")
	line("check-parse -p named").want(t, 1, "b.cedar:2:1", "the other is at named/a.cedar:1:1")
	line("check-parse -p permit -p none").want(t, 1, "the folder none has no file of policies")
	line("check-parse -p broken").want(t, 1, "b.json:1:2")
	line("check-parse -p all --policy-format cedar").want(t, 1, "c.json:1:1")
	heartwood(t, "", "check-parse", "-p", "", "-p", "permit").want(t, 1, "empty")
	line("translate-policy -p forbid -p permit").want(t, 0, `"policy0":{"effect":"forbid"`, `"policy1":{"effect":"permit"`)
	line("format --check -p named -p permit").want(t, 1, "named/a.cedar is not formatted", "named/b.cedar is not formatted")
	line("format --write -p named").want(t, 0)
	line("format --check -p named").want(t, 0)
	line("symcc always-denies -s s -p forbid -p permit").want(t, 0)
	line("symcc equivalent -s s --policies1 forbid --policies1 permit --policies2 permit").want(t, 5, "forbid + permit")
	line("diff -s s -p permit -p none").want(t, 1, "the folder none")
}

func TestLinksComeFromManyFilesAndFolders(t *testing.T) {
	line := inTree(t, map[string]string{
		"app/p.cedar": permitAll + banTemplate, "app/links/u.json": banOf("u"), "app/links/v.json": banOf("v"), "again": "\n" + banOf("u"),
	})
	line("authorize -p app -k app/links/u.json -k app/links/v.json"+anyRequest).want(t, 2)
	line("authorize -p app -k app"+anyRequest).want(t, 2)
	line("check-parse -p app -k app -k again").want(t, 1, "again:2:2", "the other is at app/links/u.json:1:2")
	const link = `link -p app --template-id ban -a {"?principal":"U::\"w\""} `
	line(link+"-n ban-u -k app -k new.json").want(t, 1, "two policies have the id")
	line(link+"-n ban-w -k app").want(t, 1, "must name a file")
	line(link+"-n ban-w -k app -k app/links/v.json").want(t, 0)
	if text := contentOf(t, "app/links/v.json"); strings.Count(text, "link_id") != 2 || strings.Contains(text, "ban-u") {
		t.Errorf("v.json should have its own link and the new one:\n%s", text)
	}
}

func TestTestsComeFromManyFilesAndFolders(t *testing.T) {
	line := inTree(t, map[string]string{
		"p": permitAll, "tests/a/bad.json": testExpecting("bad", "deny"), "tests/good.json": testExpecting("good", "allow"),
		"tests/links.json": banOf("u"), "empty.json": "[]", "none/links.json": banOf("u"),
	})
	line("run-tests -p p --tests tests/a/bad.json --tests tests/good.json").want(t, 1, "1 passed, 1 failed", "tests/a/bad.json:1:")
	line("run-tests -p p --tests tests --json").want(t, 1, `"failed":1,"passed":1`, `"file":"tests/good.json"`, "links.json does not hold tests")
	line("run-tests -p p --tests empty.json").want(t, 0, "empty.json:1:1: warning: the file has no tests")
	line("run-tests -p p --tests none").want(t, 1, "the folder none has no file of tests")
}

func TestNoFlagThatNamesAnInputDropsAValue(t *testing.T) {
	refused := 0
	var check func(cmd *cobra.Command)
	check = func(cmd *cobra.Command) {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			placeholder, _ := pflag.UnquoteUsage(flag)
			namesInput := slices.Contains([]string{"FILE", "DIR", "PATH", "ENTITY", "ACTION", "TYPE", "ID", "IMPLEMENTATION"}, placeholder)
			if !namesInput && flag.Value.Type() != "string" || slices.Contains(textOptions, flag.Name) {
				return
			}
			if flag.Value.Set("first") == nil && flag.Value.Set("second") != nil {
				refused++
			} else if !strings.Contains(flag.Value.String(), "first") {
				t.Errorf("%s --%s keeps only its last value", cmd.CommandPath(), flag.Name)
			}
		})
		for _, sub := range cmd.Commands() {
			check(sub)
		}
	}
	if check(newRoot()); refused == 0 {
		t.Error("no flag is refused")
	}
	line := inTree(t, map[string]string{"p": permitAll, "e": "[]"})
	line("authorize -p p --entities e --entities e"+anyRequest).want(t, 1, "--entities", "only once")
	line("format -p p -l 1 -l 80 --check").want(t, 0)
}
