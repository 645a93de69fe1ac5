package gen

import (
	"os"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
)

const exactingSchema = `entity Org; entity Team in Org; entity Level enum ["low", "high"];
entity User in Team { level: Level, boss?: User, profile: { age: Long, mail: String, roles: Set<String> } } tags Long;
entity Doc { owner: User, opens: datetime }; action read, write appliesTo { principal: User, resource: Doc, context: { from: ipaddr, code: Long } };`

// Random data would satisfy none of these.
const exactingPolicies = `
permit (principal in Org::"acme", action == Action::"read", resource)
when { principal.profile.age == 4711 && principal.profile.mail like "*@acme.example" && principal.profile.roles.contains("auditor") };
permit (principal, action == Action::"write", resource == Doc::"ledger")
when { resource.owner has boss && resource.owner.boss == principal && principal.hasTag("rank") && principal.getTag("rank") > 900000 };
forbid (principal, action, resource) when { context.code == 31337 && context.from.isInRange(ip("10.9.8.0/24")) && resource.opens == datetime("2031-04-05") };`

func applicationOf(t *testing.T, schemaText, policies, entities string) (*Application, error) {
	t.Helper()
	own := Case{SchemaText: schemaText}
	var err error
	if own.Schema, err = engine.ParseSchema("schema", []byte(schemaText)); err != nil {
		t.Fatal(err)
	}
	if own.Policies, err = engine.ParsePolicies("policies", []byte(policies)); err != nil {
		t.Fatal(err)
	}
	if own.Entities, err = cedarjson.ParseEntities(&source.File{Text: entities}, own.Schema); err != nil {
		t.Fatal(err)
	}
	return NewApplication(own)
}

// determining authorizes every request of some cases, each of which must validate and conform.
func determining(t *testing.T, app *Application, cases int) (byPolicy map[string]int, allowed, requests int) {
	t.Helper()
	byPolicy = map[string]int{}
	for seed := range cases {
		c := app.WellTyped().Example(seed)
		policies, _ := engine.NewPolicySet(c.Policies)
		entities, err := engine.NewEntities(c.Entities, c.Schema)
		if invalid := engine.Validate(c.Schema, c.Policies).Err(); err != nil || invalid != nil {
			t.Fatalf("seed %d: %v, %v", seed, err, invalid)
		}
		for _, declared := range c.Requests {
			request, _ := engine.NewRequest(declared)
			if err := request.Check(c.Schema); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			response := policies.Authorize(entities, request)
			for _, id := range response.Determining {
				byPolicy[id]++
			}
			if response.Decision == engine.Allow {
				allowed++
			}
			requests++
		}
	}
	return byPolicy, allowed, requests
}

func TestRequestsAreAimedAtAnApplicationsPolicies(t *testing.T) {
	app, err := applicationOf(t, exactingSchema, exactingPolicies, "[]")
	if err != nil {
		t.Fatal(err)
	}
	byPolicy, allowed, requests := determining(t, app, 40)
	if len(byPolicy) != 3 || allowed*10 < requests || allowed*10 > 9*requests {
		t.Errorf("%d of %d requests are allowed, by %v", allowed, requests, byPolicy)
	}
}

func TestAnySchemaGetsCasesThatValidateAndConform(t *testing.T) {
	for seed := range 25 {
		own := WellTyped().Example(seed)
		for _, policies := range []bool{false, true} {
			given := Case{Schema: own.Schema, SchemaText: own.SchemaText}
			if policies {
				given.Policies, given.Entities = own.Policies, own.Entities
			}
			app, err := NewApplication(given)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			determining(t, app, 2)
			app.NearMiss().Example(seed)
			app.Conformance().Example(seed)
		}
	}
}

func TestAnApplicationsOwnEntitiesAreUsed(t *testing.T) {
	read := func(name string) string {
		text, err := os.ReadFile("../examples/library/" + name)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	app, err := applicationOf(t, read("library.cedarschema"), "", read("entities.json"))
	if err != nil {
		t.Fatal(err)
	}
	used := map[string]bool{}
	for seed := range 30 {
		for _, entity := range app.WellTyped().Example(seed).Entities {
			used[cedarjson.PrintData(entity.Attrs)+entity.UID.String()] = true
		}
	}
	for _, entity := range app.own.Entities {
		if !used[cedarjson.PrintData(entity.Attrs)+entity.UID.String()] {
			t.Errorf("no store has %s as it was given", entity.UID)
		}
	}
}

func TestAnApplicationMustValidate(t *testing.T) {
	for want, files := range map[string][3]string{
		"no action":        {"entity A;", "", "[]"},
		"has no attribute": {exactingSchema, "permit (principal, action, resource) when { principal.agee > 1 };", "[]"},
		"is missing":       {exactingSchema, "", `[{"uid": {"type": "Doc", "id": "d"}, "attrs": {}, "parents": []}]`},
	} {
		if _, err := applicationOf(t, files[0], files[1], files[2]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
