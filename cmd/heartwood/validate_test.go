package main

import "testing"

const validateSchema = `entity User; entity Doc { owner: User }; action read appliesTo { principal: User, resource: Doc };`

func TestValidate(t *testing.T) {
	s := tempFile(t, "app.cedarschema", validateSchema)
	const (
		good       = `permit (principal, action, resource) when { resource.owner == principal };`
		bad        = "@id(\"mine\")\npermit (principal, action, resource) when { resource.ownr == principal };\nforbid (principal is Usr, action, resource);"
		impossible = `permit (principal is Doc, action, resource);`
	)
	heartwood(t, good, "validate", "-s", s, "--deny-warnings").want(t, 0, "validation passed")
	heartwood(t, bad, "validate", "-s", s).want(t, 3, "<stdin>:2:54: error:", "did you mean `owner`?", "`mine`", `Action::"read"`, "did you mean `User`?", "2 errors")
	heartwood(t, bad, "validate", "-s", s, "--json").want(t, 3, `"valid":false`, `"line":2,"column":54,"text":"ownr"`, `"resource":"Doc"`, `"warnings":[]`)
	heartwood(t, impossible, "validate", "-s", s).want(t, 0, "warning: the policy can never apply")
	heartwood(t, impossible, "validate", "-s", s, "--deny-warnings").want(t, 3, "validation failed")
	heartwood(t, bad, "validate", "-s", s, "--impl", "lean").want(t, 3, "`mine` does not validate")
	heartwood(t, good, "validate").want(t, 1, "--schema")
	heartwood(t, good, "validate", "-s", tempFile(t, "entities.json", "[]")).want(t, 1, "entities.json:1:1:", "a schema belongs here")

	links := tempFile(t, "links.json", `[{"template_id": "policy0", "link_id": "l", "args": {"?principal": "Usr::\"a\""}}]`)
	heartwood(t, `permit (principal == ?principal, action, resource);`, "validate", "-s", s, "-k", links).want(t, 3, "links.json:1:", "no entity type `Usr`")
}

func TestTranslateSchema(t *testing.T) {
	asJSON := heartwood(t, validateSchema, "translate-schema", "--direction", "cedar-to-json")
	asJSON.want(t, 0, `"entityTypes"`)
	heartwood(t, asJSON.stdout, "translate-schema").want(t, 0, "entity Doc {\n  owner: User,\n};")
	heartwood(t, asJSON.stdout, "translate-schema", "--direction", "cedar-to-json").want(t, 1, "this is JSON")
	heartwood(t, "entity A in B;", "translate-schema").want(t, 0, "<stdin>:1:13: warning:", "no entity type `B`", `"memberOfTypes"`)
}
