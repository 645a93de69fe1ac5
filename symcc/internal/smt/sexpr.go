package smt

import (
	"bufio"
	"errors"
	"strings"
)

// A solver that sends more than this in one reply has gone wrong.
const (
	longestReply = 64 << 20
	deepestReply = 100_000
)

// Expr is an S-expression: an Atom, or if that is empty a List. A string's Atom keeps its quotes and escapes.
type Expr struct {
	Atom string
	List []Expr
}

func (e Expr) String() string {
	if e.Atom != "" {
		return e.Atom
	}
	items := make([]string, len(e.List))
	for i, item := range e.List {
		items[i] = item.String()
	}
	return list(items...)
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
	for range longestReply {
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
			atom = atom[:0]
		}
		switch last := len(open) - 1; {
		case c == '(' && last >= deepestReply:
			return Expr{}, errors.New("the reply is nested too deeply")
		case c == '(':
			open = append(open, nil)
		case c == ')' && last < 0:
			return Expr{}, errors.New("the reply begins with `)`")
		case c == ')' && last == 0:
			return Expr{List: open[0]}, nil
		case c == ')':
			open[last-1] = append(open[last-1], Expr{List: open[last]})
			open = open[:last]
		}
	}
	return Expr{}, errors.New("the reply has no end")
}
