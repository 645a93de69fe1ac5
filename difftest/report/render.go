package report

import (
	_ "embed"
	htmltemplate "html/template"
	"io"
	"regexp"
	"strings"
	texttemplate "text/template"

	"github.com/heartwood-authz/heartwood/internal/printable"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed summary.md.tmpl
	summarySource string

	helpers = map[string]any{"visible": visible, "counted": printable.Count, "grouped": printable.Number, "plain": plain, "fenced": fenced}
)

// WriteHTML writes one page that needs no other file, and runs no script.
func (r *Report) WriteHTML(w io.Writer) error {
	return htmltemplate.Must(htmltemplate.New("page").Funcs(helpers).Parse(pageSource)).Execute(w, r.view())
}

// WriteMarkdown writes a summary that is short enough for a CI job's page.
func (r *Report) WriteMarkdown(w io.Writer) error {
	return texttemplate.Must(texttemplate.New("summary").Funcs(helpers).Parse(summarySource)).Execute(w, r.view())
}

var markup = regexp.MustCompile("[\\\\`*_\\[\\]<>&|~#!@$:]")

// plain makes one line of Markdown that shows the text as it is.
func plain(text string) string {
	return markup.ReplaceAllString(clipped(300, strings.Join(strings.Fields(visible(text)), " ")), `\$0`)
}

// fenced makes a block of code that nothing in the text can end.
func fenced(text string) string {
	text = clipped(1500, visible(text))
	fence := "```"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	return fence + "\n" + text + "\n" + fence
}
