package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"
)

const (
	wikiSchema = `entity Group; entity User in [Group] { karma: Long }; entity Page { editors: Set<Group> };
		action change; action edit, rename in [change] appliesTo { principal: User, resource: Page, context: { from: ipaddr, at: datetime } };`
	wikiBefore = `permit(principal, action in Action::"change", resource) when { principal in resource.editors };`
	wikiAfter  = wikiBefore + `
		@id("newcomers") forbid(principal, action == Action::"rename", resource)
		when { principal.karma < 10 && context.from.isLoopback() && context.at < datetime("0000-01-01") };`
)

func runSymcc(t *testing.T, check string, args ...string) outcome {
	t.Helper()
	return heartwood(t, "", append([]string{"symcc", check, "--schema", tempFile(t, "wiki.cedarschema", wikiSchema)}, args...)...)
}

func TestSymccCounterexampleRunsInAuthorize(t *testing.T) {
	before, after, out := tempFile(t, "before.cedar", wikiBefore), tempFile(t, "after.cedar", wikiAfter), filepath.Join(t.TempDir(), "out")
	runSymcc(t, "equivalent", "--policies1", before, "--policies2", after, "--out", out).
		want(t, 5, `Action::"rename"`, `User::"user1" in [Group::"group1"]`, "before.cedar: ALLOW", "after.cedar: DENY, by `newcomers`")
	for _, schema := range [][]string{nil, {"--schema", tempFile(t, "wiki.cedarschema", wikiSchema)}} {
		args := append([]string{"authorize", "--request-json", filepath.Join(out, "request.json"), "--entities", filepath.Join(out, "entities.json")}, schema...)
		heartwood(t, "", append(args, "-p", before)...).want(t, 0, "ALLOW")
		heartwood(t, "", append(args, "-p", after)...).want(t, 2, "DENY")
	}
}

func TestSymccVerdicts(t *testing.T) {
	before, after := tempFile(t, "before.cedar", wikiBefore), tempFile(t, "after.cedar", wikiAfter)
	runSymcc(t, "implies", "--policies1", after, "--policies2", before).want(t, 0, "implies holds", "2 request environments")
	runSymcc(t, "equivalent", "--policies1", after, "--policies2", before, "--action", `Action::"edit"`).want(t, 0, "1 request environment")
	runSymcc(t, "always-matches", "-p", before).want(t, 5, "policy `policy0`: does not match")
	runSymcc(t, "never-errors", "-p", tempFile(t, "p", `permit(principal, action, resource) when { -principal.karma < 0 };`)).want(t, 5, "-9223372036854775808", "overflow")
	runSymcc(t, "always-denies", "-p", before, "--emit-smt").want(t, 0, "(check-sat)", `Page["editors"]`)
	runSymcc(t, "lint", "-p", after).want(t, 0, "finds nothing")
	runSymcc(t, "lint", "-p", tempFile(t, "twice.cedar", wikiBefore+"\n"+wikiBefore)).want(t, 5, "twice.cedar:2:1", "`policy1` is made redundant by `policy0`")

	template := tempFile(t, "template.cedar", `permit(principal in ?principal, action, resource);`)
	links := tempFile(t, "links.json", `[{"template_id": "policy0", "link_id": "staff", "args": {"?principal": "Group::\"staff\""}}]`)
	runSymcc(t, "always-denies", "-p", template).want(t, 0, "has no links")
	runSymcc(t, "always-denies", "-p", template, "-k", links).want(t, 5, "by `staff`")
	runSymcc(t, "implies", "--policies1", template, "--template-linked1", links, "--policies2", before).want(t, 5, "by `staff`")
}

func TestSymccJSON(t *testing.T) {
	ran := runSymcc(t, "always-denies", "-p", tempFile(t, "p", wikiBefore), "--json")
	ran.want(t, 5)
	var printed struct {
		Result         string
		Counterexample struct{ Entities []any }
	}
	if err := json.Unmarshal([]byte(ran.stdout), &printed); err != nil || printed.Result != "fails" || len(printed.Counterexample.Entities) != 5 {
		t.Errorf("got %+v, %v, from %s", printed, err, ran.stdout)
	}
}

func TestSymccFailures(t *testing.T) {
	policies := tempFile(t, "p.cedar", wikiBefore)
	solver := func(script string) string {
		path := tempFile(t, "solver", "#!/bin/sh\n"+script)
		if err := os.Chmod(path, 0o755); err != nil {
			t.Fatal(err)
		}
		return path
	}
	runSymcc(t, "always-denies", "-p", policies, "--cvc5-path", solver("exec sleep 60"), "--timeout", "0.1").want(t, 4, "no answer within 100ms")
	runSymcc(t, "always-denies", "-p", policies, "--cvc5-path", solver("exit 9")).want(t, 1, "solver")
	runSymcc(t, "always-denies", "-p", policies, "--cvc5-path", "no-such-solver").want(t, 1, "apt-get install cvc5")
	runSymcc(t, "always-denies", "-p", policies, "--resource-type", "Group").want(t, 1, "no request with resource type `Group`")
	runSymcc(t, "always-denies", "-p", policies, "--timeout", "0").want(t, 1, "above zero")
	runSymcc(t, "always-denies", "--policies1", policies).want(t, 1, "takes one file")
	runSymcc(t, "equivalent", "-p", policies).want(t, 1, "--policies1")
	runSymcc(t, "equal", "-p", policies).want(t, 1, "the checks are")
	runSymcc(t, "never-errors", "-p", tempFile(t, "typo.cedar", `permit(principal, action, resource) when { principal.karam > 0 };`)).want(t, 3, "typo.cedar:1:", "karma")
}
