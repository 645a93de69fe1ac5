// Package width says how many columns text takes on a terminal, as Rust Cedar's formatter counts them.
package width

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Go's unicode package has no widths.
//go:generate cargo run --quiet --manifest-path generate/Cargo.toml

const (
	joiner    = '\u200d'
	asEmoji   = '\ufe0f'
	firstTone = '\U0001f3fb'
	lastTone  = '\U0001f3ff'
	lam       = '\u0644'
	beyyal    = '\u17d8' // a Khmer sign that stands for three
)

// Of returns the width of text. A control character counts as one column.
func Of(text string) int {
	total, afterLam := 0, false
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		columns := ofRune(r)
		if length := joinedPictures(text); length > 0 {
			columns, size = 2, length
		}
		if !afterLam || !isAlef(r) { // those two make a ligature
			total += columns
		}
		afterLam = r == lam || afterLam && columns == 0 && r != joiner
		text = text[size:]
	}
	return total
}

// joinedPictures returns the length in bytes of the emoji at the start of text, with all that are joined to it.
func joinedPictures(text string) int {
	length := picture(text)
	for length > 0 {
		rest, joined := strings.CutPrefix(text[length:], string(joiner))
		if !joined || picture(rest) == 0 {
			break
		}
		length = len(text) - len(rest) + picture(rest)
	}
	return length
}

func picture(text string) int {
	r, size := utf8.DecodeRuneInString(text)
	next, nextSize := utf8.DecodeRuneInString(text[size:])
	switch {
	case next == asEmoji && within(twoStyled, r), firstTone <= next && next <= lastTone && within(toned, r):
		return size + nextSize
	case isEmoji(r):
		return size
	}
	return 0
}

func ofRune(r rune) int {
	switch {
	case r < utf8.RuneSelf:
		return 1
	case r == beyyal:
		return 3
	case within(invisible, r):
		return 0
	case within(wide, r):
		return 2
	}
	return 1
}

func isEmoji(r rune) bool {
	return ('\u231a' <= r && r <= '\u2b55' || '\U0001f300' <= r && r <= '\U0001faff') && within(wide, r)
}

func isAlef(r rune) bool { return r == '\u0622' || r == '\u0623' || r == '\u0625' || r == '\u0627' }

// within searches a table of ranges, each given by its first character and the one after its last.
func within(bounds []rune, r rune) bool {
	passed, _ := slices.BinarySearch(bounds, r+1)
	return passed%2 == 1
}
