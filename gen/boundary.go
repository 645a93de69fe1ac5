package gen

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen/internal/boundary"
)

// BoundaryCount is the number of cases that [Boundary] has.
func BoundaryCount() int { return boundary.Count() }

// Boundary returns one of the cases, numbered from 0, that together apply every operator and extension function
// to every pair from a pool of boundary values. Each has Exprs, a store and one request. A short run of numbers
// already covers all the operators.
func Boundary(i int) Case {
	const stride = 1009 // a prime that does not divide the count
	request, exprs := boundary.Row(i % BoundaryCount() * stride % BoundaryCount())
	return Case{Entities: boundary.Entities(), Requests: []ast.Request{request}, Exprs: exprs}
}
