package engine_test

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/value"
)

const reportsSchema = `entity Team in [Team];
entity User in [Team];
entity Report { author: User };
action read appliesTo { principal: User, resource: Report };`

const reportsPolicy = `permit (principal, action, resource) when { resource.author in Team::"staff" };`

const reportsEntities = `[
{"uid": {"type": "Team", "id": "editors"}, "attrs": {}, "parents": [{"type": "Team", "id": "staff"}]},
{"uid": {"type": "User", "id": "ada"}, "attrs": {}, "parents": [{"type": "Team", "id": "editors"}]},
{"uid": {"type": "Report", "id": "q1"}, "attrs": {"author": {"type": "User", "id": "ada"}}, "parents": []},
{"uid": {"type": "Report", "id": "q2"}, "attrs": {"author": {"type": "User", "id": "bo"}}, "parents": []}]`

var readReport = engine.Request{
	Principal: value.EntityUID{Type: "User", ID: "cy"},
	Action:    value.EntityUID{Type: "Action", ID: "read"},
	Resource:  value.EntityUID{Type: "Report", ID: "q1"},
}

func ExampleEntities_Slice() {
	s, _ := engine.ParseSchema("schema", []byte(reportsSchema))
	policies, _ := engine.ParsePolicies("policies", []byte(reportsPolicy))
	entities, _ := engine.ParseEntities("entities", []byte(reportsEntities), s)

	level, exists := engine.Level(s, policies)
	fmt.Println(level, exists, engine.ValidateAtLevel(s, policies, 1).Errors[0].Fault.Message)
	for _, entity := range entities.Slice(readReport, level) {
		fmt.Println(entity.UID, entity.Parents)
	}
	// Output:
	// 2 true this read needs level 2, but the level is 1
	// Action::"read" []
	// Report::"q1" []
	// User::"ada" [Team::"editors" Team::"staff"]
}

func ExamplePolicySet_AllowedResources() {
	parsed, _ := engine.ParsePolicies("policies", []byte(reportsPolicy))
	policies, _ := engine.NewPolicySet(parsed)
	s, _ := engine.ParseSchema("schema", []byte(reportsSchema))
	entities, _ := engine.ParseEntities("entities", []byte(reportsEntities), s)

	fmt.Println(policies.AllowedResources(entities, readReport))
	// Output: [Report::"q1"]
}
