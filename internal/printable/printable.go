// Package printable makes text and numbers fit to show.
package printable

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

var names = map[rune]string{'\r': "carriage return", '\n': "line feed", '\t': "tab", 0: "NUL"}

// String marks each character that would not show, would reorder the text around it, or would give orders to a terminal.
// The mark is none of Cedar's escapes, since a fault may lie in the very difference.
func String(text string) string { return marked(text, "\n\t") }

// Line is [String] for text that must stay on one line.
func Line(text string) string { return marked(text, "") }

func marked(text, kept string) string {
	var shown strings.Builder
	for _, r := range text {
		switch {
		case unicode.IsPrint(r) || strings.ContainsRune(kept, r):
			shown.WriteRune(r)
		case names[r] != "":
			fmt.Fprintf(&shown, "⟨raw %s⟩", names[r])
		default:
			fmt.Fprintf(&shown, "⟨raw U+%04X⟩", r)
		}
	}
	return shown.String()
}

var workflowCommand = regexp.MustCompile(`(?m)^[ \t]*::|##\[`)

// ForLog is [String] for text that may reach the log of a CI job, where GitHub takes some lines for commands.
func ForLog(text string) string {
	return workflowCommand.ReplaceAllStringFunc(String(text), strings.NewReplacer("::", "⟨::⟩", "##", "⟨##⟩").Replace)
}
