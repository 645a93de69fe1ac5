package lexer

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// String consumes a string literal and returns its content, or fails.
func (s *Stream) String(what string) string {
	if text := s.Token.Text; s.Token.Kind == String && !strings.ContainsAny(text, "\\\r") {
		s.Next()
		return text[1 : len(text)-1]
	}
	return s.unquote(what, false)[0]
}

// Pattern consumes a string literal and returns the pieces between its unescaped stars, or fails.
func (s *Stream) Pattern() []string { return s.unquote("a pattern in double quotes", true) }

func (s *Stream) unquote(what string, isPattern bool) []string {
	if s.Token.Kind != String {
		s.Unexpected(what)
		return []string{""}
	}
	token := s.Next()
	var pieces []string
	var piece []byte
	for at := 1; at < len(token.Text)-1; {
		rest := token.Text[at : len(token.Text)-1]
		r, size := utf8.DecodeRuneInString(rest)
		here := token.Span.Start + int32(at)
		switch {
		case isPattern && strings.HasPrefix(rest, `\*`):
			piece, at = append(piece, '*'), at+2
			continue
		case r == '\\':
			if r, size = escape(rest); size == 0 {
				s.Fail(source.Span{Start: here, End: here + 2}, code.BadEscape, "this is not one of Cedar's escapes").
					WithHint(`they are \n \r \t \\ \0 \' \" \x00 to \x7f, \u{…}, and \* in a pattern`)
				return []string{""}
			}
		case r == '\r':
			s.Fail(source.Span{Start: here, End: here + 1}, code.BareCarriageReturn,
				"a string cannot hold a bare carriage return").WithHint(`write \r, or end lines with LF`)
			return []string{""}
		}
		// As in Rust Cedar, a star is a wildcard also when it is spelt \u{2a}.
		if at += size; isPattern && r == '*' {
			pieces, piece = append(pieces, string(piece)), piece[:0]
		} else {
			piece = utf8.AppendRune(piece, r)
		}
	}
	return append(pieces, string(piece))
}

// escape reads the escape that text starts with. The size is 0 if it is not a valid one.
func escape(text string) (r rune, size int) {
	if i := strings.IndexByte(`nrt\0'"`, text[1]); i >= 0 {
		return rune("\n\r\t\\\x00'\""[i]), 2
	}
	if text[1] == 'x' && len(text) >= 4 {
		if code, err := strconv.ParseUint(text[2:4], 16, 7); err == nil {
			return rune(code), 4
		}
	}
	if end := strings.IndexByte(text, '}'); strings.HasPrefix(text, `\u{`) && end > 3 && text[3] != '_' {
		digits := strings.ReplaceAll(text[3:end], "_", "")
		if code, err := strconv.ParseUint(digits, 16, 24); err == nil && len(digits) <= 6 && utf8.ValidRune(rune(code)) {
			return rune(code), end + 1
		}
	}
	return 0, 0
}
