package schema_test

import (
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/engine"
)

func Example() {
	s, err := engine.ParseSchema("app.cedarschema", []byte(`
		entity User, Robot, Doc;
		action read appliesTo { principal: [User, Robot], resource: Doc };`))
	if err != nil {
		log.Fatal(err)
	}
	for _, environment := range s.Environments() {
		fmt.Println(environment.Principal, environment.Action.UID, environment.Resource)
	}
	// Unordered output:
	// User Action::"read" Doc
	// Robot Action::"read" Doc
}
