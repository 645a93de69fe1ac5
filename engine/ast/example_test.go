package ast_test

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func ExamplePolicy() {
	owner := ast.GetAttr(ast.New(ast.OpResource), "owner")
	policy := &ast.Policy{
		ID:         "owners-edit",
		Action:     ast.Scope{Op: ast.ScopeEq, Entity: value.EntityUID{Type: "Action", ID: "edit"}},
		Conditions: []ast.Condition{{Body: ast.New(ast.OpEq, owner, ast.New(ast.OpPrincipal))}},
	}
	fmt.Println(syntax.PrintPolicy(policy))
	// Output:
	// permit (principal, action == Action::"edit", resource)
	// when { resource.owner == principal };
}
