package term

import "strings"

// String makes a string.
func (t *Table) String(s string) *Term {
	return t.intern(Term{Op: OpConst, Sort: t.StringSort(), Text: s})
}

// Like says that a string is the pieces in order, with anything between each two.
func (t *Table) Like(s *Term, pieces []string) *Term {
	switch {
	case len(pieces) < 2:
		return t.Eq(s, t.String(strings.Join(pieces, "")))
	case strings.Join(pieces, "") == "":
		return t.True
	case s.Op == OpConst:
		return t.Bool(matches(s.Text, pieces))
	}
	args := []*Term{s}
	for i, piece := range pieces {
		if piece != "" || i == 0 || i == len(pieces)-1 { // two wildcards in a row are one
			args = append(args, t.String(piece))
		}
	}
	return t.node(OpLike, t.BoolSort(), args...)
}

func matches(s string, pieces []string) bool {
	last := len(pieces) - 1
	s, found := strings.CutPrefix(s, pieces[0])
	for i := 1; found && i < last; i++ {
		_, s, found = strings.Cut(s, pieces[i])
	}
	return found && strings.HasSuffix(s, pieces[last])
}
