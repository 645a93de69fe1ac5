package oracle

import (
	"bytes"
	"hash/maphash"
)

var tableSeed = maphash.MakeSeed()

// table is the inside of a JSON array that holds each row once, so that Lean reads it once.
type table struct {
	rows   []byte
	count  int
	byHash map[uint64]place
}

type place struct{ index, start, end int }

// add returns the index of a row, which is JSON.
func (t *table) add(written []byte) int {
	hash := maphash.Bytes(tableSeed, written)
	if known, ok := t.byHash[hash]; ok && bytes.Equal(t.rows[known.start:known.end], written) {
		return known.index
	}
	if t.byHash == nil {
		t.byHash = map[uint64]place{}
	}
	if t.count > 0 {
		t.rows = append(t.rows, ',')
	}
	t.byHash[hash] = place{t.count, len(t.rows), len(t.rows) + len(written)}
	t.rows = append(t.rows, written...)
	t.count++
	return t.count - 1
}

func (t *table) reset() {
	t.rows, t.count = t.rows[:0], 0
	clear(t.byHash)
}
