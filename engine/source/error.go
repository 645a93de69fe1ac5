package source

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/width"
)

// Error is a fault, or a warning, at a place in a file.
type Error struct {
	File    *File // nil when the input came from no file
	Span    Span
	Message string
	Hint    string // how to mend it, if that is known
	Warning bool

	code string
	args *[]any // behind a pointer, so that an Error stays comparable
}

// Errorf makes an error at a span of the file. The file may be nil.
func (f *File) Errorf(at Span, format string, args ...any) *Error {
	return &Error{File: f, Span: at, Message: fmt.Sprintf(format, args...), args: &args}
}

// WithCode sets the code of the rule that is broken, and returns the error.
func (e *Error) WithCode(code string) *Error {
	e.code = code
	return e
}

// Rule returns the error's own code, which may be "", and the values that its message was made from. One of those may
// be the error that this one gives a place to. [Code] is what most programs need.
func (e *Error) Rule() (code string, args []any) {
	if e.args == nil {
		return e.code, nil
	}
	return e.code, *e.args
}

// Code returns the code of the rule by which the engine refuses an input or a policy does not validate, such as
// "missing-attribute". Messages may be reworded; a code stays. It is "" for any other error.
func Code(err error) string { return code.Of(err) }

// WithHint sets the error's hint, and returns the error.
func (e *Error) WithHint(hint string) *Error {
	e.Hint = hint
	return e
}

// Error gives the place and the cause, then the offending line with the span marked.
func (e *Error) Error() string {
	severity := "error"
	if e.Warning {
		severity = "warning"
	}
	head := severity + ": " + printable(e.Message)
	if e.File != nil {
		line, column := e.File.Position(e.Span.Start)
		head = fmt.Sprintf("%s:%d:%d: %s", printable(e.File.Name), line, column, head)
		if excerpt := e.excerpt(); excerpt != "" {
			return strings.TrimRight(head+"\n"+excerpt+" "+printable(e.Hint), " ")
		}
	}
	if e.Hint != "" {
		return head + " (" + printable(e.Hint) + ")"
	}
	return head
}

// excerpt shows the span's first line, cut to a window, over a row of carets.
func (e *Error) excerpt() string {
	const window = 60
	text := e.File.Text
	at := min(int(e.Span.Start), len(text))
	_, lineStart := e.File.lineAt(at)
	before, after := strings.TrimLeft(text[lineStart:at], " \t"), text[at:min(len(text), at+8*window)]
	if end := strings.IndexAny(after, "\r\n"); end >= 0 {
		after = after[:end]
	}
	if len(before) > window {
		before = "…" + strings.ToValidUTF8(before[len(before)-window:], "")
	}
	marked := width.Of(printable(after[:max(0, min(len(after), int(e.Span.End)-at))]))
	if runes := []rune(after); len(runes) > window {
		after = string(runes[:window])
		after, marked = after+"…", min(marked, width.Of(printable(after)))
	}
	if before+after == "" {
		return ""
	}
	return "  " + printable(before+after) + "\n  " + strings.Repeat(" ", width.Of(printable(before))) + strings.Repeat("^", max(1, marked))
}

// printable keeps a file's control characters from reaching a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r):
			return utf8.RuneError
		}
		return r
	}, text)
}
