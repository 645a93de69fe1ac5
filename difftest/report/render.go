package report

import (
	_ "embed"
	"fmt"
	htmltemplate "html/template"
	"io"
	"regexp"
	texttemplate "text/template"

	"github.com/heartwood-authz/heartwood/difftest/internal/markdown"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed summary.md.tmpl
	summarySource string

	helpers = map[string]any{
		"visible": visible, "counted": printable.Count, "grouped": printable.Number, "percent": percent,
		"coded": coded, "title": title, "plain": plain, "fenced": fenced,
	}
)

// WriteHTML writes one page that needs no other file, and runs no script.
func (r *Report) WriteHTML(w io.Writer) error {
	return htmltemplate.Must(htmltemplate.New("page").Funcs(helpers).Parse(pageSource)).Execute(w, r.view())
}

// WriteMarkdown writes a summary that is short enough for a CI job's page.
func (r *Report) WriteMarkdown(w io.Writer) error {
	return texttemplate.Must(texttemplate.New("summary").Funcs(helpers).Parse(summarySource)).Execute(w, r.view())
}

func percent(share float64) string { return fmt.Sprintf("%.0f%%", max(1, 100*share)) }

var codeSpan = regexp.MustCompile("`([^`]+)`")

// coded makes HTML of a title, with what it has in backticks as code.
func coded(title string) htmltemplate.HTML {
	return htmltemplate.HTML(codeSpan.ReplaceAllString(htmltemplate.HTMLEscapeString(visible(title)), "<code>$1</code>"))
}

func plain(text string) string { return markdown.Plain(clipped(300, visible(text))) }

func title(text string) string { return markdown.Title(clipped(300, visible(text))) }

func fenced(text string) string { return markdown.Fenced("", clipped(1500, visible(text))) }
