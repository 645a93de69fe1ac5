// Package width says how many columns text takes on a terminal, as Rust Cedar's formatter counts them.
package width

import (
	"slices"
	"unicode/utf8"
)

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
	total := 0
	var base, previous rune // the last character with a width, and the last of all
	emoji := false          // base is shown as one
	for _, r := range text {
		columns := ofRune(r)
		switch {
		case r < utf8.RuneSelf:
			base, emoji = r, false
			total++
		case r == asEmoji && previous == base && !emoji && within(narrowEmoji, base):
			emoji = true
			total++
		case emoji && previous == joiner && (isEmoji(r) || within(narrowEmoji, r)), emoji && previous == base && firstTone <= r && r <= lastTone:
			base = r // the two make one picture
		case base == lam && isAlef(r):
			base = r // a ligature
		case columns > 0:
			base, emoji = r, isEmoji(r)
			total += columns
		}
		previous = r
	}
	return total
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
