package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/source"
)

func policyWhen(condition string) string {
	return "permit (principal, action, resource) when { " + condition + " };"
}

func TestInputPastALimitIsRefused(t *testing.T) {
	const many = 2_000_000
	for _, c := range []struct{ flag, text string }{
		{"-p", policyWhen(strings.Repeat("(", many))},
		{"-p", policyWhen(strings.Repeat("[", many))},
		{"-p", policyWhen(strings.Repeat("if ", many))},
		{"-p", policyWhen(strings.Repeat("true && ", many) + "true")},
		{"-p", "permit (principal == " + strings.Repeat("(", many)},
		{"-p", strings.Repeat(`{"a":`, many)},
		{"--entities", strings.Repeat("[", many)},
		{"-s", "type T = " + strings.Repeat("Set<", many)},
		{"-s", strings.Repeat(`{"a":`, many)},
	} {
		heartwood(t, c.text, "check-parse", c.flag, "-").want(t, 1, "the limit of")
	}
}

func TestTheLongestChainsPassEveryStage(t *testing.T) {
	const links = source.MaxDepth - 10
	schema := tempFile(t, "s.cedarschema", `entity U { u: U, n: Long }; action a appliesTo { principal: U, resource: U };`)
	entities := tempFile(t, "e.json", `[{"uid": {"type": "U", "id": "u"}, "attrs": {"u": {"type": "U", "id": "u"}, "n": 1}, "parents": []}]`)
	for _, condition := range []string{
		strings.Repeat("principal.n == 1 && ", links) + "true",
		strings.Repeat("1 + ", links) + "principal.n > 0",
		"principal" + strings.Repeat(".u", links) + " == resource",
		strings.Repeat("[", source.MaxNesting-2) + "principal" + strings.Repeat("]", source.MaxNesting-2) + ".isEmpty() == false",
	} {
		policy := policyWhen(condition)
		json := heartwood(t, policy, "translate-policy")
		json.want(t, 0)
		heartwood(t, json.stdout, "translate-policy").want(t, 0)
		heartwood(t, policy, "format").want(t, 0)
		heartwood(t, json.stdout, "validate", "-s", schema).want(t, 0)
		heartwood(t, policy, "authorize", "-s", schema, "--entities", entities, "-l", `U::"u"`, "-a", `Action::"a"`, "-r", `U::"u"`).want(t, 0, "ALLOW\n")
	}
}

// These would not end in a lifetime, or would run out of memory, if their cost grew faster than their size.
func TestLargeJobsAreAnswered(t *testing.T) {
	heartwood(t, "", "evaluate", fmt.Sprintf(`"%s" like "%sb"`, strings.Repeat("a", 5000), strings.Repeat("*a", 200))).want(t, 0, "false")

	const groups = 100_000
	chain := make([]string, groups)
	for i := range chain {
		chain[i] = fmt.Sprintf(`{"uid": {"type": "G", "id": "%d"}, "attrs": {}, "parents": [{"type": "G", "id": "%d"}]}`, i, i+1)
	}
	heartwood(t, "["+strings.Join(chain, ",")+"]", "evaluate", "--entities", "-", fmt.Sprintf(`G::"0" in G::"%d" && !(G::"9" in G::"8")`, groups)).want(t, 0, "true")
}
