// Package layout chooses the white space of a policy file.
//
// It works on tokens, not on the tree, so it cannot lose a comment or a parenthesis. What fits on the rest of the
// line, and has no comment inside, stays on it. Anything else is broken at its loosest operators or its commas.
package layout

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
)

type token struct {
	lexer.Token
	above  []comment // on lines of their own
	beside string    // the comment after it on its line

	spaced bool // it has a space before it when it does not start a line
	binary bool // it follows an operand, so a minus subtracts
	closer int  // of an opening bracket, the index of the closing one

	// Running totals, to measure any run of tokens at once.
	widthThrough    int
	commentsThrough int // in the gaps before this token
}

type comment struct {
	text      string
	blankLine bool // follows it
}

// scan cuts text that parses. The last token is the End, which carries the file's last comments.
func scan(text string) []token {
	var tokens []token
	var above []comment
	for at := 0; len(tokens) == 0 || tokens[len(tokens)-1].Kind != lexer.End; {
		next := lexer.Scan(text, at)
		lineBreaks := countLineBreaks(text[at:next.Span.Start])
		if at = int(next.Span.End); len(above) > 0 {
			above[len(above)-1].blankLine = lineBreaks > 1 && next.Kind != lexer.End
		}
		switch trimmed := strings.TrimRightFunc(next.Text, unicode.IsSpace); {
		case next.Kind != lexer.Comment:
			tokens, above = append(tokens, token{Token: next, above: above}), nil
		case lineBreaks == 0 && len(tokens) > 0:
			tokens[len(tokens)-1].beside = trimmed
		default:
			above = append(above, comment{text: trimmed})
		}
	}
	annotate(tokens)
	return tokens
}

func countLineBreaks(space string) int {
	return strings.Count(space, "\n") + strings.Count(space, "\r") - strings.Count(space, "\r\n")
}

func annotate(tokens []token) {
	var open []int
	previous := &token{}
	for i := range tokens {
		t := &tokens[i]
		t.binary = endsOperand(previous)
		t.spaced = spaced(previous, t, len(open))
		if t.Kind == lexer.Symbol && strings.Contains("([{", t.Text) {
			open = append(open, i)
		} else if t.Kind == lexer.Symbol && strings.Contains(")]}", t.Text) {
			tokens[open[len(open)-1]].closer, open = i, open[:len(open)-1]
		}
		t.widthThrough = previous.widthThrough + utf8.RuneCountInString(t.Text)
		if t.spaced {
			t.widthThrough++
		}
		t.commentsThrough = previous.commentsThrough + len(t.above) + min(len(previous.beside), 1)
		previous = t
	}
}

func endsOperand(t *token) bool {
	if t.Kind == lexer.Identifier {
		return !lexer.IsReserved(t.Text) || t.Text == "true" || t.Text == "false"
	}
	return t.Kind == lexer.Number || t.Kind == lexer.String || t.Text == ")" || t.Text == "]" || t.Text == "}"
}

// spaced says whether a space separates two tokens, between which depth brackets are open.
func spaced(before, after *token, depth int) bool {
	switch before.Text {
	case "(", "[", ".", "::", "@", "?", "!":
		return false
	case "-":
		return before.binary
	case "{":
		return depth == 1 // a condition's brace, not a record's
	}
	switch after.Text {
	case ")", "]", ",", ";", ".", "::", ":":
		return false
	case "}":
		return depth == 1
	case "(", "[":
		return !after.binary && depth > 0
	}
	return true
}
