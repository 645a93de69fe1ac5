//go:build crate && shared

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func published(t *testing.T, pattern string) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(os.Getenv("HEARTWOOD_SHARED"), "cedar-data", pattern))
	if len(paths) == 0 {
		t.Fatal("HEARTWOOD_SHARED has no", pattern)
	}
	return paths
}

func beside(path, name string) string { return filepath.Join(filepath.Dir(path), name) }

func TestParityOnTheCommandsSamples(t *testing.T) {
	alike(t, exactly, "language-version")
	for _, policy := range published(t, "cli-samples/sample*/policy.cedar") {
		schema := beside(policy, "schema.cedarschema")
		data := []string{"--entities", beside(policy, "entity.json"), "--request-json", beside(policy, "request.json")}
		alike(t, asResponse, append([]string{"authorize", "-v", "-p", policy}, data...)...)
		alike(t, asResponse, append([]string{"authorize", "-v", "-p", policy, "-s", schema}, data...)...)
		alike(t, strings.TrimSpace, append([]string{"evaluate", "principal"}, data...)...)
		alike(t, statusAlone, "validate", "--deny-warnings", "-p", policy, "-s", schema)
	}
	for _, tests := range published(t, "cli-samples/sample*/tests-*.json") {
		alike(t, asTestResults, "run-tests", "-p", beside(tests, "policy.cedar"), "--tests", tests)
	}
	for _, policy := range published(t, "cli-samples/level-validation/*.cedar") {
		for _, level := range []string{"0", "1", "2"} {
			alike(t, statusAlone, "validate", "-p", policy, "-s", beside(policy, "schema.cedarschema"), "--level", level)
		}
	}
	policies := published(t, "cli-samples/tpe_rfc/policies.cedar")[0]
	headings := func(text string) string { return strings.TrimSpace(residualPolicies.ReplaceAllString(text, "")) }
	alike(t, headings, "tpe", "-p", policies, "-s", beside(policies, "schema.cedarschema"), "--entities", beside(policies, "entities.json"),
		"--request-json", beside(policies, "request.json"))
}

func TestParityOnTheApplications(t *testing.T) {
	for _, request := range published(t, "use-cases/*/[AD]*/*.json") {
		application := filepath.Dir(request)
		args := []string{"authorize", "-v", "-p", beside(application, "policies.cedar"), "--entities", beside(application, "entities.json"), "--request-json", request}
		if _, err := os.Stat(beside(application, "linked")); err == nil {
			args = append(args, "-k", beside(application, "linked"))
		}
		alike(t, asResponse, args...)
		alike(t, asResponse, append(args, "-s", beside(application, "policies.cedarschema"))...)
	}
	for _, policies := range published(t, "use-cases/*/policies.cedar") {
		schema := beside(policies, "policies.cedarschema")
		alike(t, statusAlone, "validate", "--deny-warnings", "-p", policies, "-s", schema)
		alike(t, exactly, "format", "-p", policies)
		alike(t, asPolicyJSON, "translate-policy", "--direction", "cedar-to-json", "-p", policies)
		alike(t, asJSON, "translate-schema", "--direction", "cedar-to-json", "-s", schema)
	}
}
