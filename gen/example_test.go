package gen_test

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/gen"
)

func ExampleWellTyped() {
	c := gen.WellTyped().Example(7)
	fmt.Println(engine.Validate(c.Schema, c.Policies).Valid(), len(c.Requests))
	// Output: true 8
}
