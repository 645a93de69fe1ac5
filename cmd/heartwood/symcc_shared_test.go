//go:build shared

package main

import (
	"path/filepath"
	"slices"
	"testing"
)

func TestRunTestsOnCedarsSamples(t *testing.T) {
	files, err := filepath.Glob(publishedFile(t, "cli-samples", "*", "tests-*.json"))
	if err != nil || len(files) == 0 {
		t.Fatal("there are no samples:", err)
	}
	for _, file := range files {
		status := 1
		if slices.Contains([]string{"tests-combined.json", "tests-named.json"}, filepath.Base(file)) {
			status = 0
		}
		t.Run(file, func(t *testing.T) {
			heartwood(t, "", "run-tests", "-p", filepath.Join(filepath.Dir(file), "policy.cedar"), "--tests", file).want(t, status)
		})
	}
}

func TestRustPassesTheSuitesOfCedarsApplications(t *testing.T) {
	for application, links := range map[string]string{"document_cloud": "", "github_example": "", "tags_n_roles": "", "tax_preparer": publishedFile(t, "use-cases", "tax_preparer", "linked")} {
		t.Run(application, func(t *testing.T) {
			wantRustToPass(t, publishedFile(t, "use-cases", application, "policies.cedarschema"), publishedFile(t, "use-cases", application, "policies.cedar"), links)
		})
	}
	for application, policies := range map[string]string{
		"gdrive": "policies.cedar", "gdrive-templates": "policies.cedar", "github": "policies.cedar", "github-templates": "policies.cedar", "tinytodo": "tinytodo.cedar",
	} {
		t.Run(application, func(t *testing.T) {
			wantRustToPass(t, publishedFile(t, "oopsla2024", application, "cedar", application+".cedarschema.json"), publishedFile(t, "oopsla2024", application, "cedar", policies), "")
		})
	}
}
