package partial

import (
	"math"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// maxRepeated is how many operators a residual may repeat. `e has a.b` is written out with e twice, so nesting it doubles the size.
const maxRepeated = 1_000_000

// speller turns a residual into syntax.
type speller struct {
	spelled  map[*core.Node]spelling // of the shared nodes
	size     int                     // of all that has been spelled
	repeated int                     // how much of that is repeats; it stops growing past maxRepeated
}

type spelling struct {
	e    *ast.Expr
	size int
}

// spell writes an error as a sum that overflows, since Cedar has no other way to say it.
func (s *speller) spell(n *core.Node) *ast.Expr {
	switch known, again := s.spelled[n]; {
	case n == core.Error:
		return ast.New(ast.OpAdd, ast.Literal(value.Long(math.MaxInt64)), ast.Literal(value.Long(1)))
	case n.IsValue():
		return extension.Spell(n.Value)
	case again:
		if s.repeated <= maxRepeated {
			s.size, s.repeated = s.size+known.size, s.repeated+known.size
		}
		return known.e
	}
	before := s.size
	s.size++
	e := s.spellOperator(n)
	if n.Shared {
		if s.spelled == nil {
			s.spelled = map[*core.Node]spelling{}
		}
		s.spelled[n] = spelling{e, s.size - before}
	}
	return e
}

func (s *speller) spellOperator(n *core.Node) *ast.Expr {
	if is, in := isAndIn(n); is != nil {
		return &ast.Expr{Op: ast.OpIs, Name: is.Form.Name, Args: []*ast.Expr{s.spell(in.Args[0]), s.spell(in.Args[1])}}
	}
	e := &ast.Expr{Op: n.Form.Op, Name: n.Form.Name, Names: n.Form.Names, Pattern: n.Form.Pattern}
	for _, arg := range n.Args {
		e.Args = append(e.Args, s.spell(arg))
	}
	return e
}

// isAndIn returns the two sides of `e is T && e in g`, to be written with e once. It leaves an e that is only a path
// written twice, as Rust Cedar does.
func isAndIn(n *core.Node) (is, in *core.Node) {
	if !n.Has(ast.OpAnd) || !n.Args[0].Has(ast.OpIs) || !n.Args[1].Has(ast.OpIn) || n.Args[0].Args[0] != n.Args[1].Args[0] {
		return nil, nil
	}
	root := n.Args[0].Args[0]
	for root.Has(ast.OpGetAttr) {
		root = root.Args[0]
	}
	if len(root.Args) == 0 {
		return nil, nil
	}
	return n.Args[0], n.Args[1]
}
