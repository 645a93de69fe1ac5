// Package radix sorts texts by their bytes, which for many short ones is several times as fast as comparing them.
package radix

import (
	"encoding/binary"
	"iter"
	"math/bits"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
)

// item stands for a text, whose bytes lie elsewhere in memory.
type item struct {
	key   uint64 // a few of its bytes, and last how many it has from those on, up to one more than fit
	index int
}

const (
	keyBytes = 7
	few      = tuning.FewToSort // so many keys are compared
)

// Order returns the positions of texts, in the order that Go's < gives those.
func Order(texts []string) iter.Seq[int] {
	items := make([]item, len(texts))
	for i := range items {
		items[i].index = i
	}
	sortFrom(texts, items, make([]item, len(items)), 0)
	return func(yield func(int) bool) {
		for _, next := range items {
			if !yield(next.index) {
				return
			}
		}
	}
}

// sortFrom sorts items whose texts are alike before a position.
func sortFrom(texts []string, items, spare []item, position int) {
	for i := range items {
		items[i].key = keyOf(texts[items[i].index][position:])
	}
	sortKeys(items, spare)
	for len(items) > 0 {
		key, alike := items[0].key, 1
		for alike < len(items) && items[alike].key == key {
			alike++
		}
		if alike > 1 && uint8(key) > keyBytes {
			sortFrom(texts, items[:alike], spare, position+keyBytes)
		}
		items = items[alike:]
	}
}

func keyOf(text string) uint64 {
	var key [keyBytes + 1]byte
	key[keyBytes] = byte(copy(key[:], text))
	return binary.BigEndian.Uint64(key[:])
}

// sortKeys deals the items out by the highest eight bits in which their keys differ, and then sorts each pile.
func sortKeys(items, spare []item) {
	if len(items) <= few {
		insertionSort(items)
		return
	}
	var differing uint64
	for _, it := range items {
		differing |= it.key ^ items[0].key
	}
	if differing == 0 {
		return
	}
	shift := max(bits.Len64(differing)-8, 0)
	var next [256]int32 // by pile: first its size, then where its next item goes
	for _, it := range items {
		next[uint8(it.key>>shift)]++
	}
	var start int32
	for pile, size := range &next {
		next[pile], start = start, start+size
	}
	for _, it := range items {
		pile := uint8(it.key >> shift)
		spare[next[pile]] = it
		next[pile]++
	}
	copy(items, spare)
	for start := 0; start < len(items); {
		end := int(next[uint8(items[start].key>>shift)])
		sortKeys(items[start:end], spare)
		start = end
	}
}

func insertionSort(items []item) {
	for i := range items {
		for ; i > 0 && items[i].key < items[i-1].key; i-- {
			items[i], items[i-1] = items[i-1], items[i]
		}
	}
}
