package smt

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// The last character of SMT-LIB's strings.
const lastCharacter = 0x2FFFF

var operators = map[term.Op]string{
	term.OpNot: "not", term.OpAnd: "and", term.OpIte: "ite", term.OpEq: "=",
	term.OpLess: "bvslt", term.OpAdd: "bvadd", term.OpSub: "bvsub", term.OpMul: "bvmul", term.OpMulOverflows: "bvsmulo",
	term.OpBitOr: "bvor", term.OpShiftRight: "bvlshr",
	term.OpMember: "set.member", term.OpSubset: "set.subset", term.OpIntersect: "set.inter",
}

// CharacterError is a string with a character that SMT-LIB lacks.
type CharacterError struct {
	Text      string
	Character rune
}

func (e *CharacterError) Error() string {
	return fmt.Sprintf("the string %s has the character %U, and the solver's characters end at %U", value.Quote(e.Text), e.Character, lastCharacter)
}

// spell returns the text of a term's outermost form.
func (w *writer) spell(t *term.Term) string {
	if w.dialect == Z3 {
		if text := w.spellForZ3(t); text != "" {
			return text
		}
	}
	switch t.Op {
	case term.OpConst:
		return w.constant(t)
	case term.OpApply:
		return call(w.function(t.Func), w.each(t.Args)...)
	case term.OpConstruct:
		return call(w.constructor(t.Sort, int(t.Lo)), w.each(t.Args)...)
	case term.OpSelect:
		return call(w.selector(t.Args[0].Sort, int(t.Lo), int(t.Hi)), w.text(t.Args[0]))
	case term.OpIs:
		return call(list("_ is", w.constructor(t.Args[0].Sort, int(t.Lo))), w.text(t.Args[0]))
	case term.OpSetOf:
		return w.set(t.Sort, t.Args)
	case term.OpLike:
		return w.like(t.Args[0], t.Args[1:])
	case term.OpZeroExtend:
		return w.extend("zero_extend", t)
	case term.OpSignExtend:
		return w.extend("sign_extend", t)
	case term.OpNot:
		if and := t.Args[0]; and.Op == term.OpAnd && w.uses[and] == 1 {
			return w.disjunction(and.Args)
		}
	default:
	}
	return call(operators[t.Op], w.each(t.Args)...)
}

// disjunction says that one of the formulas is false.
func (w *writer) disjunction(formulas []*term.Term) string {
	texts := make([]string, len(formulas))
	for i, formula := range formulas {
		if formula.Op == term.OpNot {
			texts[i] = w.text(formula.Args[0])
		} else {
			texts[i] = call("not", w.text(formula))
		}
	}
	return call("or", texts...)
}

func (w *writer) extend(how string, t *term.Term) string {
	return call(list("_", how, strconv.Itoa(t.Sort.Width-t.Args[0].Sort.Width)), w.text(t.Args[0]))
}

func (w *writer) set(sort *term.Sort, elements []*term.Term) string {
	switch half := len(elements) / 2; len(elements) {
	case 0:
		return call("as set.empty", w.sort(sort))
	case 1:
		return call("set.singleton", w.text(elements[0]))
	default:
		return call("set.union", w.set(sort, elements[:half]), w.set(sort, elements[half:]))
	}
}

func (w *writer) like(s *term.Term, pieces []*term.Term) string {
	var parts []string
	for i, piece := range pieces {
		if i > 0 {
			parts = append(parts, "re.all")
		}
		if piece.Text != "" {
			parts = append(parts, call("str.to_re", w.quote(piece.Text)))
		}
	}
	return call("str.in_re", w.text(s), call("re.++", parts...))
}

func (w *writer) constant(t *term.Term) string {
	switch t.Sort.Kind {
	case term.Bool:
		return strconv.FormatBool(t.Lo != 0)
	case term.String:
		return w.quote(t.Text)
	case term.Entity:
		w.entities = append(w.entities, t)
		return strconv.Itoa(len(w.entities) - 1)
	case term.Enum:
		return w.constructor(t.Sort, slices.Index(t.Sort.Members, t.Text))
	}
	if t.Hi != 0 {
		return fmt.Sprintf("#x%016x%016x", t.Hi, t.Lo)
	}
	return "(_ bv" + strconv.FormatUint(t.Lo, 10) + " " + strconv.Itoa(t.Sort.Width) + ")"
}

func (w *writer) quote(s string) string {
	var out strings.Builder
	out.WriteByte('"')
	for _, r := range s {
		w.characters[r] = true
		switch {
		case r > lastCharacter:
			w.err = &CharacterError{s, r}
		case r == '"':
			out.WriteString(`""`)
		case r == '\\': // it could begin an escape
			out.WriteString(`\u{5c}`)
		default:
			writeCharacter(&out, r)
		}
	}
	out.WriteByte('"')
	return out.String()
}

func writeCharacter(out *strings.Builder, r rune) {
	if ' ' <= r && r <= '~' {
		out.WriteRune(r)
	} else {
		fmt.Fprintf(out, `\u{%x}`, r)
	}
}
