package engine_test

import (
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/engine"
)

const documentsSchema = `entity User;
entity Document { owner: User };
action read appliesTo { principal: User, resource: Document };`

func ExampleValidate() {
	s, err := engine.ParseSchema("app.cedarschema", []byte(documentsSchema))
	if err != nil {
		log.Fatal(err)
	}
	policies, err := engine.ParsePolicies("policies.cedar", []byte(`permit (principal, action, resource)
when { resource.ownr == principal };`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(engine.Validate(s, policies).Err())
	// Output:
	// policies.cedar:2:17: error: `Document` has no attribute `ownr`
	//   when { resource.ownr == principal };
	//                   ^^^^ did you mean `owner`?
	//   in policy `policy0`, for principal `User`, action `Action::"read"`, resource `Document`
}

func ExampleTypecheck() {
	s, err := engine.ParseSchema("app.cedarschema", []byte(documentsSchema))
	if err != nil {
		log.Fatal(err)
	}
	policies, err := engine.ParsePolicies("policies.cedar", []byte(`
		permit (principal, action, resource) when { resource.owner == principal };
		permit (principal, action, resource) when { resource == principal };`))
	if err != nil {
		log.Fatal(err)
	}
	for _, policy := range policies.Policies {
		typed, err := engine.Typecheck(s, policy, s.Environments()[0])
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(policy.ID, typed.Type)
	}
	// Output:
	// policy0 Bool
	// policy1 False
}

func ExampleTranslateSchema() {
	text, err := engine.TranslateSchema("app.json", []byte(`{"Shop": {
		"entityTypes": {"Clerk": {"memberOfTypes": ["Clerk"], "tags": {"type": "Boolean"}}},
		"actions": {}
	}}`), engine.SchemaJSON, engine.SchemaCedar)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output:
	// namespace Shop {
	//   entity Clerk in [Clerk] tags Bool;
	// }
}
