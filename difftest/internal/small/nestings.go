package small

import (
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// hole is an operator with all its operands but one filled.
type hole struct {
	expr *ast.Expr
	at   int
}

func (h hole) filled(by *ast.Expr) *ast.Expr {
	return h.expr.WithArgs(slices.Replace(slices.Clone(h.expr.Args), h.at, h.at+1, by)...)
}

// operators has each operator on plain operands, with a negative number among them, and each place of an operand.
var operators = sync.OnceValues(func() (all []*ast.Expr, holes []hole) {
	plain := []*ast.Expr{mustParse("principal"), mustParse("1"), mustParse("resource")}
	all = []*ast.Expr{mustParse("-1"), mustParse("1"), mustParse("principal has a.b")}
	for _, f := range untyped().forms["X"] {
		if len(f.args) > 0 {
			all = append(all, f.expr.WithArgs(plain[:len(f.args)]...))
		}
		for at := range f.args {
			holes = append(holes, hole{all[len(all)-1], at})
		}
	}
	return all, holes
})

const nestingsPerCase = 24

// Nestings has each operator in each place of each other one, as conditions, and then each of those in each place again.
// They are what a printer must put parentheses around.
var Nestings = Enumeration{
	func() int { return (nestingCount() + nestingsPerCase - 1) / nestingsPerCase },
	func(i int) (c gen.Case) {
		all, holes := operators()
		for n := i * nestingsPerCase; n < min((i+1)*nestingsPerCase, nestingCount()); n++ {
			e, place := all[n%len(all)], n/len(all)
			if e = holes[place%len(holes)].filled(e); place >= len(holes) {
				e = holes[place/len(holes)-1].filled(e)
			}
			addCondition(&c, e)
		}
		return c
	},
}

func nestingCount() int {
	all, holes := operators()
	return len(all) * len(holes) * (1 + len(holes))
}
