package main

import (
	"encoding/json"
	"strings"
	"testing"
)

const (
	shipping = `entity Clerk; entity Crate; action ship appliesTo { principal: Clerk, resource: Crate };`
	assign   = `@id("assign") permit (principal == ?principal, action, resource);`
	anyone   = `permit (principal, action, resource);`
)

func commandLine(t *testing.T, stdin, line string) outcome {
	t.Helper()
	return heartwood(t, stdin, strings.Fields(line)...)
}

func linkTo(principal, more string) string {
	return `[{"template_id": "assign", "link_id": "l1", "args": {"?principal": "` + strings.ReplaceAll(principal, `"`, `\"`) + `"}` + more + `}]`
}

func TestFormatAcceptsCedarsLayout(t *testing.T) {
	for _, text := range []string{
		"permit (principal, action, resource)\nwhen\n{\n  resource.owner == principal &&\n  resource.department == principal.department &&\n  context.mfa\n};\n",
		"permit (\n  principal,\n  action in\n    [Action::\"readDocument\", Action::\"writeDocument\", Action::\"deleteDocument\"],\n  resource\n);\n",
		anyone + "\n// the end\n",
	} {
		commandLine(t, text, "format --check").want(t, 0)
	}
	commandLine(t, "permit (principal, action, resource, // one\n) // two\nwhen { [1, // three\n] };", "format").want(t, 0, "// one", "// two", "// three")
}

func TestTranslatePolicyLosesNothingUnsaid(t *testing.T) {
	named := func(key, id string) string {
		return `"` + key + `": {"effect": "permit", "principal": {"op": "All"}, "action": {"op": "All"}, "resource": {"op": "All"}, "conditions": [], "annotations": {"id": "` + id + `"}}`
	}
	commandLine(t, `{"staticPolicies": {`+named("p0", "night")+`}}`, "translate-policy").want(t, 0, `@id("night")`, "warning: text cannot hold both the key `p0`")
	commandLine(t, `{"staticPolicies": {`+named("a", "a")+","+named("b", "a")+`}}`, "translate-policy").want(t, 0, "`a` and `b` both become `a`")

	asJSON := commandLine(t, `@flag @empty("") @url("a://b") `+anyone, "translate-policy")
	asJSON.want(t, 0, `"flag":null,"empty":""`)
	if asJSON.stderr != "" {
		t.Error("a string was taken for a comment:", asJSON.stderr)
	}
	commandLine(t, asJSON.stdout, "translate-policy").want(t, 0, "@flag\n@empty(\"\")\n")
	commandLine(t, anyone+" // why", "translate-policy").want(t, 0, "1:39: warning: comments are not translated")
}

func TestTranslateSchemaFragments(t *testing.T) {
	const fragment = `{"N": {"entityTypes": {"User": {"memberOfTypes": ["Group"], "tags": {"type": "Other::T"}}},
		"actions": {"a": {"memberOf": [{"id": "all"}], "appliesTo": {"principalTypes": ["User"], "resourceTypes": []}}}}}`
	commandLine(t, fragment, "translate-schema").want(t, 0, "entity User in [Group] tags Other::T", "action a in [all]", "lacks principals or resources")
	commandLine(t, `{"": {"entityTypes": {"U": {"shape": {"type": "T"}}}, "actions": {}}}`, "translate-schema").want(t, 1, "cannot name `T`")
	for _, noName := range []string{`"entityTypes": {"U": {"tags": {"type": "T; entity V"}}}, "actions": {}`, `"entityTypes": {"U": {"memberOfTypes": ["/G"]}}, "actions": {}`,
		`"entityTypes": {}, "actions": {"a": {"memberOf": [{"id": "b", "type": "?::Action"}]}}`} {
		commandLine(t, `{"": {`+noName+`}}`, "translate-schema").want(t, 1, "error: ")
	}
	commandLine(t, "type A = B; type B = A;", "translate-schema").want(t, 1, "defined by itself")
}

