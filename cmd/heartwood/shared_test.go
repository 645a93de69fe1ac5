//go:build shared

package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest"
)

func publishedFile(t *testing.T, path ...string) string {
	t.Helper()
	root := os.Getenv("HEARTWOOD_SHARED")
	if root == "" {
		t.Fatal("HEARTWOOD_SHARED is not set")
	}
	return filepath.Join(append([]string{root, "cedar-data"}, path...)...)
}

func TestCedarsIntegrationTestsPassOnBothSides(t *testing.T) {
	for _, implementation := range []string{"engine", "lean"} {
		heartwood(t, "", "replay", publishedFile(t, "integration-tests", "tests"), "--impl", implementation, "--json").want(t, 0, `"passed":22,"failed":0`)
	}
}

func TestCedarsExampleApplicationsGetTheirAnswersOnBothSides(t *testing.T) {
	session, err := difftest.NewSession(t.Context(), difftest.Setup{Implementation: "lean"})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	for _, application := range []string{"document_cloud", "github_example", "tags_n_roles", "tax_preparer"} {
		in := func(name string) string { return publishedFile(t, "use-cases", application, name) }
		f := authorizeFlags{policies: policyFlags{paths: pathsFlag{in("policies.cedar")}}, world: worldFlags{entities: in("entities.json"), validateRequest: true}}
		if application == "tags_n_roles" || application == "tax_preparer" {
			f.world.schema.path = in("policies.cedarschema")
		}
		if application == "tax_preparer" {
			f.policies.links = pathsFlag{in("linked")}
		}
		for folder, status := range map[string]int{"ALLOW": 0, "DENY": 2} {
			requests, err := filepath.Glob(in(folder + "/*.json"))
			if err != nil || len(requests) == 0 {
				t.Fatal("there are no requests in", in(folder), err)
			}
			for _, f.world.requestJSON = range requests {
				heartwood(t, "", "authorize", "-p", f.policies.paths.String(), "-k", f.policies.links.String(), "-s", f.world.schema.path,
					"--entities", f.world.entities, "--request-json", f.world.requestJSON).want(t, status, folder+"\n")
				if got := modelDecides(t, session, f); got != folder {
					t.Errorf("%s: the model says %s", f.world.requestJSON, got)
				}
			}
		}
	}
}
