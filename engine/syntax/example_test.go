package syntax_test

import (
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func Example() {
	policies, err := syntax.ParsePolicies(&source.File{Name: "p.cedar", Text: `forbid(principal,action,resource)when{(context.locked)};`})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(syntax.PrintPolicy(policies[0]))
	fmt.Println(cedarjson.PrintPolicy(policies[0]))
	// Output:
	// forbid (principal, action, resource)
	// when { context.locked };
	// {"effect":"forbid","principal":{"op":"All"},"action":{"op":"All"},"resource":{"op":"All"},"conditions":[{"kind":"when","body":{".":{"left":{"Var":"context"},"attr":"locked"}}}]}
}
