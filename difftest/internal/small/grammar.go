// Package small enumerates all the small cases, the smallest first: expressions over a pool of operands, the boundary
// table on unknowns, and hierarchies.
package small

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

// form is an operand or an operator that gives an expression of a sort. Its Args are replaced by operands of their sorts.
type form struct {
	expr *ast.Expr
	args []string
}

// grammar numbers the expressions of each sort and size, where the size counts operands and operators.
type grammar struct {
	forms  map[string][]form
	counts map[counted]int
}

type counted struct {
	sort string
	size int
}

// newGrammar reads each sort's forms from Cedar text, in which an entity such as Long::"" stands for an operand of that
// sort. It counts up to maxSize at once, so that it is then safe for concurrent use.
func newGrammar(maxSize int, texts map[string][]string) *grammar {
	g := &grammar{forms: map[string][]form{}, counts: map[counted]int{}}
	for sort, spellings := range texts {
		for _, text := range spellings {
			f := form{expr: mustParse(text)}
			for _, arg := range f.expr.Args {
				if name := arg.Value.AsEntity().Type; texts[name] != nil {
					f.args = append(f.args, name)
				}
			}
			g.forms[sort] = append(g.forms[sort], f)
		}
	}
	for size := 1; size <= maxSize; size++ {
		for sort, forms := range g.forms {
			for _, f := range forms {
				g.counts[counted{sort, size}] += g.lists(f.args, size-1)
			}
		}
	}
	return g
}

// mustParse is for this package's own text, which a test reads.
func mustParse(text string) *ast.Expr {
	e, err := syntax.ParseExpr(&source.File{Name: "pool", Text: text})
	if err != nil {
		panic(err)
	}
	return e
}

// lists counts the lists of expressions of some sorts whose sizes add up to size.
func (g *grammar) lists(sorts []string, size int) (count int) {
	if len(sorts) == 0 {
		return max(1-size, 0)
	}
	for first := 1; first <= size; first++ {
		count += g.counts[counted{sorts[0], first}] * g.lists(sorts[1:], size-first)
	}
	return count
}

// upTo counts the expressions of a sort that have at most a size.
func (g *grammar) upTo(sort string, size int) (count int) {
	for ; size > 0; size-- {
		count += g.counts[counted{sort, size}]
	}
	return count
}

// nth returns an expression by its place among all of its sort, of which the smaller come first.
func (g *grammar) nth(sort string, n int) *ast.Expr {
	size := 1
	for ; n >= g.counts[counted{sort, size}]; size++ {
		n -= g.counts[counted{sort, size}]
	}
	return g.nthOfSize(sort, size, n)
}

func (g *grammar) nthOfSize(sort string, size, n int) *ast.Expr {
	forms := g.forms[sort]
	for ; n >= g.lists(forms[0].args, size-1); forms = forms[1:] {
		n -= g.lists(forms[0].args, size-1)
	}
	if len(forms[0].args) == 0 {
		return forms[0].expr
	}
	return forms[0].expr.WithArgs(g.nthList(forms[0].args, size-1, n)...)
}

func (g *grammar) nthList(sorts []string, size, n int) []*ast.Expr {
	if len(sorts) == 0 {
		return nil
	}
	for first := size - len(sorts) + 1; ; first-- {
		rests := g.lists(sorts[1:], size-first)
		if count := g.counts[counted{sorts[0], first}] * rests; n >= count {
			n -= count
			continue
		}
		return append([]*ast.Expr{g.nthOfSize(sorts[0], first, n/rests)}, g.nthList(sorts[1:], size-first, n%rests)...)
	}
}
