package main

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func TestDiffOnAnApplicationNamesThePoliciesThatItNeverSatisfied(t *testing.T) {
	const library = "../../examples/library/"
	policies := tempFile(t, "policies.cedar", contentOf(t, library+"policies.cedar")+`@id("never") permit (principal, action, resource) when { 1 > 2 };`)
	args := []string{"diff", "-s", library + "library.cedarschema", "--seed", "1", "--cases", "100"}
	heartwood(t, "", append(args, "-p", policies, "-k", library+"links.json", "--entities", library+"entities.json", "--json")...).
		want(t, 0, `"cases":100,"disagreements":0`, `"neverSatisfied":["never"]`)
	heartwood(t, "", append(args, "-v")...).want(t, 0, "well-typed", "no disagreement")
	heartwood(t, "", append(args, "--target", "roles")...).want(t, 1, "cannot run on this application")
	heartwood(t, "", append(args, "-p", tempFile(t, "bad.cedar", "permit (principal, action, resource) when { principal.nothing };"))...).want(t, 1, "bad.cedar:1:", "has no attribute")
	heartwood(t, "", "diff", "-p", policies).want(t, 1, "need --schema")
}

const scoredSchema = `entity U {score: decimal, from: ipaddr, boss: U, n: Long}; action a appliesTo {principal: U, resource: U};`

func TestDiffOnAnApplicationLeadsWithTheDecisions(t *testing.T) {
	args := []string{"diff", "-s", tempFile(t, "s.cedarschema", scoredSchema), "--seed", "1", "--cases", "30", "--jobs", "1", "--out", t.TempDir(),
		"-p", tempFile(t, "p.cedar", `permit (principal, action, resource) when { principal.n < 3 && "a" like "*" };`)}
	for fault, want := range map[adaptertest.Fault]string{
		adaptertest.LessIsLessEq:   `^\d+ of \d+ decisions differ from the model's: [1-9]\d* wrongly allowed, 0 wrongly denied\n`,
		adaptertest.LikeIsStricter: `^\d+ of \d+ decisions differ from the model's: 0 wrongly allowed, [1-9]\d* wrongly denied\n`,
		adaptertest.RefusesLike:    `^No decision differs .*\nApart from that, \d+ cases differed only in what is accepted or refused`,
	} {
		if run := heartwood(t, "", append(args, "--impl", adaptertest.Impl(fault))...); run.status != 5 || !regexp.MustCompile(want).MatchString(run.stdout) {
			t.Errorf("%s: status %d, and\n%.300s", fault, run.status, run.stdout)
		}
	}
}

func TestDiffKeepsTheSpellingOfAnApplicationsData(t *testing.T) {
	entities := `[{"uid": {"type": "U", "id": "a"}, "parents": [], "attrs": {"n": 1, "score": "1.5", "boss": {"type": "U", "id": "a"},
		"from": {"__extn": {"fn": "ip", "arg": "::1"}}}}]`
	log := filepath.Join(t.TempDir(), "queries")
	heartwood(t, "", "diff", "-s", tempFile(t, "s.cedarschema", scoredSchema), "--entities", tempFile(t, "e.json", entities), "--seed", "1", "--cases", "30",
		"--target", "authorize,authorize-json", "--jobs", "1", "-p", tempFile(t, "p.cedar", `permit (principal, action, resource) when { principal.n < 3 };`),
		"--impl", strings.Replace(adaptertest.Impl(), "exec:", "exec:tee '"+log+"' | ", 1)).want(t, 0)
	spellings := map[string]int{}
	for _, match := range regexp.MustCompile(`"(score|boss|from)":("|\{"\w+")`).FindAllString(contentOf(t, log), -1) {
		spellings[match]++
	}
	if len(spellings) != 3 || spellings[`"score":"`] < 30 || spellings[`"boss":{"type"`] < 30 || spellings[`"from":{"__extn"`] < 30 {
		t.Errorf("the queries have %v", spellings)
	}
}
