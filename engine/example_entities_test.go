package engine_test

import (
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func ExampleEntities_With() {
	ada, plan := value.EntityUID{Type: "User", ID: "ada"}, value.EntityUID{Type: "Doc", ID: "plan"}
	staff := value.EntityUID{Type: "Group", ID: "staff"}
	written, err := engine.ParsePolicies("policies.cedar",
		[]byte(`permit (principal in Group::"staff", action, resource) when { principal.level >= resource.level };`))
	if err != nil {
		log.Fatal(err)
	}
	policies, err := engine.NewPolicySet(written)
	if err != nil {
		log.Fatal(err)
	}
	// Each request brings its own document, and lays it over the shared store.
	decide := func(shared *engine.Entities) engine.Decision {
		entities, err := shared.Overlay(engine.Entity{UID: plan, Attrs: value.Map{"level": value.Long(2)}.Record()})
		if err != nil {
			log.Fatal(err)
		}
		return policies.Authorize(entities, engine.Request{Principal: ada, Action: value.EntityUID{Type: "Action", ID: "read"}, Resource: plan}).Decision
	}

	before, err := engine.EntitiesOf(nil, engine.Entity{UID: ada, Attrs: value.Map{"level": value.Long(3)}.Record()})
	if err != nil {
		log.Fatal(err)
	}
	user, _ := before.Get(ada)
	user.Parents = append(user.Parents, staff)
	after, err := before.With(user)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(decide(before), decide(after))

	_, err = after.With(engine.Entity{UID: staff, Parents: []value.EntityUID{ada}})
	fmt.Println(err)
	// Output:
	// deny allow
	// the hierarchy has a cycle: Group::"staff" in User::"ada" in Group::"staff"
}
