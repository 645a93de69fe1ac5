package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

const (
	sharing   = `@id("share") permit(principal == ?principal, action == Action::"edit", resource == ?resource);`
	banning   = `@id("ban") forbid(principal in ?principal, action, resource);`
	shareLink = `{"template_id": "share", "link_id": "l%d", "args": {"?principal": "User::\"u%[1]d\"", "?resource": "Page::\"p\""}}`
)

func TestSymccNarrowingFlagsAddUp(t *testing.T) {
	inFolderWith(t, map[string]string{"s": wikiSchema, "p": `permit(principal, action == Action::"edit", resource);`})
	const edit, rename = ` -a Action::"edit"`, ` -a Action::"rename"`
	symccLine(t, "always-denies -p p"+rename).want(t, 0, `note: this covers only action Action::"rename"`)
	symccLine(t, "always-denies -p p"+edit+rename).want(t, 5)
	symccLine(t, "never-errors -p p --recheck"+edit+rename).want(t, 0, "2 request environments", "rechecked by")
	symccLine(t, `never-errors -p p -a Action::"eddit"`+rename).want(t, 1, "no request with action `Action::\"eddit\"`")
	symccLine(t, "never-errors -p p --principal-type Page --principal-type User").want(t, 1, "principal type `Page`")
}

func TestSymccNamesTemplatesThatTakeNoPart(t *testing.T) {
	inFolderWith(t, map[string]string{"s": wikiSchema, "p": karmaOver9 + "\n" + banning, "none": "[]"})
	for line, status := range map[string]int{
		"never-errors -p p": 0, "always-denies -p p": 5, "lint -p p": 0,
		"equivalent --policies1 p --policies2 p": 0, "compare --policies1 p --policies2 p -k none": 0,
	} {
		if ran := symccLine(t, line); !strings.Contains(ran.stdout, "take no part: `ban` (p:2)") {
			t.Errorf("%s prints:\n%s", line, ran.stdout)
		}
		symccLine(t, line+" --json").want(t, status, `"unlinkedTemplates":[{"policy":"ban","file":"p","line":2}]`)
	}
	symccLine(t, "compare --policies1 p --policies2 p -k none --markdown").want(t, 0, "take no part: `ban` (`p:2`)")
	symccLine(t, "compare --policies1 p --policies2 p --json").want(t, 0, `"unlinkedTemplates":[]`, `"anyLinks":[true,true]`)
}

func TestSymccComparesForAllLinks(t *testing.T) {
	inFolderWith(t, map[string]string{"s": wikiSchema, "old": sharing + banning, "new": sharing})
	const line = "compare --policies1 old --policies2 new --fail-on wider "
	symccLine(t, line+"--recheck").want(t, 5, "forbid template `ban` (old:1) applies only in the first set",
		"`link2` of template `share`, ?principal = User::", "all possible links", "rechecked by")
	var printed struct {
		Environments []struct {
			Wider struct {
				Example struct {
					Request, Entities json.RawMessage
					Responses         []struct{ Links json.RawMessage }
				}
			}
		}
	}
	if err := json.Unmarshal([]byte(symccLine(t, line+"--json").stdout), &printed); err != nil {
		t.Fatal(err)
	}
	example := printed.Environments[0].Wider.Example
	for i, policies := range []string{"old", "new"} {
		heartwood(t, string(example.Responses[i].Links), "authorize", "-s", "s", "-p", policies, "-k", "-",
			"--request-json", tempFile(t, "r", string(example.Request)), "--entities", tempFile(t, "e", string(example.Entities))).want(t, 2-2*i)
	}
}

func TestSymccRechecksAcrossSchemas(t *testing.T) {
	inFolderWith(t, map[string]string{
		"s": wikiSchema, "s2": strings.NewReplacer("User in [Group]", "User", "edit, rename", "edit, move").Replace(wikiSchema),
		"p": karmaOver9 + `forbid(principal in Group::"banned", action, resource);`, "sat": solverSaying("sat"), "a": karmaOver9,
	})
	symccLine(t, "compare --policies1 p --policies2 p --schema2 s2 --recheck").
		want(t, 5, "2 wider, 1 narrower", "rechecked by", "forbid `policy1` (p:1) applies only in the first set")
	symccLine(t, `compare --policies1 a --policies2 a --schema2 s2 -a Action::"edit" --recheck --cvc5-path ./sat`).want(t, 1, "the recheck refutes it")
}

func TestSymccCommentKeepsItsCauseAndExample(t *testing.T) {
	var actions, links []string
	for i := range 1500 {
		actions = append(actions, fmt.Sprint("an_action_with_a_long_name_", i))
	}
	for i := range 30 {
		links = append(links, fmt.Sprintf(shareLink, i))
	}
	inFolderWith(t, map[string]string{
		"s": wikiSchema, "old": sharing, "new": strings.Replace(sharing, ` == Action::"edit"`, "", 1), "links": "[" + strings.Join(links, ",") + "]",
		"many": strings.Replace(wikiSchema, "edit, rename", strings.Join(actions, ", "), 1), "a": karmaOver9, "b": strings.Replace(karmaOver9, "9", "8", 1),
	})
	ran := heartwood(t, "", "symcc", "compare", "-s", "many", "--policies1", "a", "--policies2", "b", "--markdown")
	ran.want(t, 5, "- and 1,450 more", "has changed from", "An example")
	if len(ran.stdout) > 65536 {
		t.Errorf("the comment has %d bytes", len(ran.stdout))
	}
	ran = symccLine(t, "compare --policies1 old --policies2 new -k links --markdown")
	ran.want(t, 5, "permit template `share` (`new:1`) has changed from `share` (`old:1`)")
	if strings.Count(ran.stdout, "- permit") != 1 {
		t.Errorf("the template is not named just once:\n%s", ran.stdout)
	}
}

func TestSymccInvariantsNeedNeverErrors(t *testing.T) {
	inFolderWith(t, map[string]string{
		"s": wikiSchema, "p": `permit(principal, action, resource); forbid(principal, action, resource) when { principal.karma < 0 };`,
		"naive":   `permit(principal, action, resource) when { principal.karma < 0 };`,
		"guarded": `permit(principal, action, resource) unless { principal has karma && principal.karma >= 0 };`,
	})
	symccLine(t, "disjoint --absent-entities --policies1 p --policies2 naive").want(t, 0)
	symccLine(t, "never-errors --absent-entities -p naive").want(t, 5)
	symccLine(t, "never-errors --absent-entities -p guarded").want(t, 0)
	symccLine(t, "disjoint --absent-entities --policies1 p --policies2 guarded").want(t, 5, "missing from the store")
}

func TestAKilledSolverIsNoFinding(t *testing.T) {
	inFolderWith(t, map[string]string{"solver": "#!/bin/sh\n[ \"$1\" = --version ] && echo 'This is cvc5 version 1.0.3' && exit\nread -r line; kill -9 $$\n"})
	t.Setenv("CVC5", "./solver")
	for _, target := range []string{"symcc-complete", "symcc-printed"} {
		heartwood(t, "", "diff", "--target", target, "--cases", "20", "--seed", "1", "--jobs", "1", "--out", "out").want(t, 1, "the solver failed", "killed")
	}
}
