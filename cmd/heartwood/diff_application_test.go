package main

import "testing"

func TestDiffOnAnApplicationNamesThePoliciesThatItNeverSatisfied(t *testing.T) {
	const library = "../../examples/library/"
	policies := tempFile(t, "policies.cedar", contentOf(t, library+"policies.cedar")+`@id("never") permit (principal, action, resource) when { 1 > 2 };`)
	args := []string{"diff", "-s", library + "library.cedarschema", "--seed", "1", "--cases", "100"}
	heartwood(t, "", append(args, "-p", policies, "-k", library+"links.json", "--entities", library+"entities.json", "--json")...).
		want(t, 0, `"cases":100,"disagreements":0`, `"neverSatisfied":["never"]`)
	heartwood(t, "", args...).want(t, 0, "well-typed", "no disagreement")
	heartwood(t, "", append(args, "--target", "roles")...).want(t, 1, "cannot run on this application")
	heartwood(t, "", append(args, "-p", tempFile(t, "bad.cedar", "permit (principal, action, resource) when { principal.nothing };"))...).want(t, 1, "bad.cedar:1:", "has no attribute")
	heartwood(t, "", "diff", "-p", policies).want(t, 1, "need --schema")
}
