package lexer

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Stream is a parser's view of a file: one token at a time, without the comments.
//
// It keeps the first error, and from then on is at its End. So a parser need not check each step, as long as
// each of its loops stops at the End.
type Stream struct {
	File     *source.File
	Token    Token       // the next token to be consumed
	Previous source.Span // of the last token consumed

	err     *source.Error
	nesting int
}

// NewStream starts at the file's first token.
func NewStream(file *source.File) *Stream {
	s := &Stream{File: file}
	s.Next()
	return s
}

// Err returns the first error, or nil.
func (s *Stream) Err() error {
	if s.err == nil {
		return nil
	}
	return s.err
}

// Fail records an error with its rule's code, unless there is one already. A hint may be set on the result either way.
func (s *Stream) Fail(at source.Span, rule, format string, args ...any) *source.Error {
	if s.err != nil {
		return &source.Error{}
	}
	s.err = s.File.Errorf(at, format, args...).WithCode(rule)
	s.Token = Token{Kind: End, Span: at}
	return s.err
}

// Peek returns the token after the next.
func (s *Stream) Peek() Token {
	if s.err != nil {
		return s.Token
	}
	token := Scan(s.File.Text, int(s.Token.Span.End))
	for token.Kind == Comment {
		token = Scan(s.File.Text, int(token.Span.End))
	}
	return token
}

// Next consumes a token and returns it.
func (s *Stream) Next() Token {
	consumed := s.Token
	s.Previous, s.Token = consumed.Span, s.Peek()
	return consumed
}

// AtEnd reports whether there is nothing more to read, or an error has been recorded.
func (s *Stream) AtEnd() bool { return s.Token.Kind == End }

// At reports whether the next token is this keyword or symbol.
func (s *Stream) At(text string) bool { return s.Token.Text == text }

// Accept consumes the next token if it is this keyword or symbol.
func (s *Stream) Accept(text string) bool {
	found := s.At(text)
	if found {
		s.Next()
	}
	return found
}

// Expect consumes this keyword or symbol, or fails.
func (s *Stream) Expect(text string) {
	if !s.Accept(text) {
		s.Unexpected("`" + text + "`")
	}
}

// Unexpected fails at the next token, saying what was wanted in its place.
func (s *Stream) Unexpected(wanted string) *source.Error {
	switch token := s.Token; {
	case token.Kind == End:
		return s.Fail(source.Span{Start: s.Previous.End, End: s.Previous.End}, code.UnexpectedEnd,
			"expected %s, but the text ends here", wanted)
	case token.Kind == Invalid && token.Text[0] == '"':
		return s.Fail(token.Span, code.UnclosedString, "this string is never closed")
	case token.Kind == Invalid:
		return s.Fail(token.Span, code.UnexpectedCharacter,
			"expected %s, found the character %q", wanted, []rune(token.Text)[0]).WithHint(hintFor(token.Text))
	case token.Kind == String:
		return s.Fail(token.Span, code.UnexpectedToken, "expected %s, found a string", wanted)
	default:
		return s.Fail(token.Span, code.UnexpectedToken, "expected %s, found `%.40s`", wanted, token.Text).WithHint(hintFor(token.Text))
	}
}

func hintFor(text string) string {
	switch {
	case strings.ContainsAny(text, "“”‘’„"):
		return `use straight quotes (") in place of curly quotes`
	case text == "'":
		return `strings take double quotes (")`
	case text == "=":
		return "equality is written `==`"
	case text == "/" || text == "%":
		return "Cedar has no division, and its comments start with `//`"
	case text[0] >= 0x80:
		return "outside strings and comments, only ASCII is allowed"
	}
	return ""
}

// Identifier consumes a word that is not reserved, or fails.
func (s *Stream) Identifier(what string) string {
	switch {
	case s.Token.Kind != Identifier:
		s.Unexpected(what)
	case IsReserved(s.Token.Text):
		s.Fail(s.Token.Span, code.ReservedWord, "`%s` is a reserved word, and cannot be %s", s.Token.Text, what)
	}
	return s.Next().Text
}

// List reads items separated by commas, with one more allowed after the last, up to and including the closing symbol.
func (s *Stream) List(closer string, item func()) {
	for !s.At(closer) && !s.AtEnd() {
		if item(); !s.Accept(",") && !s.At(closer) {
			s.Unexpected("`,` or `" + closer + "`")
		}
	}
	s.Expect(closer)
}

// Enter counts one more level of nesting, and fails past the limit. Leave undoes it.
func (s *Stream) Enter() {
	if s.nesting++; s.nesting > source.MaxNesting {
		s.Fail(s.Token.Span, code.NestedTooDeep, "this is nested deeper than the limit of %d levels", source.MaxNesting)
	}
}

// Leave ends the level that Enter began.
func (s *Stream) Leave() { s.nesting-- }
