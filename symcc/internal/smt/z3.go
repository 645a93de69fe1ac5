package smt

import (
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// spellForZ3 returns the text of a form that z3 spells in its own way, and nothing for the others.
func (w *writer) spellForZ3(t *term.Term) string {
	switch t.Op {
	case term.OpSetOf:
		text := list(list("as const", w.sort(t.Sort)), "false")
		for _, element := range t.Args {
			text = call("store", text, w.text(element), "true")
		}
		return text
	case term.OpMember:
		return call("select", w.text(t.Args[1]), w.text(t.Args[0]))
	case term.OpSubset:
		return call("subset", w.each(t.Args)...)
	case term.OpIntersect:
		return call("intersection", w.each(t.Args)...)
	case term.OpMulOverflows: // older versions lack bvsmulo
		widen := func(text string) string { return call("(_ sign_extend 64)", text) }
		a, b := w.text(t.Args[0]), w.text(t.Args[1])
		return call("distinct", call("bvmul", widen(a), widen(b)), widen(call("bvmul", a, b)))
	default:
		return ""
	}
}

// setElements returns the terms that the assertions put into a set or look for in one.
func setElements(assertions []*term.Term) []*term.Term {
	var elements []*term.Term
	term.Walk(assertions, func(t *term.Term) {
		switch t.Op {
		case term.OpMember:
			elements = append(elements, t.Args[0])
		case term.OpSetOf:
			elements = append(elements, t.Args...)
		default:
		}
	})
	return elements
}

// universe is the values, by sort, to which the sets of a model by z3 are cut down.
//
// Such a set may hold all but a few values. The query cannot tell apart those that the model never mentions,
// so one of them stands for them all.
type universe struct {
	values map[*term.Sort][]*term.Term
	open   bool // while values are being gathered
}

func (u *universe) add(v *term.Term) {
	if u != nil && u.open && !slices.Contains(u.values[v.Sort], v) {
		u.values[v.Sort] = append(u.values[v.Sort], v)
	}
}

// gather reads the reply only to learn the values that it mentions.
func (r *reader) gather(reply Expr) {
	r.universe = &universe{values: map[*term.Sort][]*term.Term{}, open: true}
	r.values(reply)
	for sort, mentioned := range r.universe.values {
		for _, v := range r.unmentioned(sort, mentioned) {
			r.universe.add(v)
		}
	}
	r.values(reply) // the elements of a set of sets are now whole
	r.universe.open = false
}

// unmentioned returns a value of the sort that is not among those given, or every value of a small sort.
func (r *reader) unmentioned(sort *term.Sort, mentioned []*term.Term) []*term.Term {
	var candidates []*term.Term
	for i := range len(mentioned) + 1 {
		switch sort.Kind {
		case term.Entity:
			candidates = append(candidates, r.table.Unnamed(sort, "other"))
		case term.String:
			candidates = append(candidates, r.table.String("other"+strconv.Itoa(i)))
		case term.BitVec:
			candidates = append(candidates, r.table.Bits(sort.Width, 0, uint64(i)))
		}
	}
	if i := slices.IndexFunc(candidates, func(v *term.Term) bool { return !slices.Contains(mentioned, v) }); i >= 0 {
		return candidates[i : i+1]
	}
	if sort.Kind == term.Bool {
		return []*term.Term{r.table.False, r.table.True}
	}
	for _, id := range sort.Members {
		candidates = append(candidates, r.table.Entity(sort, id))
	}
	return candidates
}

// array reads a set, as the part of the universe on which the array is true.
func (r *reader) array(e Expr, element *term.Sort) *term.Term {
	if _, known := r.universe.values[element]; !known {
		r.universe.values[element] = nil
	}
	holds := r.predicate(e, element)
	return r.table.SetOf(element, slices.DeleteFunc(slices.Clone(r.universe.values[element]), func(v *term.Term) bool { return !holds(v) })...)
}

// predicate reads an array, or a formula over the variable of a lambda.
func (r *reader) predicate(e Expr, element *term.Sort) func(*term.Term) bool {
	constant := func(e Expr) *term.Term {
		v := r.value(e, element)
		r.universe.add(v)
		return v
	}
	switch head, n := e.Head(), len(e.List); {
	case e.Atom == "true" || e.Atom == "false":
		return func(*term.Term) bool { return e.Atom == "true" }
	case isBound(e) && element.Kind == term.Bool:
		return func(v *term.Term) bool { return v == r.table.True }
	case n == 2 && e.List[0].Head() == "as", n == 3 && head == "lambda":
		return r.predicate(e.List[n-1], element)
	case n == 4 && head == "store":
		others, key := r.predicate(e.List[1], element), constant(e.List[2])
		return func(v *term.Term) bool { return v == key && e.List[3].Atom == "true" || v != key && others(v) }
	case n == 3 && head == "=" && isBound(e.List[1]) != isBound(e.List[2]):
		key := constant(e.List[1+slices.IndexFunc(e.List[1:], func(side Expr) bool { return !isBound(side) })])
		return func(v *term.Term) bool { return v == key }
	case n == 2 && head == "not", n == 4 && head == "ite", n > 1 && (head == "and" || head == "or"):
		var parts []func(*term.Term) bool
		for _, part := range e.List[1:] {
			parts = append(parts, r.predicate(part, element))
		}
		return func(v *term.Term) bool { return connect(head, parts, v) }
	}
	r.fail(e)
	return func(*term.Term) bool { return false }
}

// isBound recognises the variable of a lambda, which z3 names as in x!1.
func isBound(e Expr) bool { return len(e.Atom) > 2 && e.Atom[:2] == "x!" }

func connect(connective string, parts []func(*term.Term) bool, v *term.Term) bool {
	truths := make([]bool, len(parts))
	for i, part := range parts {
		truths[i] = part(v)
	}
	switch connective {
	case "not":
		return !truths[0]
	case "ite":
		return truths[0] && truths[1] || !truths[0] && truths[2]
	case "and":
		return !slices.Contains(truths, false)
	default:
		return slices.Contains(truths, true)
	}
}
