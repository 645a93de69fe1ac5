//go:build crate

package main

import (
	"os"
	"strings"
	"testing"
)

// Each row of docs/differences.md about the command is run on both. A text after `!` must be absent from the output.
func TestParityHasTheListedDifferences(t *testing.T) {
	const scope = `"effect": "permit", "principal": {"op": "All"}, "action": {"op": "All"}, "resource": {"op": "All"}`
	const request = `{"principal": "U::\"u\"", "action": "Action::\"a\"", "resource": "U::\"u\"", "context": {}`
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"s":          "entity U in [U] { n: Long, next: { a?: { b?: Long } } }; action a appliesTo { principal: U, resource: U };",
		"any":        anyone,
		"two":        anyone + anyone,
		"utf16":      "\xff\xfe" + strings.Join(strings.Split(anyone, ""), "\x00") + "\x00",
		"one.json":   `{` + scope + `, "conditions": []}`,
		"set.json":   `{"staticPolicies": {"key": {` + scope + `, "conditions": [{"kind": "when", "body": {"Value": true}}, {"kind": "unless", "body": {"Var": "context"}}]}}, "templates": {}, "templateLinks": []}`,
		"empty.json": "{}",
		"none":       "[]",
		"r":          request + "}",
		"stray":      request + `, "extra": 1}`,
		"context":    `{"principal": "U::\"u\"", "action": "Action::\"a\"", "resource": "U::\"u\"", "context": {"extra": 1}}`,
		"faults":     "permit (principal, action, resource) when { a }; permit (principal, action, resource) when { b };",
		"comma":      "permit (principal, action, resource) when { [1, // why\n] };",
		"spelt":      `permit (principal, action in [Action::"a"], resource) when { "" like "ab" };`,
		"unknown":    `permit (principal, action, resource) when { unknown("x") };`,
		"never":      "permit (principal, action, resource) when { false };",
		"odd":        `permit (principal == U::"\u{7f}", action, resource);`,
		"member":     `permit (principal in U::"top", action, resource);`,
		"child":      `[{"uid": {"type": "U", "id": "u"}, "parents": [{"type": "U", "id": "parent"}]}]`,
		"failing":    "permit (principal, action, resource) when { resource.n > 0 && 9223372036854775807 + 1 > 0 };",
		"template":   assign,
		"links":      linkTo(`U::"u"`, ""),
		"shape.json": `{"": {"commonTypes": {"T": {"type": "Record", "attributes": {}}}, "entityTypes": {"U": {"shape": {"type": "T"}}}, "actions": {}}}`,
		"cycle":      "type A = B; type B = A;",
		"tests":      `[{"request": ` + request + `}, "entities": [], "decision": "deny", "reason": [], "num_errors": 0}]`,
	} {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	const (
		authorize = "authorize --entities none --request-json r "
		tpe       = `tpe -s s --principal-type U --principal-eid u --action Action::"a" --resource-type U `
		symcc     = `symcc -s s --principal-type U --action Action::"a" --resource-type U `
	)
	type side struct {
		status int
		text   string
	}
	for _, row := range []struct {
		line         string
		ours, theirs side
	}{
		{"visualize --entities none", side{1, ""}, side{0, "digraph"}},
		{"new --help", side{1, ""}, side{0, ""}},
		{"partially-authorize --help", side{1, ""}, side{0, ""}},
		{"check-parse -p unknown", side{1, ""}, side{0, ""}},
		{"check-parse -p utf16", side{0, ""}, side{1, ""}},
		{"check-parse -p any -p never", side{0, ""}, side{2, ""}},
		{"check-parse --no-such-flag", side{1, ""}, side{2, ""}},
		{"check-parse -p one.json", side{0, ""}, side{1, ""}},
		{"check-parse -p empty.json --policy-format json", side{0, ""}, side{1, ""}},
		{"check-parse -p faults -f plain", side{1, "!`b`"}, side{1, "`b`"}},
		{"check-parse -p faults -f json", side{1, `"line"`}, side{1, `!"line"`}},
		{authorize + "-v -p one.json --policy-format json", side{0, "ALLOW\n\nDetermined by:\n  policy0"}, side{0, "\nALLOW\n\nnote: this decision was due to the following policies:\n  JSON policy"}},
		{"authorize --entities none --request-json stray -p any", side{0, "warning"}, side{0, "!extra"}},
		{"authorize --entities none --request-json context -p any -s s --request-validation false", side{0, ""}, side{1, ""}},
		{`evaluate --request-json r duration("60m")`, side{0, `duration("1h")`}, side{0, `duration("60m")`}},
		{"validate -s s -p odd --deny-warnings", side{0, ""}, side{3, ""}},
		{"format --check -p any", side{1, "!permit"}, side{1, "permit"}},
		{"format -p comma", side{0, "why"}, side{0, "!why"}},
		{"translate-policy --direction cedar-to-json -p spelt", side{0, `"entities"`}, side{0, `{"Literal":"a"},`}},
		{"translate-policy --direction json-to-cedar -p set.json", side{0, `@id("key")`}, side{0, "!key"}},
		{"translate-policy --direction json-to-cedar -p set.json", side{0, "unless"}, side{0, "!unless"}},
		{"translate-schema --direction cedar-to-json -s s", side{0, "{\n"}, side{0, "!{\n"}},
		{"translate-schema --direction cedar-to-json -s cycle", side{1, ""}, side{0, ""}},
		{"translate-schema --direction json-to-cedar -s shape.json", side{0, "warning"}, side{1, ""}},
		{tpe + "--entities child -p member", side{4, ""}, side{2, ""}},
		{tpe + "--entities none -p failing", side{4, "9223372036854775807"}, side{4, "error()"}},
		{symcc + "always-denies -p any", side{5, "fails"}, side{0, "DOES NOT HOLD"}},
		{symcc + "never-errors -p two", side{0, "holds"}, side{1, ""}},
		{symcc + "always-denies -p template -k links", side{5, ""}, side{2, ""}},
		{"symcc -s s always-denies -p never", side{0, ""}, side{2, ""}},
		{"run-tests -s s -p never --tests tests", side{0, ""}, side{1, ""}},
	} {
		args := strings.Fields(row.line)
		ours, theirs := heartwood(t, "", args...), realCedar(t, "", args...)
		is := func(got outcome, want side) bool {
			text, absent := strings.CutPrefix(want.text, "!")
			return got.status == want.status && strings.Contains(got.stdout+got.stderr, text) != absent
		}
		if !is(ours, row.ours) || !is(theirs, row.theirs) {
			showBoth(t, args, ours, theirs)
		}
	}
}
