package main

import (
	"strings"
	"testing"
)

const teamsSchema = `entity Team in [Team]; entity User in [Team] { boss: User }; entity Doc { owner: User };
action read appliesTo { principal: User, resource: Doc };
action edit appliesTo { principal: User, resource: Doc, context: { from: ipaddr } };`

const teamsPolicies = `permit (principal, action == Action::"read", resource) when { resource.owner.boss == principal };
permit (principal, action == Action::"edit", resource) when { context.from.isLoopback() };
forbid (principal in Team::"banned", action, resource);`

const teamsEntities = `[
{"uid": {"type": "Team", "id": "banned"}, "attrs": {}, "parents": []},
{"uid": {"type": "Team", "id": "guests"}, "attrs": {}, "parents": [{"type": "Team", "id": "banned"}]},
{"uid": {"type": "User", "id": "ada"}, "attrs": {"boss": {"type": "User", "id": "ada"}}, "parents": []},
{"uid": {"type": "User", "id": "bo"}, "attrs": {"boss": {"type": "User", "id": "bo"}}, "parents": [{"type": "Team", "id": "guests"}]},
{"uid": {"type": "Doc", "id": "a"}, "attrs": {"owner": {"type": "User", "id": "ada"}}, "parents": []},
{"uid": {"type": "Doc", "id": "b"}, "attrs": {"owner": {"type": "User", "id": "bo"}}, "parents": []}]`

// inTeams runs a command with the schema above, and policies on standard input.
func inTeams(t *testing.T, policies string, args ...string) outcome {
	t.Helper()
	return heartwood(t, policies, append(args, "-s", tempFile(t, "schema", teamsSchema))...)
}

func TestValidateAtALevel(t *testing.T) {
	for _, implementation := range []string{"engine", "lean"} {
		inTeams(t, teamsPolicies, "validate", "--impl", implementation, "--level", "1").want(t, 3, "<stdin>:1:63", "needs level 2", "the least level is 2")
		inTeams(t, teamsPolicies, "validate", "--impl", implementation, "--level", "2", "--json").want(t, 0, `"level":2`)
	}
	const literal = `permit (principal, action, resource) when { User::"ada".boss == principal };`
	inTeams(t, literal, "validate", "--json").want(t, 0, `"level":null`)
	inTeams(t, literal, "validate", "--level", "9").want(t, 3, "no level allows")
	inTeams(t, literal, "validate", "--level", "-1").want(t, 1, "0 or more")
}

func TestASliceKeepsAForbidWorking(t *testing.T) {
	request := []string{"-l", `User::"bo"`, "-a", `Action::"read"`, "-r", `Doc::"b"`, "--entities"}
	slice := inTeams(t, teamsEntities, append([]string{"slice", "--level", "2"}, append(request, "-")...)...)
	slice.want(t, 0, `"banned"`)
	inTeams(t, teamsPolicies, append([]string{"authorize", "-v"}, append(request, tempFile(t, "slice", slice.stdout))...)...).want(t, 2, "policy2")
}

func TestPartialEvaluation(t *testing.T) {
	tpe := func(entities string, more ...string) outcome {
		return inTeams(t, teamsPolicies, append([]string{
			"tpe", "--principal-type", "User", "-a", `Action::"read"`, "--resource-type", "Doc", "--entities", tempFile(t, "e.json", entities),
		}, more...)...)
	}
	tpe(teamsEntities, "--principal-eid", "ada").want(t, 4, "UNKNOWN", `resource.owner.boss == User::"ada"`)
	tpe(teamsEntities, "--principal-eid", "ada", "--resource-eid", "a").want(t, 0, "ALLOW")
	tpe(teamsEntities, "--principal-eid", "bo", "--json").want(t, 2, `"determining":["policy2"]`)
	tpe(teamsEntities, "--principal-eid", "ada", "--json").want(t, 4, `"json":{"effect":"permit","principal":{"op":"All"}`)
	const team, inTeam = `{"uid": {"type": "Team", "id": "t"}`, `, "parents": [{"type": "Team", "id": "t"}]}`
	for want, entities := range map[string]string{
		"listed twice": team + "}," + team + "}",
		"has a cycle":  team + inTeam,
		"boss":         `{"uid": {"type": "User", "id": "u"}, "attrs": {}}`,
		"is an action": `{"uid": {"type": "Action", "id": "read"}}`,
	} {
		tpe("["+entities+"]").want(t, 1, "e.json:1:", want)
	}
	request := tempFile(t, "r.json", `{"principal_type": "User", "action": "Action::\"edit\"", "resource_type": "Doc", "context": {"from": "10.0.0.1"}}`)
	inTeams(t, teamsPolicies, "tpe", "--request-json", request).want(t, 2, "DENY")
	inTeams(t, `permit (principal, action, resource) when { principal.bos };`, "tpe", "--request-json", request).want(t, 1, "<stdin>:1:")
}

