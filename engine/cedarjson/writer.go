package cedarjson

import (
	"fmt"
	"strings"
)

// writer writes JSON with no white space. Unlike encoding/json it keeps the order of keys and has no limit on depth.
type writer struct {
	strings.Builder
}

func written(write func(*writer)) string {
	var w writer
	write(&w)
	return w.String()
}

func (w *writer) raw(json string) *writer {
	w.WriteString(json)
	return w
}

func (w *writer) text(s string) *writer {
	w.WriteByte('"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			w.WriteByte('\\')
			w.WriteRune(r)
		case r < ' ' || 0x7f <= r && r < 0xa0:
			fmt.Fprintf(w, `\u%04x`, r)
		default:
			w.WriteRune(r)
		}
	}
	return w.raw(`"`)
}

func (w *writer) array(length int, element func(int)) {
	w.separated("[", length, element, "]")
}

func (w *writer) object(keys []string, member func(int)) {
	w.separated("{", len(keys), func(i int) {
		w.text(keys[i]).raw(":")
		member(i)
	}, "}")
}

func (w *writer) separated(opener string, length int, item func(int), closer string) {
	w.raw(opener)
	for i := range length {
		if i > 0 {
			w.raw(",")
		}
		item(i)
	}
	w.raw(closer)
}
