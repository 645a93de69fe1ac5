package impl

import (
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// The examples of the operations are about one small application, in which alice may view the plan that she owns.
const (
	exampleSchema = `entity User; entity Doc { owner: User }; action view appliesTo { principal: User, resource: Doc, context: {} };`
	exampleOwner  = `permit (principal, action, resource) when { resource.owner == principal };`
	exampleAllow  = `{"decision": "allow", "determining": ["policy0"], "errors": []}`
	exampleDeny   = `{"decision": "deny", "determining": [], "errors": []}`
)

var (
	alice = value.EntityUID{Type: "User", ID: "alice"}
	bob   = value.EntityUID{Type: "User", ID: "bob"}
	view  = value.EntityUID{Type: "Action", ID: "view"}
	plan  = value.EntityUID{Type: "Doc", ID: "plan"}
)

func exampleCase(withSchema bool) gen.Case {
	c := gen.Case{
		Policies: examplePolicies(exampleOwner),
		Entities: []ast.Entity{{UID: alice}, {UID: bob}, {UID: plan, Attrs: exampleExpr(`{owner: User::"alice"}`)}},
		Requests: []ast.Request{{Principal: alice, Action: view, Resource: plan}},
	}
	if withSchema {
		c.Schema, c.SchemaText = must(engine.ParseSchema("example", []byte(exampleSchema))), exampleSchema
	}
	return c
}

func examplePolicies(text string) ast.PolicySet {
	return must(engine.ParsePolicies("example", []byte(text)))
}

func exampleExpr(text string) *ast.Expr {
	return must(syntax.ParseExpr(&source.File{Name: "example", Text: text}))
}

// must is for the examples' own text, which a test reads.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
