package compile

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/witness"
)

// Guess makes, with no solver, a world that may satisfy the formula. It meets the plain comparisons and memberships,
// and passes over the rest, so the caller must try the world. A pattern's wildcards are taken to stand for the filler.
func (c *Compiler) Guess(formula *term.Term, filler string) *witness.World {
	g := &guesser{Compiler: c, filler: filler, wishes: map[*term.Term]*wish{}, seen: map[*term.Term]bool{}, model: map[*term.Term]*term.Term{}}
	g.want(formula)
	for ; len(g.choices) > 0; g.choices = g.choices[1:] {
		if cases := g.choices[0]; !slices.ContainsFunc(cases, func(a *term.Term) bool { return g.seen[c.Not(a)] }) {
			g.want(c.Not(cases[max(0, slices.IndexFunc(cases, func(a *term.Term) bool { return !g.seen[a] }))]))
		}
	}
	for _, input := range g.order {
		g.value(input)
	}
	return c.Decode(g.order, g.model)
}

type guesser struct {
	*Compiler

	filler  string
	wishes  map[*term.Term]*wish
	order   []*term.Term        // the keys of wishes
	seen    map[*term.Term]bool // the formulas that are wanted
	choices [][]*term.Term      // of each list, one formula should be false
	model   map[*term.Term]*term.Term
}

// wish is what the formula asks of one input.
type wish struct {
	equal       *term.Term
	unequal     []*term.Term
	members     []*term.Term
	text        string // for the patterns that it should match
	least, most int64
}

// isPlain reports whether a term is a constant, or an input that is read from the request or from such an entity.
func (g *guesser) isPlain(t *term.Term) bool {
	if t.Op != term.OpApply {
		return t.IsValue
	}
	isSimple := t.Sort.Kind != term.Data && g.symbols[t.Func].role != auxiliaryRole
	return isSimple && !slices.ContainsFunc(t.Args, func(arg *term.Term) bool { return !g.isPlain(arg) })
}

func (g *guesser) wishFor(input *term.Term) *wish {
	if g.wishes[input] == nil {
		g.wishes[input], g.order = &wish{least: math.MinInt64, most: math.MaxInt64}, append(g.order, input)
	}
	return g.wishes[input]
}

func (g *guesser) want(formula *term.Term) {
	if g.seen[formula] {
		return
	}
	g.seen[formula] = true
	atom, truth := formula, formula.Op != term.OpNot
	if !truth {
		atom = formula.Args[0]
	}
	switch {
	case atom.Op == term.OpAnd && truth:
		for _, part := range atom.Args {
			g.want(part)
		}
	case atom.Op == term.OpAnd:
		g.choices = append(g.choices, atom.Args)
	case atom.Op == term.OpApply && g.isPlain(atom):
		g.wishFor(atom).equal = g.Bool(truth)
	case atom.Op == term.OpLike:
		if truth && g.isPlain(atom.Args[0]) {
			g.wishFor(atom.Args[0]).text += strings.Join(term.Pieces(atom), g.filler)
		}
	case len(atom.Args) == 2 && g.isPlain(atom.Args[0]) && g.isPlain(atom.Args[1]):
		g.relate(atom.Op, atom.Args[0], atom.Args[1], truth)
	}
}

func (g *guesser) relate(op term.Op, a, b *term.Term, truth bool) {
	if op == term.OpEq && (a.IsValue || !b.IsValue && g.wishes[b] == nil) {
		a, b = b, a
	}
	switch {
	case op == term.OpEq && truth:
		g.wishFor(a).equal = b
	case op == term.OpEq:
		g.wishFor(a).unequal = append(g.wishFor(a).unequal, b)
	case op == term.OpMember && truth:
		g.wishFor(b).members = append(g.wishFor(b).members, a)
	case op != term.OpLess: // folding has ruled out the constants at which these would overflow
	case b.IsValue && truth:
		g.wishFor(a).most = min(g.wishFor(a).most, int64(b.Lo)-1)
	case b.IsValue:
		g.wishFor(a).least = max(g.wishFor(a).least, int64(b.Lo))
	case a.IsValue && truth:
		g.wishFor(b).least = max(g.wishFor(b).least, int64(a.Lo)+1)
	case a.IsValue:
		g.wishFor(b).most = min(g.wishFor(b).most, int64(a.Lo))
	}
}

// value gives a plain term a value in the model, and its arguments too.
func (g *guesser) value(t *term.Term) *term.Term {
	if t.IsValue {
		g.model[t] = t
	}
	if g.model[t] != nil {
		return g.model[t]
	}
	w := g.wishFor(t)
	g.model[t] = g.alternative(t, w, 0) // which also ends a cycle of wishes
	for _, arg := range t.Args {
		g.value(arg)
	}
	var avoided, members []*term.Term
	for _, other := range w.unequal {
		avoided = append(avoided, g.value(other))
	}
	for i := 1; i <= len(avoided) && slices.Contains(avoided, g.model[t]); i++ {
		g.model[t] = g.alternative(t, w, i)
	}
	for _, member := range w.members {
		members = append(members, g.value(member))
		g.model[t] = g.SetOf(t.Sort.Element, members...)
	}
	if w.equal != nil {
		g.model[t] = g.value(w.equal)
	}
	return g.model[t]
}

// alternative returns the i-th of some values for an input, of which the first is the plainest.
func (g *guesser) alternative(t *term.Term, w *wish, i int) *term.Term {
	switch t.Sort.Kind {
	case term.BitVec:
		n := min(max(0, w.least), w.most)
		if n == w.most {
			i = -i
		}
		return g.Long(n + int64(i))
	case term.String:
		return g.String(w.text + strings.Repeat("a", i))
	case term.Entity:
		return g.Unnamed(t.Sort, strconv.Itoa(slices.Index(g.order, t)))
	case term.Enum:
		return g.Entity(t.Sort, t.Sort.Members[i%len(t.Sort.Members)])
	case term.Set:
		return g.SetOf(t.Sort.Element)
	}
	return g.Bool(i > 0)
}
