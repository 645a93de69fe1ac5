package layout

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/lexer"
)

// token is a token with its comments.
type token struct {
	lexer.Token
	above  []string // on lines of their own
	beside string   // after it, on its line
}

// tokens reads text that parses. At its end comes a token with no text, below the file's last comments.
type tokens struct {
	source string
	next   token
	after  token // its own comment beside it has not been read yet
}

func newTokens(source string) tokens {
	t := tokens{source: source}
	t.advance()
	t.advance()
	return t
}

func (t *tokens) at(text string) bool { return t.next.Text == text }

func (t *tokens) advance() {
	t.next, t.after = t.after, token{}
	for end := int(t.next.Span.End); ; {
		scanned := lexer.Scan(t.source, end)
		if scanned.Kind != lexer.Comment {
			t.after.Token = scanned
			return
		}
		startsLine := end == 0 || strings.Contains(t.source[end:scanned.Span.Start], "\n")
		end = t.endOfComments(int(scanned.Span.End))
		if comment := strings.TrimSpace(t.source[scanned.Span.Start:end]); startsLine {
			t.after.above = append(t.after.above, comment)
		} else {
			t.next.beside = comment
		}
	}
}

// endOfComments goes on from a comment's end over those that only a carriage return parts from it, which Rust takes for one.
func (t *tokens) endOfComments(end int) int {
	for {
		next := lexer.Scan(t.source, end)
		if next.Kind != lexer.Comment || strings.Contains(t.source[end:next.Span.Start], "\n") {
			return end
		}
		end = int(next.Span.End)
	}
}

// dropTrailingComma passes over a comma before a closing bracket. Its comments go above the bracket.
func (t *tokens) dropTrailingComma(closer string) {
	if !t.at(",") || t.after.Text != closer {
		return
	}
	comments := t.next.above
	if t.next.beside != "" {
		comments = append(comments, t.next.beside)
	}
	t.advance()
	t.next.above = append(comments, t.next.above...)
}