func TestTranslateSchemaResolvesTypes(t *testing.T) {
	const line = "translate-schema --direction cedar-to-json-with-resolved-types"
	ran := commandLine(t, `entity G; namespace N { type D = Set<U>; entity U in [G, U] { d: D, b: Bool, i: ipaddr }; action g; action a in [g]; }`, line)
	ran.stdout = strings.Join(strings.Fields(ran.stdout), "")
	ran.want(t, 0, `"element":{"name":"N::U","type":"Entity"}`, `["G","N::U"]`, `"d":{"type":"N::D"}`, `"b":{"type":"Bool"}`, `"i":{"type":"ipaddr"}`, `"type":"N::Action"`)
	commandLine(t, ran.stdout, "check-parse -s -").want(t, 0)
	commandLine(t, "entity A in B;", line).want(t, 1, "error: there is no entity type `B`")
}

func TestLinkToAnActionCanNeverApply(t *testing.T) {
	inFolderWith(t, map[string]string{"s": shipping, "p": assign})
	for principal, status := range map[string]int{`Action::"sink"`: 3, `Action::"ship"`: 3, `N::Action::"ship"`: 3, `Crate::"c"`: 3, `Clerk::"k"`: 0} {
		commandLine(t, linkTo(principal, ""), "validate -s s -p p -k - --deny-warnings").want(t, status, "0 errors")
	}
}

func TestOtherKeysPassWithAWarning(t *testing.T) {
	inFolderWith(t, map[string]string{"p": assign, "k": linkTo(`Clerk::"k"`, `, "note": "x"`)})
	const request = `{"principal": "Clerk::\"k\"", "action": "Action::\"a\"", "resource": "C::\"c\"", "contxt": {}}`
	commandLine(t, request, "authorize -p p -k k --request-json -").want(t, 0, "ALLOW", `warning: a link has no key "note"`, `warning: a request has no key "contxt"`)
	commandLine(t, "", `link -p p -k k --template-id assign -n l2 -a {"?principal":"Clerk::\"k\""}`).want(t, 0)
	commandLine(t, request, "authorize -v -p p -k k --request-json -").want(t, 0, "l1\n  l2", `"note"`)
	commandLine(t, `[{"template_id": "assign", "id": "l", "args": {}}]`, "check-parse -p p -k -").want(t, 1, `lacks the key "link_id"`)
}

func TestCaretsFollowWideCharacters(t *testing.T) {
	commandLine(t, `@a("漢字") "字"`, "check-parse").want(t, 1, "\n  @a(\"漢字\") \"字\"\n  "+strings.Repeat(" ", 11)+"^^^^\n")
}

func TestErrorFormats(t *testing.T) {
	inFolderWith(t, map[string]string{"s": shipping, "p": anyone, "bad": "permit (principal, action, resource) when { principal.age };"})
	decode := func(text string) (report faultReport) {
		if err := json.Unmarshal([]byte(text), &report); err != nil {
			t.Fatalf("%v in %s", err, text)
		}
		return report
	}
	if report := decode(commandLine(t, "permit [", "-f json check-parse").stderr); report.Severity != "error" || report.Labels[0].Span.Offset != 7 {
		t.Errorf("got %+v", report)
	}
	if report := decode(commandLine(t, "", "validate -f json -s s -p bad").stdout); len(report.Related) != 1 || report.Related[0].Filename != "bad" {
		t.Errorf("got %+v", report)
	}
	commandLine(t, "", "validate -f json -s s -p p").want(t, 0, "passed")
	if ran := commandLine(t, "permit [", "check-parse -p - -s p --error-format plain"); ran.status != 1 || strings.Count(ran.stderr, "\n") != 2 {
		t.Errorf("want a line for each of two errors, got %+v", ran)
	}
	commandLine(t, "", "check-parse -f xml").want(t, 1, "human, plain or json")
}

func TestVersions(t *testing.T) {
	for _, flag := range []string{"-V", "-v", "--version"} {
		heartwood(t, "", flag).want(t, 0, "heartwood version")
	}
	heartwood(t, "", "language-version").want(t, 0, "Cedar language version: 4.5")
}
