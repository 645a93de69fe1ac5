package cedarjson

import (
	"fmt"
	"sync"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
)

// writer writes JSON with no white space. Unlike encoding/json it keeps the order of keys and has no limit on depth.
type writer struct {
	json []byte
}

// A writer's room is used again, unless it has grown past this.
const mostPooledBytes = tuning.MaxPooledBytes

var writers = sync.Pool{New: func() any { return new(writer) }}

func written(write func(*writer)) string {
	w := writers.Get().(*writer)
	w.json = w.json[:0]
	write(w)
	json := string(w.json)
	if cap(w.json) <= mostPooledBytes {
		writers.Put(w)
	}
	return json
}

func (w *writer) raw(json string) *writer {
	w.json = append(w.json, json...)
	return w
}

func (w *writer) text(s string) *writer {
	json := append(w.json, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			json = append(json, '\\', byte(r))
		case r < ' ' || 0x7f <= r && r < 0xa0:
			json = fmt.Appendf(json, `\u%04x`, r)
		default:
			json = utf8.AppendRune(json, r)
		}
	}
	w.json = append(json, '"')
	return w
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
