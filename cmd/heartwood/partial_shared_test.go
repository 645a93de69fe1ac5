//go:build shared

package main

import (
	"fmt"
	"testing"
)

func TestCedarsSamplesOfLevelsGetTheirAnswers(t *testing.T) {
	sample := func(name string) string { return publishedFile(t, "cli-samples", "level-validation", name) }
	for least := range 3 {
		for level := range 3 {
			status := 0
			if level < least {
				status = 3
			}
			heartwood(t, "", "validate", "-s", sample("schema.cedarschema"), "-p", sample(fmt.Sprintf("policy-level-%d.cedar", least)),
				"--level", fmt.Sprint(level), "--json").want(t, status, fmt.Sprint(`"level":`, least))
		}
	}
}

func TestCedarsSampleOfPartialEvaluationGetsItsAnswers(t *testing.T) {
	sample := func(name string) string { return publishedFile(t, "cli-samples", "tpe_rfc", name) }
	tpe := func(request ...string) outcome {
		files := []string{"tpe", "-s", sample("schema.cedarschema"), "-p", sample("policies.cedar"), "--entities", sample("entities.json")}
		return heartwood(t, "", append(files, request...)...)
	}
	tpe("--request-json", sample("request.json")).want(t, 4, "UNKNOWN", "resource.isPublic", `context.hasMFA && (resource.owner == User::"Alice")`)
	tpe("--principal-type", "User", "--principal-eid", "Alice", "-a", `Action::"Delete"`, "--resource-type", "Document",
		"--context", sample("context.json")).want(t, 2, "DENY")
}
