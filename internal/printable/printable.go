// Package printable makes text and numbers fit to show.
package printable

import (
	"fmt"
	"strings"
	"unicode"
)

// String spells out each character that would not show, would reorder the text around it, or would give orders to a terminal.
func String(text string) string {
	var shown strings.Builder
	for _, r := range text {
		if r == '\n' || r == '\t' || unicode.IsPrint(r) {
			shown.WriteRune(r)
		} else {
			fmt.Fprintf(&shown, `\u{%x}`, r)
		}
	}
	return shown.String()
}
