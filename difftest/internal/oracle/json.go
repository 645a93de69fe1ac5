package oracle

import (
	"fmt"
	"strconv"
	"unicode/utf8"
)

// Queries are written by hand, since json.Marshal would cost more than all the rest.

// row is a JSON array of Booleans, ints, strings, nils and rows.
type row = []any

func rowOf[A, B any](items []A, f func(A) B) row {
	mapped := make(row, len(items))
	for i, item := range items {
		mapped[i] = f(item)
	}
	return mapped
}

func texts(items []string) row { return rowOf(items, func(s string) string { return s }) }

func (q *encoder) appendJSON(out []byte, item any) []byte {
	switch item := item.(type) {
	case nil:
		return append(out, "null"...)
	case bool:
		return strconv.AppendBool(out, item)
	case int:
		return appendInt(out, item)
	case string:
		return q.appendText(out, item)
	case row:
		out = append(out, '[')
		for i, element := range item {
			if i > 0 {
				out = append(out, ',')
			}
			out = q.appendJSON(out, element)
		}
		return append(out, ']')
	default:
		q.fail("a %T cannot be written", item)
		return out
	}
}

func appendInt(out []byte, n int) []byte { return strconv.AppendInt(out, int64(n), 10) }

// appendText refuses what is not UTF-8, which Lean would change without a word.
func (q *encoder) appendText(out []byte, text string) []byte {
	if !utf8.ValidString(text) {
		q.fail("%q is not UTF-8", text)
	}
	out = append(out, '"')
	for _, c := range []byte(text) {
		if c < ' ' || c == '"' || c == '\\' {
			out = fmt.Appendf(out, `\u%04x`, c)
		} else {
			out = append(out, c)
		}
	}
	return append(out, '"')
}
