package oracle

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
)

// table is a JSON array that holds each row once, so that Lean reads it once.
type table struct {
	rows    []byte
	indexOf map[string]int
}

// add returns the index of the row, which is made of Booleans, integers, strings and rows.
func (t *table) add(item any) int {
	start := len(t.rows)
	t.rows = appendJSON(append(t.rows, ','), item)
	if index, ok := t.indexOf[string(t.rows[start:])]; ok {
		t.rows = t.rows[:start]
		return index
	}
	if t.indexOf == nil {
		t.indexOf = map[string]int{}
	}
	index := len(t.indexOf)
	t.indexOf[string(t.rows[start:])] = index
	return index
}

func (t *table) json() json.RawMessage {
	return slices.Concat([]byte("["), t.rows[min(1, len(t.rows)):], []byte("]"))
}

// appendJSON is json.Marshal without the reflection, which would cost more than all the rest.
func appendJSON(out []byte, item any) []byte {
	switch item := item.(type) {
	case bool:
		return strconv.AppendBool(out, item)
	case int:
		return strconv.AppendInt(out, int64(item), 10)
	case int64:
		return strconv.AppendInt(out, item, 10)
	case string:
		out = append(out, '"')
		for _, c := range []byte(item) {
			if c < ' ' || c == '"' || c == '\\' {
				out = fmt.Appendf(out, `\u%04x`, c)
			} else {
				out = append(out, c)
			}
		}
		return append(out, '"')
	case row:
		out = append(out, '[')
		for i, element := range item {
			if i > 0 {
				out = append(out, ',')
			}
			out = appendJSON(out, element)
		}
		return append(out, ']')
	default:
		return append(out, "null"...)
	}
}
