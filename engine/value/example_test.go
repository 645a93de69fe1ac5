package value_test

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/value"
)

func Example() {
	roles := value.Set(value.String("editor"), value.String("admin"), value.String("editor"))
	context := value.Record(value.Field{Name: "roles", Value: roles}, value.Field{Name: "level", Value: value.Long(3)})
	fmt.Println(context)
	fmt.Println(roles.Contains(value.String("admin")), roles.Equal(value.Set(value.String("admin"), value.String("editor"))))
	// Output:
	// {"level": 3, "roles": ["admin", "editor"]}
	// true true
}
