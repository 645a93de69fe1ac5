package policy

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// A signature is an operator, with no operands yet, and types that suit it.
type signature struct {
	operator *ast.Expr
	operands []*schema.Type
}

// Misapplied returns a policy that is one operator, with one operand most likely of a wrong type. Every operator has the
// same chance here, whereas a mistake within a larger expression seldom falls on an operand of a rare one.
func (b *Builder) Misapplied() *ast.Policy {
	d := b.d
	d.NextPart()
	chosen := dice.Pick(d, b.signatures()...)
	wrong := d.Below(len(chosen.operands))
	operands := make([]*ast.Expr, len(chosen.operands))
	for i, t := range chosen.operands {
		if i == wrong {
			t = b.w.NearType(t)
		}
		operands[i] = b.unguarded(t)
	}
	anyResult := ast.New(ast.OpIsEmpty, ast.New(ast.OpSet, chosen.operator.WithArgs(operands...)))
	return &ast.Policy{Conditions: []ast.Condition{{Body: anyResult}}}
}

func (b *Builder) signatures() []signature {
	var all []signature
	add := func(operator *ast.Expr, operands ...*schema.Type) { all = append(all, signature{operator, operands}) }
	typeName := b.w.TypeName()
	anEntity, element := world.EntityOf(typeName), b.w.Type(0)
	set := world.SetOf(element)
	for _, op := range slices.Concat(orderOps, []ast.Op{ast.OpAdd, ast.OpSub, ast.OpMul}) {
		add(ast.New(op), world.Long, world.Long)
	}
	add(ast.New(ast.OpNeg), world.Long)
	add(ast.New(ast.OpNot), world.Bool)
	add(ast.New(ast.OpAnd), world.Bool, world.Bool)
	add(ast.New(ast.OpOr), world.Bool, world.Bool)
	add(ast.New(ast.OpIf), world.Bool, element, element)
	add(ast.New(ast.OpIn), anEntity, anEntity)
	add(ast.New(ast.OpIn), anEntity, world.SetOf(anEntity))
	add(ast.Is(nil, typeName), anEntity)
	add(ast.Is(nil, typeName), anEntity, anEntity)
	add(ast.Has(nil, "a"), anEntity)
	add(ast.New(ast.OpHasTag), anEntity, world.String)
	add(ast.Like(nil, ast.Pattern{"", ""}), world.String)
	add(ast.New(ast.OpIsEmpty), set)
	add(ast.New(ast.OpContains), set, element)
	add(ast.New(ast.OpContainsAll), set, set)
	add(ast.New(ast.OpContainsAny), set, set)
	for _, function := range extension.Functions() {
		if !function.Method {
			continue
		}
		var operands []*schema.Type
		for _, name := range function.Params {
			operands = append(operands, world.Extensions[slices.IndexFunc(world.Extensions, func(t *schema.Type) bool { return t.Name == name })])
		}
		add(ast.Call(function.Name), operands...)
	}
	return all
}
