package gen

import (
	"strconv"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
	"github.com/heartwood-authz/heartwood/gen/internal/write"
)

// MisleadingText generates a small schema, and policies and links that each have one text in one of the places where
// text can stand. The text may mix scripts or change direction, and the policies may not validate.
func MisleadingText() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		action := &schema.Action{UID: value.EntityUID{Type: "Action", ID: "view"}, Principals: []string{"User"}, Resources: []string{"User"}, Context: world.RecordOf()}
		c := Case{Schema: schema.New([]*schema.EntityType{{Name: "User", Attrs: world.RecordOf()}}, []*schema.Action{action})}
		c.SchemaText = write.Schema(d, c.Schema)
		for i := range 6 {
			d.NextPart()
			addWithText(d, &c.Policies, "policy"+strconv.Itoa(i), sample.Scripts(d))
		}
		return c
	})
}

func addWithText(d *dice.Dice, set *ast.PolicySet, id, text string) {
	p, user := &ast.Policy{ID: id}, value.EntityUID{Type: "User", ID: text}
	switch d.Weighted(2, 1, 1, 1, 10) {
	case 0:
		*dice.Pick(d, &p.Principal, &p.Resource) = ast.Scope{Op: ast.ScopeIn, Is: dice.Pick(d, "", user.Type), Entity: user}
	case 1:
		p.Action = ast.Scope{Op: ast.ScopeInList, List: []value.EntityUID{{Type: "Action", ID: "view"}, {Type: "Action", ID: text}}}
	case 2:
		p.Annotations = []ast.Annotation{{Key: "note", Value: text}}
	case 3:
		p.Principal = ast.Scope{Op: ast.ScopeEq, Slot: true}
		set.Links = append(set.Links, ast.Link{ID: "link of " + id, TemplateID: id, Principal: &user})
	default:
		p.Conditions = []ast.Condition{{Unless: d.Coin(), Body: testWithText(d, text)}}
	}
	set.Policies = append(set.Policies, p)
}

func testWithText(d *dice.Dice, text string) *ast.Expr {
	principal, plain, runes := ast.New(ast.OpPrincipal), world.Text("a"), []rune(text)
	cut := d.Below(len(runes) + 1)
	e := dice.Pick(d, world.Text(text), ast.Literal(value.Entity(value.EntityUID{Type: "User", ID: text})), ast.GetAttr(principal, text), ast.Has(principal, text),
		ast.Like(plain, ast.Pattern{string(runes[:cut]), string(runes[cut:])}), ast.Record([]string{"z", text}, []*ast.Expr{plain, plain}),
		ast.New(ast.OpHasTag, principal, world.Text(text)), ast.Call("ip", world.Text(text)))
	test := ast.New(ast.OpEq, e, e)
	if d.Chance(25) {
		return ast.New(ast.OpAnd, ast.Literal(value.Bool(false)), test)
	}
	return test
}
