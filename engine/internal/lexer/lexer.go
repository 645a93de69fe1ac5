// Package lexer cuts Cedar text into tokens. Policies and schemas share it.
package lexer

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/source"
)

// Kind is the form of a token.
type Kind uint8

// The forms. Keywords are identifiers, and a slot is the symbol ? directly before an identifier.
const (
	End Kind = iota
	Identifier
	Number
	String // Text has the quotes and the escapes as written
	Symbol
	Comment // Text runs from // to the end of the line
	Invalid // a character that starts no token, or a string that is never closed
)

// Token is a piece of text. No two kinds have a Text in common, so comparing Text is enough to find a keyword or a symbol.
type Token struct {
	Kind Kind
	Text string
	Span source.Span
}

// Scan returns the first token at or after a byte offset.
func Scan(text string, at int) Token {
	at = skipSpace(text, at)
	kind, end := End, at
	if at < len(text) {
		kind, end = tokenAt(text, at)
	}
	return Token{kind, text[at:end], source.Span{Start: int32(at), End: int32(end)}}
}

func skipSpace(text string, at int) int {
	for at < len(text) {
		if c := text[at]; c == ' ' || c == '\n' {
			at++
		} else if r, size := utf8.DecodeRuneInString(text[at:]); unicode.IsSpace(r) {
			at += size
		} else {
			break
		}
	}
	return at
}

func tokenAt(text string, at int) (kind Kind, end int) {
	c, rest := text[at], text[at:]
	switch {
	case isLetter(c):
		for end = at + 1; end < len(text) && (isLetter(text[end]) || isDigit(text[end])); {
			end++
		}
		return Identifier, end
	case isDigit(c):
		for end = at + 1; end < len(text) && isDigit(text[end]); {
			end++
		}
		return Number, end
	case c == '"':
		return stringAt(text, at)
	case strings.HasPrefix(rest, "//"):
		if length := strings.IndexAny(rest, "\r\n"); length >= 0 {
			return Comment, at + length
		}
		return Comment, len(text)
	}
	if len(rest) >= 2 {
		switch rest[:2] {
		case "::", "==", "!=", "<=", ">=", "&&", "||":
			return Symbol, at + 2
		}
	}
	if strings.IndexByte("()[]{},;:.@<>+-*!=?", c) >= 0 {
		return Symbol, at + 1
	}
	_, size := utf8.DecodeRuneInString(rest)
	return Invalid, at + size
}

func stringAt(text string, at int) (Kind, int) {
	for end := at + 1; end < len(text); end++ {
		switch text[end] {
		case '"':
			return String, end + 1
		case '\\':
			end++
		}
	}
	return Invalid, len(text)
}

func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c == '_' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
