package printable

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Escaper is [ForLog] for text that comes in pieces, which may be cut anywhere. The zero Escaper is at the start of a line.
type Escaper struct {
	held    string // the end of the last piece, if what it means depends on the next
	midLine bool   // more than blanks has been written since the last line feed
}

// Next returns as much as can be escaped so far.
func (e *Escaper) Next(piece string) string {
	text := e.held + piece
	cut := len(text)
	for back := 1; back < utf8.UTFMax && back <= len(text); back++ {
		if at := len(text) - back; utf8.RuneStart(text[at]) && !utf8.FullRuneInString(text[at:]) {
			cut = at
		}
	}
	switch whole := text[:cut]; {
	case strings.HasSuffix(whole, "##"):
		cut -= 2
	case strings.HasSuffix(whole, "#"), strings.HasSuffix(whole, ":") && !e.isMidLineAfter(whole[:cut-1]):
		cut--
	}
	e.held = text[cut:]
	return e.escape(text[:cut])
}

// Flush returns what is held back.
func (e *Escaper) Flush() string {
	text := e.held
	e.held = ""
	return e.escape(text)
}

func (e *Escaper) escape(text string) string {
	before := ""
	if e.midLine {
		before = "x"
	}
	e.midLine = e.isMidLineAfter(text)
	return ForLog(before + text)[len(before):]
}

func (e *Escaper) isMidLineAfter(text string) bool {
	if text = strings.TrimRight(text, " \t"); text == "" {
		return e.midLine
	}
	return !strings.HasSuffix(text, "\n")
}

// JSON does the job of [ForLog] on JSON text without changing its value. All that it escapes can stand only within a string.
func JSON(text string) string {
	return escapedWith(text, func(r rune) string {
		if high, low := utf16.EncodeRune(r); high != unicode.ReplacementChar {
			return fmt.Sprintf(`\u%04x\u%04x`, high, low)
		}
		return fmt.Sprintf(`\u%04x`, r)
	})
}

// Cedar is [JSON] for Cedar text that has no comments.
func Cedar(text string) string {
	return escapedWith(text, func(r rune) string { return fmt.Sprintf(`\u{%x}`, r) })
}

func escapedWith(text string, escape func(rune) string) string {
	var escaped strings.Builder
	for _, r := range text {
		if unicode.IsPrint(r) || r == '\n' || r == '\t' || r == '\r' {
			escaped.WriteRune(r)
		} else {
			escaped.WriteString(escape(r))
		}
	}
	return strings.ReplaceAll(escaped.String(), "##[", "#"+escape('#')+"[")
}
