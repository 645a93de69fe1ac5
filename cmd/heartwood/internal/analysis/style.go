package analysis

import (
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/printable"
)

// textStyle lays out a report. A user's text reaches it only through quote, id and the body of a block.
type textStyle interface {
	heading(text string) string
	subheading(text string) string
	paragraph(text string) string
	item(text string) string
	block(title, body string) string
	quote(text string) string
	id(text string) string
}

type plainStyle struct{}

func (plainStyle) heading(text string) string    { return text + "\n" }
func (plainStyle) subheading(text string) string { return text + "\n" }
func (plainStyle) paragraph(text string) string  { return "\n  " + text + "\n" }
func (plainStyle) item(text string) string       { return "    " + text + "\n" }
func (plainStyle) quote(text string) string      { return oneLine(text) }
func (plainStyle) id(text string) string         { return fmt.Sprintf("%#q", text) }

func (plainStyle) block(title, body string) string {
	text := "\n  " + title + ":\n"
	for line := range strings.Lines(body) {
		if line != "\n" {
			text += "    " + line
		}
	}
	return text
}

// markdownStyle puts a user's text in code spans and blocks, where it cannot be markup, a link or a mention.
type markdownStyle struct{}

func (markdownStyle) heading(text string) string    { return "### " + text + "\n\n" }
func (markdownStyle) subheading(text string) string { return "#### " + text + "\n\n" }
func (markdownStyle) paragraph(text string) string  { return "\n" + text + "\n\n" }
func (markdownStyle) item(text string) string       { return "- " + text + "\n" }
func (m markdownStyle) id(text string) string       { return m.quote(text) }

// No one name or example may crowd the rest out of a comment.
const (
	maxQuoteLength = 1000
	maxBlockLength = 10_000
)

// clipped returns a text without its middle if it is too long.
func clipped(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit/2]+" … "+text[len(text)-limit/2:], "")
}

func (markdownStyle) quote(text string) string {
	text = clipped(oneLine(text), maxQuoteLength)
	ticks := backticksBeyond(text, 1)
	if len(ticks) > 1 || text == "" {
		text = " " + text + " "
	}
	return ticks + text + ticks
}

func (markdownStyle) block(title, body string) string {
	body = clipped(body, maxBlockLength)
	fence := backticksBeyond(body, 3)
	return "\n<details><summary>" + title + "</summary>\n\n" + fence + "text\n" + body + fence + "\n\n</details>\n"
}

// backticksBeyond returns a run of backticks that is longer than any in the text.
func backticksBeyond(text string, least int) string {
	run := 0
	for _, character := range text {
		run++
		if character != '`' {
			run = 0
		}
		least = max(least, run+1)
	}
	return strings.Repeat("`", least)
}

// oneLine makes a user's text safe to print within a line.
func oneLine(text string) string { return strings.ReplaceAll(printable.String(text), "\n", `\n`) }
