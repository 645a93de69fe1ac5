// Package markdown shows any text in Markdown as it is.
package markdown

import (
	"regexp"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/printable"
)

var markup = regexp.MustCompile("[\\\\`*_\\[\\]<>&|~#!@$:]")

func oneLine(text string) string { return strings.Join(strings.Fields(printable.String(text)), " ") }

// Plain makes one line.
func Plain(text string) string { return markup.ReplaceAllString(oneLine(text), `\$0`) }

// Title is [Plain] for a title, which keeps what it has in backticks as code.
func Title(text string) string {
	parts := strings.Split(oneLine(text), "`")
	for i, part := range parts {
		if isCode := i%2 == 1 && i+1 < len(parts) && part != "" && !strings.Contains(part, `\`); isCode {
			parts[i] = "`" + strings.ReplaceAll(part, "|", `\|`) + "`"
		} else {
			parts[i] = markup.ReplaceAllString(part, `\$0`)
		}
	}
	return strings.Join(parts, "")
}

// Fenced makes a block of code that nothing in the text can end.
func Fenced(language, text string) string {
	text = printable.String(strings.TrimRight(text, "\n"))
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + language + "\n" + text + "\n" + fence
}
