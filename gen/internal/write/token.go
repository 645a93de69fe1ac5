// Package write writes schemas, policies and entities as text, in the many spellings that mean the same.
//
// It shares no code with the engine's printers, so that the engine's parsers are tried on text that those never print.
package write

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// writer gathers the tokens of a document in one of Cedar's own syntaxes.
type writer struct {
	d      *dice.Dice
	tokens []string
}

func (w *writer) put(tokens ...string) { w.tokens = append(w.tokens, tokens...) }

// list writes n items between brackets, with commas, and at times one after the last if that is allowed.
func (w *writer) list(open, shut string, n int, trailing bool, item func(i int)) {
	w.put(open)
	for i := range n {
		if item(i); i < n-1 || trailing && w.d.Chance(12) {
			w.put(",")
		}
	}
	w.put(shut)
}

func (w *writer) path(name string) {
	for part := range strings.SplitSeq(name, "::") {
		w.put(part, "::")
	}
	w.tokens = w.tokens[:len(w.tokens)-1]
}

func (w *writer) uid(uid value.EntityUID) {
	w.path(uid.Type)
	w.put("::", w.quote(uid.ID))
}

// key writes a name that may go without quotes if it is an identifier.
func (w *writer) key(name string) {
	if sample.IsIdentifier(name) && w.d.Chance(80) {
		w.put(name)
	} else {
		w.put(w.quote(name))
	}
}

func (w *writer) annotation(key, text string) {
	if w.put("@", key); text != "" || w.d.Coin() {
		w.put("(", w.quote(text), ")")
	}
}

func (w *writer) quote(s string) string { return `"` + w.escape(s, false) + `"` }

var shortEscapes = [...]string{'"': `\"`, '\\': `\\`, '\n': `\n`, '\r': `\r`, '\t': `\t`, 0: `\0`, '\'': `\'`}

func (w *writer) escape(s string, pattern bool) string {
	d := w.d.Aside()
	var text strings.Builder
	text.Grow(len(s))
	for _, r := range s {
		switch must := r == '"' || r == '\\' || r == '\r'; {
		case r == '*' && pattern:
			text.WriteString(`\*`)
		case int(r) < len(shortEscapes) && shortEscapes[r] != "" && d.Chance(70):
			text.WriteString(shortEscapes[r])
		case !must && d.Chance(50) || !must && unicode.IsPrint(r) && d.Chance(92):
			text.WriteRune(r)
		case r < 0x80 && d.Coin():
			fmt.Fprintf(&text, dice.Pick(d, `\x%02x`, `\x%02X`), r)
		default:
			fmt.Fprintf(&text, dice.Pick(d, `\u{%x}`, `\u{%X}`, `\u{%06x}`), r)
		}
	}
	return text.String()
}

var gaps = []string{"  ", "\n", "\t", "\r\n", "\r", " // note\n", "//\n", `// "a" \ ; é` + "\r\n", "// permit(principal, action, resource);\r", "\u00a0", "\u2028", "\v", "\f"}

// Join makes text of Cedar's tokens: laid out plainly, or squeezed, or with odd gaps and comments.
func Join(d *dice.Dice, tokens []string) string {
	var text strings.Builder
	text.Grow(8 * len(tokens))
	style := d.Weighted(6, 2, 2)
	for i, token := range tokens {
		text.WriteString(token)
		next := ""
		if i+1 < len(tokens) {
			next = tokens[i+1]
		}
		switch {
		case style == 2 && d.Chance(20):
			text.WriteString(dice.Pick(d, gaps...))
		case endsInWord(token) && endsInWord(next[:min(len(next), 1)]):
			text.WriteByte(' ')
		case style == 1:
		case token == ";":
			text.WriteByte('\n')
		case !isOneOf(token, ".([@!") && !isOneOf(next, ".()],;:?"):
			text.WriteByte(' ')
		}
	}
	if style == 2 && d.Coin() {
		text.WriteString("// the end")
	}
	return text.String()
}

func endsInWord(token string) bool {
	if token == "" {
		return false
	}
	last := token[len(token)-1]
	return last == '_' || '0' <= last && last <= '9' || 'a' <= last && last <= 'z' || 'A' <= last && last <= 'Z'
}

// isOneOf reports whether a token is :: or one of the marks.
func isOneOf(token, marks string) bool {
	return token == "::" || len(token) == 1 && strings.Contains(marks, token)
}
