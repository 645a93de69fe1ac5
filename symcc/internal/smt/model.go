package smt

import (
	"fmt"
	"maps"
	"math/big"
	"strconv"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// Model gives the value of each term that a script wanted.
type Model map[*term.Term]*term.Term

type reader struct {
	*Script
	table   *term.Table
	renamed map[rune]rune
	spare   rune // the last character that renaming gave out
	err     error

	universe *universe // for z3's sets
}

// Model reads the solver's reply to the script's GetValue.
func (s *Script) Model(table *term.Table, reply Expr) (Model, error) {
	if len(reply.List) != len(s.wanted) {
		return nil, fmt.Errorf("the solver gave %d values for %d terms", len(reply.List), len(s.wanted))
	}
	r := &reader{Script: s, table: table, renamed: map[rune]rune{}, spare: 'a' - 1}
	if s.dialect == Z3 {
		r.gather(reply)
	}
	model := r.values(reply)
	return model, r.err
}

func (r *reader) values(reply Expr) Model {
	model := Model{}
	for i, pair := range reply.List {
		if len(pair.List) != 2 {
			r.fail(pair)
			break
		}
		v := r.value(expand(pair.List[1], nil), r.wanted[i].Sort)
		model[r.wanted[i]] = v
		r.universe.add(v)
	}
	return model
}

// expand replaces the names that let binds.
func expand(e Expr, bound map[string]Expr) Expr {
	if e.Atom != "" {
		if meaning, ok := bound[e.Atom]; ok {
			return meaning
		}
		return e
	}
	if e.Head() == "let" && len(e.List) == 3 {
		inner := map[string]Expr{}
		maps.Copy(inner, bound)
		for _, binding := range e.List[1].List {
			if len(binding.List) == 2 {
				inner[binding.Head()] = expand(binding.List[1], bound)
			}
		}
		return expand(e.List[2], inner)
	}
	items := make([]Expr, len(e.List))
	for i, item := range e.List {
		items[i] = expand(item, bound)
	}
	return Expr{List: items}
}

// fail records the error, and returns a term with which the reader can run to its end.
func (r *reader) fail(e Expr) *term.Term {
	if r.err == nil {
		r.err = fmt.Errorf("the solver's model has %.200q where a value should be", e)
	}
	return r.table.False
}

func (r *reader) value(e Expr, sort *term.Sort) *term.Term {
	switch {
	case sort.Kind == term.Bool && (e.Atom == "true" || e.Atom == "false"):
		return r.table.Bool(e.Atom == "true")
	case sort.Kind == term.BitVec && strings.HasPrefix(e.Atom, "#b") && len(e.Atom) == 2+sort.Width,
		sort.Kind == term.BitVec && strings.HasPrefix(e.Atom, "#x") && 4*(len(e.Atom)-2) == sort.Width:
		if n, ok := new(big.Int).SetString("0"+e.Atom[1:], 0); ok {
			lo := n.Uint64()
			return r.table.Bits(sort.Width, n.Rsh(n, 64).Uint64(), lo)
		}
	case sort.Kind == term.String && len(e.Atom) >= 2 && e.Atom[0] == '"':
		return r.table.String(r.unquote(e.Atom))
	case sort.Kind == term.Entity:
		return r.entity(e, sort)
	case sort.Kind == term.Set && r.dialect == Z3:
		return r.array(e, sort.Element)
	case sort.Kind == term.Set:
		return r.table.SetOf(sort.Element, r.elements(nil, e, sort.Element)...)
	case sort.Kind == term.Enum, sort.Kind == term.Data:
		return r.constructed(e, sort)
	}
	return r.fail(e)
}

func (r *reader) entity(e Expr, sort *term.Sort) *term.Term {
	number := e.Atom
	if len(e.List) == 2 && e.Head() == "-" {
		number = "-" + e.List[1].Atom
	}
	n, err := strconv.Atoi(number)
	switch {
	case err != nil:
		return r.fail(e)
	case 0 <= n && n < len(r.entities) && r.entities[n].Sort == sort:
		return r.entities[n]
	}
	return r.table.Unnamed(sort, number)
}

func (r *reader) elements(found []*term.Term, e Expr, element *term.Sort) []*term.Term {
	switch {
	case len(e.List) == 3 && e.Head() == "as" && e.List[1].Atom == "set.empty":
	case len(e.List) == 2 && e.Head() == "set.singleton":
		found = append(found, r.value(e.List[1], element))
	case len(e.List) > 2 && e.Head() == "set.union":
		for _, part := range e.List[1:] {
			found = r.elements(found, part, element)
		}
	default:
		r.fail(e)
	}
	return found
}

func (r *reader) constructed(e Expr, sort *term.Sort) *term.Term {
	_, number, _ := strings.Cut(e.Head(), "_")
	index, err := strconv.Atoi(number)
	switch {
	case err != nil || index < 0:
	case index < len(sort.Members):
		return r.table.Entity(sort, sort.Members[index])
	case index < len(sort.Constructors) && len(sort.Constructors[index]) == max(0, len(e.List)-1):
		var fields []*term.Term
		for i, field := range sort.Constructors[index] {
			fields = append(fields, r.value(e.List[1+i], field))
		}
		return r.table.Construct(sort, index, fields...)
	}
	return r.fail(e)
}

func (r *reader) unquote(literal string) string {
	var out strings.Builder
	for text := strings.ReplaceAll(literal[1:len(literal)-1], `""`, `"`); text != ""; {
		character, rest := rune(text[0]), text[1:]
		if escape, ok := strings.CutPrefix(text, `\u{`); ok {
			digits, after, closed := strings.Cut(escape, "}")
			if code, err := strconv.ParseUint(digits, 16, 20); closed && err == nil {
				character, rest = rune(code), after
			}
		}
		out.WriteRune(r.rename(character))
		text = rest
	}
	return out.String()
}

// rename maps the characters that the query does not mention, one to one, to letters that it does not mention.
// No query can tell the difference, and the solver's choices include control characters and surrogates.
func (r *reader) rename(character rune) rune {
	if r.characters[character] {
		return character
	}
	if _, known := r.renamed[character]; !known {
		r.spare++
		for r.spare <= lastCharacter && (r.characters[r.spare] || !unicode.IsLetter(r.spare)) {
			r.spare++
		}
		r.renamed[character] = r.spare
	}
	return r.renamed[character]
}
