// Package layout lays out a policy file as Rust Cedar's formatter does.
//
// It works on tokens, not on the tree, so it cannot lose a comment or a parenthesis. The grammar's rules turn a policy's
// tokens into pieces (layout.go, expr.go), and the pieces are broken into lines as in Wadler's printer (page.go).
package layout

import "github.com/heartwood-authz/heartwood/engine/internal/lexer"

type formatter struct {
	tokens
	page
	step int // columns to a level
}

// Policies lays out text that parses as policies.
func Policies(source string, lineWidth, indentWidth int) string {
	f := &formatter{newTokens(source), page{lineWidth: lineWidth, out: make([]byte, 0, len(source)+len(source)/4)}, indentWidth}
	for f.next.Kind != lexer.End {
		if len(f.out) > 0 {
			f.out = append(f.out, '\n')
		}
		f.policy()
		f.flush()
	}
	if len(f.out) == 0 {
		f.out = append(f.out, '\n')
	}
	f.commentsAbove()
	f.flush()
	return string(f.out)
}

// commentsAbove writes the comments above the next token, unless that has been done.
func (f *formatter) commentsAbove() {
	if len(f.next.above) == 0 {
		return
	}
	for _, comment := range f.next.above {
		f.add(lineBreak)
		f.write(comment)
	}
	f.add(lineBreak)
	f.next.above = nil
}

// token writes the next token and its comments, and reports whether its line can go on.
func (f *formatter) token() (goesOn bool) {
	f.commentsAbove()
	f.write(f.next.Text)
	comment := f.next.beside
	if comment != "" {
		f.write(" ")
		f.write(comment)
		f.add(lineBreak)
	}
	f.advance()
	return comment == ""
}

// tokenThen writes the next token, and then the separator unless a comment has ended the line.
func (f *formatter) tokenThen(separator pieceKind) {
	if goesOn := f.token(); goesOn {
		f.add(separator)
	}
}

func (f *formatter) tokenThenSpace() {
	if goesOn := f.token(); goesOn {
		f.write(" ")
	}
}

// below writes content after a gap, one level in.
func (f *formatter) below(content func()) {
	f.indented(f.step, func() {
		f.add(gap)
		content()
	})
}

func (f *formatter) policy() {
	for f.at("@") {
		f.annotation()
	}
	f.commentsAbove()
	f.group(func() {
		f.token()
		f.add(gap)
		f.token()
	})
	f.scope()
	for !f.at(";") {
		f.add(lineBreak)
		f.condition()
	}
	f.token()
}

func (f *formatter) annotation() {
	f.token()
	f.token()
	if f.at("(") {
		f.token()
		f.token()
		f.token()
	}
	f.add(lineBreak)
}

// scope writes the three variables and the closing parenthesis. If any is constrained, each has a line.
func (f *formatter) scope() {
	bare := f.scopeIsBare()
	variables := func() {
		for range 2 {
			f.variable()
			if bare {
				f.tokenThenSpace()
			} else {
				f.tokenThen(lineBreak)
			}
		}
		f.variable()
	}
	if bare {
		f.group(func() { f.indented(f.step, variables) })
	} else {
		f.indented(f.step, func() {
			f.add(lineBreak)
			variables()
		})
		f.add(lineBreak)
	}
	f.closeScope()
}

func (f *formatter) scopeIsBare() bool {
	ahead := f.tokens
	for range 3 {
		if ahead.advance(); !ahead.at(",") && !ahead.at(")") {
			return false
		}
		ahead.advance()
	}
	return true
}

// closeScope drops a trailing comma. Its comments become the parenthesis's, in the same places if that has none.
func (f *formatter) closeScope() {
	comma, ahead := f.next, f.tokens
	if ahead.advance(); f.at(",") && len(ahead.next.above) == 0 && ahead.next.beside == "" {
		f.tokens = ahead
		f.next.above, f.next.beside = comma.above, comma.beside
	}
	f.dropTrailingComma(")")
	f.token()
}

func (f *formatter) variable() {
	f.commentsAbove()
	f.group(func() {
		f.group(func() {
			f.token()
			if f.at("is") {
				f.scopeType()
			}
			if f.at("in") || f.at("==") {
				f.add(gap)
				f.token()
			}
		})
		if !f.at(",") && !f.at(")") {
			f.below(f.expr)
		}
	})
}

func (f *formatter) scopeType() {
	f.group(func() {
		f.indented(f.step, func() {
			f.group(func() {
				f.add(gap)
				f.token()
			})
			f.add(gap)
			f.commentsAbove()
			f.sum()
		})
	})
}

func (f *formatter) condition() {
	f.commentsAbove()
	f.group(func() {
		f.tokenThen(gap)
		f.commentsAbove()
		f.group(func() {
			f.indented(f.step, func() {
				f.tokenThen(gap)
				f.commentsAbove()
				f.group(f.expr)
			})
			f.add(gap)
			f.token()
		})
	})
}
