// Package smt writes terms as SMT-LIB text, and reads the values in a solver's reply back as terms.
//
// Every symbol in a script is numbered in order of use, and so is every entity id. No name from a policy or
// schema becomes a symbol, and queries that differ only in such names have the same text.
package smt

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
	"github.com/heartwood-authz/heartwood/symcc/internal/tuning"
)

// Dialect is one solver's spelling of what SMT-LIB leaves open.
type Dialect uint8

// The dialects. In z3's, a set is an array of Booleans, and so may be infinite.
const (
	CVC5 Dialect = iota
	Z3
)

var preambles = [...]string{
	CVC5: "(set-option :produce-models true)\n(set-option :strings-exp true)\n(set-logic ALL)\n",
	Z3:   "(set-option :produce-models true)\n",
}

// A term with longer text gets a name, which also keeps the nesting shallow for the solver's parser.
const longestInline = tuning.LongestInline

// Script is a query.
type Script struct {
	Text     string // ends in (check-sat)
	GetValue string // asks for the wanted terms' values; empty if there are none

	dialect    Dialect
	wanted     []*term.Term
	entities   []*term.Term // by the number that stands for each
	functions  []*term.Func
	sorts      []*term.Sort // the datatypes
	characters map[rune]bool
}

type writer struct {
	*Script
	out       strings.Builder
	uses      map[*term.Term]int
	texts     map[*term.Term]string
	sortNames map[*term.Sort]string
	funcNames map[*term.Func]string
	defined   int
	err       error
}

// Write makes the query whether the assertions can all hold. It fails on a string that SMT-LIB cannot express.
func Write(dialect Dialect, assertions, wanted []*term.Term) (*Script, error) {
	if dialect == Z3 && len(wanted) > 0 {
		wanted = slices.Concat(wanted, setElements(assertions))
	}
	w := &writer{
		Script: &Script{dialect: dialect, wanted: wanted, characters: map[rune]bool{}},
		uses:   map[*term.Term]int{}, texts: map[*term.Term]string{},
		sortNames: map[*term.Sort]string{}, funcNames: map[*term.Func]string{},
	}
	w.count(assertions)
	w.out.WriteString(preambles[dialect])
	for _, assertion := range assertions {
		w.command("assert", w.text(assertion))
	}
	if len(wanted) > 0 {
		w.GetValue = list("get-value", list(w.each(wanted)...)) + "\n"
	}
	w.command("check-sat")
	w.Text = w.out.String()
	return w.Script, w.err
}

func (w *writer) count(terms []*term.Term) {
	for _, t := range terms {
		// A negation is often written as part of a disjunction, so each use of it counts as one of its operand.
		if w.uses[t]++; w.uses[t] == 1 || t.Op == term.OpNot {
			w.count(t.Args)
		}
	}
}

func list(items ...string) string { return "(" + strings.Join(items, " ") + ")" }

// call applies a function, which SMT-LIB writes bare when it has no arguments.
func call(function string, args ...string) string {
	if len(args) == 0 {
		return function
	}
	return "(" + function + " " + strings.Join(args, " ") + ")"
}

func (w *writer) command(items ...string) {
	w.out.WriteString(list(items...))
	w.out.WriteByte('\n')
}

func (w *writer) each(terms []*term.Term) []string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		texts[i] = w.text(t)
	}
	return texts
}

// text returns a term's text, after it writes the declarations and definitions that the text needs.
func (w *writer) text(t *term.Term) string {
	text, known := w.texts[t]
	if known {
		return text
	}
	text = w.spell(t)
	const shortestShared = tuning.ShortestShared
	if len(text) > longestInline || w.uses[t] > 1 && len(text) > shortestShared {
		name := "t" + strconv.Itoa(w.defined)
		w.defined++
		w.command("define-fun", name, "()", w.sort(t.Sort), text)
		text = name
	}
	w.texts[t] = text
	return text
}

func (w *writer) function(f *term.Func) string {
	name, known := w.funcNames[f]
	if !known {
		params := make([]string, len(f.Params))
		for i, param := range f.Params {
			params[i] = w.sort(param)
		}
		name = "f" + strconv.Itoa(len(w.functions))
		w.funcNames[f], w.functions = name, append(w.functions, f)
		w.command("declare-fun", name, list(params...), w.sort(f.Result))
	}
	return name
}

func (w *writer) sort(s *term.Sort) string {
	switch s.Kind {
	case term.Bool:
		return "Bool"
	case term.BitVec:
		return "(_ BitVec " + strconv.Itoa(s.Width) + ")"
	case term.String:
		return "String"
	case term.Entity:
		return "Int"
	case term.Set:
		if w.dialect == Z3 {
			return list("Array", w.sort(s.Element), "Bool")
		}
		return list("Set", w.sort(s.Element))
	}
	name, known := w.sortNames[s]
	if !known {
		name = "D" + strconv.Itoa(len(w.sorts))
		w.sortNames[s], w.sorts = name, append(w.sorts, s)
		var constructors []string
		for i := range s.Members {
			constructors = append(constructors, list(w.constructor(s, i)))
		}
		for i, fields := range s.Constructors {
			items := []string{w.constructor(s, i)}
			for j, field := range fields {
				items = append(items, list(w.selector(s, i, j), w.sort(field)))
			}
			constructors = append(constructors, list(items...))
		}
		w.command("declare-datatype", name, list(constructors...))
	}
	return name
}

func (w *writer) constructor(s *term.Sort, index int) string {
	return w.sort(s) + "_" + strconv.Itoa(index)
}

func (w *writer) selector(s *term.Sort, constructor, field int) string {
	return w.constructor(s, constructor) + "_" + strconv.Itoa(field)
}

// Legend returns comments that say what the script's symbols and numbers stand for.
func (s *Script) Legend() string {
	var lines []string
	for i, f := range s.functions {
		lines = append(lines, fmt.Sprintf("f%d: %s", i, f.Label))
	}
	for i, entity := range s.entities {
		lines = append(lines, fmt.Sprintf("%d: %s", i, value.EntityUID{Type: entity.Sort.Name, ID: entity.Text}))
	}
	for i, sort := range s.sorts {
		for j, member := range sort.Members {
			lines = append(lines, fmt.Sprintf("D%d_%d: %s", i, j, value.EntityUID{Type: sort.Name, ID: member}))
		}
	}
	return Comment(lines...)
}

// Comment returns a comment for each line. What is not printable ASCII is escaped, so no text can end its comment.
func Comment(lines ...string) string {
	var out strings.Builder
	for _, line := range lines {
		out.WriteString("; ")
		for _, r := range line {
			writeCharacter(&out, r)
		}
		out.WriteByte('\n')
	}
	return out.String()
}