func TestQueries(t *testing.T) {
	entities, context := tempFile(t, "e.json", teamsEntities), tempFile(t, "c.json", `{"from": "127.0.0.1"}`)
	for want, args := range map[string][]string{
		`Doc::"a"`:       {"resources", "-l", `User::"ada"`, "-a", `Action::"read"`, "--resource-type", "Doc"},
		`User::"ada"`:    {"principals", "-r", `Doc::"b"`, "-a", `Action::"edit"`, "--principal-type", "User", "-c", context},
		`Action::"read"`: {"actions", "-l", `User::"ada"`, "-r", `Doc::"a"`},
		`Action::"edit"`: {"actions", "-l", `User::"ada"`, "-r", `Doc::"a"`, "-c", context},
	} {
		got := inTeams(t, teamsPolicies, append([]string{"query"}, append(args, "--entities", entities)...)...)
		if got.status != 0 || got.stdout != want+"\n" {
			t.Errorf("%v: %+v, want %s", args, got, want)
		}
	}
	inTeams(t, teamsPolicies, "query", "resources", "--entities", entities, "-l", `User::"ada"`, "-a", `Action::"read"`, "--resource-type", "Team").
		want(t, 1, "does not apply")
}

func TestQueriesShowErrorsAndComeInPages(t *testing.T) {
	const policies = `permit (principal, action, resource); forbid (principal, action, resource) unless { principal.boss == resource.owner };`
	query := func(args ...string) outcome {
		return inTeams(t, policies, append([]string{"query"}, append(args, "-l", `User::"gone"`, "--entities", tempFile(t, "e", teamsEntities))...)...)
	}
	resources := []string{"resources", "-a", `Action::"read"`, "--resource-type", "Doc"}
	query(resources...).want(t, 0, "Doc::\"a\"\nDoc::\"b\"\n", "<stdin>:1:85: warning: forbid `policy1` met an error", "2 resources")
	query(append(resources, "--json", "--limit", "1")...).want(t, 0, `"allowed":["Doc::\"a\""]`, `"doubtful":["Doc::\"a\""]`,
		`"errors":[{"kind":"missing-entity"`, `"next":"Doc::\"a\""`)
	query(append(resources, "--json", "--after", `Doc::"a"`)...).want(t, 0, `"allowed":["Doc::\"b\""]`, `"next":null`)
	query(append(resources, "--after", `User::"a"`)...).want(t, 1, "--after must be of the type")
	query("actions", "-r", `Doc::"a"`, "-c", tempFile(t, "c", "{}"), "--json").want(t, 0, `"allowed":[],"undecided":["Action::\"read\""]`, "warning")
	many := strings.Repeat(`permit (principal, action, resource) when { principal.boss == principal };`, 12) + policies
	inTeams(t, many, append([]string{"query", "-l", `User::"gone"`, "--entities", tempFile(t, "e", teamsEntities)}, resources...)...).
		want(t, 0, "permit `policy9` met", "forbid `policy13` met", "2 more permits met errors too")
	inTeams(t, `permit (principal, action, resource) when { context.from.isLoopback() };`,
		append([]string{"query", "-l", `User::"ada"`, "--entities", tempFile(t, "e", "[]")}, resources...)...).want(t, 1, "`from`")
}
