package proved_test

import (
	"context"
	"fmt"
	"io"
	"log"

	"github.com/heartwood-authz/heartwood/difftest/proved"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/symcc"
)

// Can this policy overflow? The proved compiler confirms that it cannot.
func Example() {
	s, err := engine.ParseSchema("shop.cedarschema", []byte(`
		entity Clerk, Order;
		action refund appliesTo { principal: Clerk, resource: Order, context: { amount: Long } };`))
	if err != nil {
		log.Fatal(err)
	}
	policies, err := engine.ParsePolicies("shop.cedar", []byte(`
		permit(principal, action, resource) when { context.amount < 100 && context.amount + 5 > 0 };`))
	if err != nil {
		log.Fatal(err)
	}

	ctx := context.Background()
	compiler, err := proved.Start(ctx, io.Discard)
	if err != nil {
		log.Fatal(err)
	}
	analyzer := symcc.New(symcc.Options{Rechecker: compiler})
	result, err := analyzer.Check(ctx, symcc.NeverErrors, symcc.Question{Schema: s, Policies: policies})
	analyzer.Close()
	fmt.Println(result.Holds, result.Rechecked, err, compiler.Close())
	// Output: true true <nil> <nil>
}
