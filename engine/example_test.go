package engine_test

import (
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func Example() {
	parsed, err := engine.ParsePolicies("policies.cedar", []byte(`
		@id("staff-on-site")
		permit (principal in Group::"staff", action, resource)
		when { context.address.isInRange(ip("192.0.2.0/24")) };`))
	if err != nil {
		log.Fatal(err)
	}
	policies, err := engine.NewPolicySet(parsed)
	if err != nil {
		log.Fatal(err)
	}
	entities, err := engine.ParseEntities("entities.json", []byte(`[
		{"uid": {"type": "User", "id": "u1"}, "attrs": {}, "parents": [{"type": "Group", "id": "staff"}]}]`), nil)
	if err != nil {
		log.Fatal(err)
	}
	address, err := extension.Parse("ipaddr", "192.0.2.7")
	if err != nil {
		log.Fatal(err)
	}

	response := policies.Authorize(entities, engine.Request{
		Principal: value.EntityUID{Type: "User", ID: "u1"},
		Action:    value.EntityUID{Type: "Action", ID: "read"},
		Resource:  value.EntityUID{Type: "Doc", ID: "plan"},
		Context:   value.Record(value.Field{Name: "address", Value: address}),
	})
	fmt.Println(response.Decision, response.Determining)
	// Output: allow [staff-on-site]
}

func ExamplePolicySet_Link() {
	parsed, err := engine.ParsePolicies("templates.cedar", []byte(`@id("share") permit (principal == ?principal, action, resource == ?resource);`))
	if err != nil {
		log.Fatal(err)
	}
	policies, err := engine.NewPolicySet(parsed)
	if err != nil {
		log.Fatal(err)
	}
	request := engine.Request{Principal: value.EntityUID{Type: "User", ID: "u1"}, Resource: value.EntityUID{Type: "Doc", ID: "plan"}}

	if err := policies.Link(ast.Link{ID: "share-1", TemplateID: "share", Principal: &request.Principal, Resource: &request.Resource}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(policies.Authorize(nil, request).Decision)
	if err := policies.Remove("share-1"); err != nil {
		log.Fatal(err)
	}
	fmt.Println(policies.Authorize(nil, request).Decision)
	// Output:
	// allow
	// deny
}

func ExampleParsePolicies_error() {
	_, err := engine.ParsePolicies("policies.cedar", []byte("permit (principal, action, resource)\nwhen { resource.owner = principal };"))
	fmt.Println(err)
	// Output:
	// policies.cedar:2:23: error: expected `}`, found `=`
	//   when { resource.owner = principal };
	//                         ^ equality is written `==`
}
