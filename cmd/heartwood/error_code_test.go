package main

import "testing"

func TestJSONErrorsHaveTheCodeOfTheirRule(t *testing.T) {
	schema := tempFile(t, "s.cedarschema", "entity U {n: Long}; action a appliesTo {principal: U, resource: U};")
	when := func(body string) string {
		return tempFile(t, "p.cedar", "permit (principal, action, resource) when { "+body+" };")
	}
	authorize := func(entities, action string) outcome {
		return heartwood(t, "", "authorize", "-f", "json", "-s", schema, "-p", when("true"), "--entities", tempFile(t, "e.json", entities),
			"-l", `U::"a"`, "-a", action, "-r", `U::"a"`)
	}
	heartwood(t, "", "check-parse", "-f", "json", "-p", when("!!!!!true")).want(t, 1, `"code":"too-many-unary"`)
	heartwood(t, "", "validate", "-f", "json", "-s", schema, "-p", when("[] == []")).want(t, 3, `"code":"empty-set"`)
	heartwood(t, "", "validate", "-f", "json", "-s", schema, "-p", when("false")).want(t, 0, `"code":"never-applies"`)
	authorize(`[{"uid": {"type": "U", "id": "a"}, "attrs": {}, "parents": []}]`, `Action::"a"`).want(t, 1, `"code":"missing-attribute"`)
	authorize(`[]`, `Action::"b"`).want(t, 1, `"code":"undeclared-action"`)
}
