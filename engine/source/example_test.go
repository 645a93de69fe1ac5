package source_test

import (
	"errors"
	"fmt"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/source"
)

func ExampleError() {
	_, err := engine.ParsePolicies("policies.cedar", []byte("permit (principal, action, resource)\nwhen { 1 + };"))
	if fault, located := errors.AsType[*source.Error](err); located {
		line, column := fault.File.Position(fault.Span.Start)
		fmt.Println(fault.File.Name, line, column)
	}
	// Output: policies.cedar 2 12
}
