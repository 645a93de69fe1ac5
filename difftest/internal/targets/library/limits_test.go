package library

import (
	"testing"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func TestEachNestingIsReadUpToItsLimit(t *testing.T) {
	for _, n := range nestings {
		if err := checkLimit(gen.Case{Exprs: []*ast.Expr{ast.Literal(value.String(n.name))}}); err != nil {
			t.Errorf("%s: %.500v", n.name, err)
		}
	}
}
