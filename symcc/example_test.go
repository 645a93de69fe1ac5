package symcc_test

import (
	"context"
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/symcc"
)

// Does a rewritten policy still allow the same requests?
func Example() {
	s, err := engine.ParseSchema("shop.cedarschema", []byte(`
		entity Clerk, Order;
		action refund appliesTo { principal: Clerk, resource: Order, context: { amount: Long } };`))
	if err != nil {
		log.Fatal(err)
	}
	before, err := engine.ParsePolicies("before.cedar", []byte(`permit(principal, action, resource) when { context.amount <= 100 };`))
	if err != nil {
		log.Fatal(err)
	}
	after, err := engine.ParsePolicies("after.cedar", []byte(`permit(principal, action, resource) unless { context.amount >= 100 };`))
	if err != nil {
		log.Fatal(err)
	}

	analyzer := symcc.New(symcc.Options{})
	result, err := analyzer.Check(context.Background(), symcc.Equivalent, symcc.Question{Schema: s, Policies: before, Other: after})
	analyzer.Close()
	if err != nil {
		log.Fatal(err)
	}
	if found := result.Counterexample; found != nil {
		fmt.Println(found.Request.Principal, syntax.PrintExpr(found.Request.Context))
		fmt.Println(found.Responses[0].Decision, "before,", found.Responses[1].Decision, "after")
	}
	// Output:
	// Clerk::"clerk1" {amount: 100}
	// allow before, deny after
}
