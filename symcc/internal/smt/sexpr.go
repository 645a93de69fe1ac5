package smt

import (
	"bufio"
	"errors"
	"strings"
)

// A solver that sends more than this in one reply has gone wrong. Each part takes far more memory than its text.
const (
	maxReplyBytes = 32 << 20
	maxReplyParts = 1 << 20
	maxReplyDepth = 100_000
)

// Expr is an S-expression: an Atom, or if that is empty a List. A string's Atom keeps its quotes and escapes.
type Expr struct {
	Atom string
	List []Expr
}

func (e Expr) String() string { return string(e.appendTo(nil)) }

func (e Expr) appendTo(text []byte) []byte {
	if e.Atom != "" {
		return append(text, e.Atom...)
	}
	text = append(text, '(')
	for i, item := range e.List {
		if i > 0 {
			text = append(text, ' ')
		}
		text = item.appendTo(text)
	}
	return append(text, ')')
}

// Head returns an atom, or the atom that begins a list.
func (e Expr) Head() string {
	if len(e.List) > 0 {
		return e.List[0].Atom
	}
	return e.Atom
}

// Read reads one S-expression.
func Read(in *bufio.Reader) (Expr, error) {
	var open [][]Expr
	var atom []byte
	var inString bool
	for read, parts := 0, 0; read < maxReplyBytes && parts < maxReplyParts; read++ {
		c, err := in.ReadByte()
		if err != nil {
			return Expr{}, err
		}
		// A doubled quote ends a string and begins another, within the same atom.
		if inString = inString != (c == '"'); inString || strings.IndexByte("() \t\r\n", c) < 0 {
			atom = append(atom, c)
			continue
		}
		if len(atom) > 0 {
			if len(open) == 0 {
				return Expr{Atom: string(atom)}, nil
			}
			open[len(open)-1] = append(open[len(open)-1], Expr{Atom: string(atom)})
			atom, parts = atom[:0], parts+1
		}
		switch last := len(open) - 1; {
		case c == '(' && last >= maxReplyDepth:
			return Expr{}, errors.New("the reply is nested too deeply")
		case c == '(':
			open = append(open, nil)
		case c == ')' && last < 0:
			return Expr{}, errors.New("the reply begins with `)`")
		case c == ')' && last == 0:
			return Expr{List: open[0]}, nil
		case c == ')':
			open[last-1] = append(open[last-1], Expr{List: open[last]})
			open, parts = open[:last], parts+1
		}
	}
	return Expr{}, errors.New("its reply is too long to be an answer")
}
