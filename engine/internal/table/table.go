// Package table is a hash table keyed by entity references, which carry their own hash.
package table

import (
	"math/bits"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Up to this many items a table has no index: their hashes fill one cache line.
const scanLimit = tuning.EntriesScanned

// Table maps entity references to items. The zero Table is empty.
//
// Items lie side by side, in no order. A pointer to one is valid until the table next changes.
type Table[T any] struct {
	hashes []uint64 // of the slots' keys
	slots  []slot[T]
	index  []uint32 // a slot's position plus one, or 0; linear probing, at most a third full; the length is a power of two
}

type slot[T any] struct {
	key  value.Value
	item T
}

// Len returns the number of items.
func (t *Table[T]) Len() int { return len(t.hashes) }

// Hashes returns the hash of the key at each position.
func (t *Table[T]) Hashes() []uint64 { return t.hashes }

// At returns the key and the item at a position.
func (t *Table[T]) At(position int) (value.Value, *T) {
	return t.slots[position].key, &t.slots[position].item
}

// Get returns the key's item, or nil.
func (t *Table[T]) Get(key value.Value) *T { return t.GetUnless(key, nil) }

// GetUnless is Get that gives nil for an item that is not wanted. It asks that before it compares names, which lie elsewhere in memory.
func (t *Table[T]) GetUnless(key value.Value, unwanted func(*T) bool) *T {
	hash := key.EntityHash()
	if len(t.index) == 0 {
		for i, other := range t.hashes {
			if other == hash && (unwanted == nil || !unwanted(&t.slots[i].item)) && t.slots[i].key.Equal(key) {
				return &t.slots[i].item
			}
		}
		return nil
	}
	mask := uint64(len(t.index) - 1)
	for at := hash & mask; t.index[at] != 0; at = (at + 1) & mask {
		if slot := &t.slots[t.index[at]-1]; slot.key.EntityHash() == hash && (unwanted == nil || !unwanted(&slot.item)) && slot.key.Equal(key) {
			return &slot.item
		}
	}
	return nil
}

// Put adds an item under a key that the table does not have.
func (t *Table[T]) Put(key value.Value, item T) *T {
	position := len(t.slots)
	t.hashes, t.slots = append(t.hashes, key.EntityHash()), append(t.slots, slot[T]{key, item})
	if 3*t.Len() > len(t.index) {
		t.reindex()
	} else {
		t.enter(position)
	}
	return &t.slots[position].item
}

// Delete removes a key that the table has. The last item takes its position.
func (t *Table[T]) Delete(key value.Value) {
	position, last := t.position(key), t.Len()-1
	t.withdraw(position)
	if position != last {
		t.withdraw(last)
		t.hashes[position], t.slots[position] = t.hashes[last], t.slots[last]
		t.enter(position)
	}
	t.slots[last] = slot[T]{}
	t.hashes, t.slots = t.hashes[:last], t.slots[:last]
	if 8*t.Len() < cap(t.slots) {
		*t = Table[T]{hashes: slices.Clone(t.hashes), slots: slices.Clone(t.slots)}
		t.reindex()
	}
}

// Clear removes every item, and keeps the memory.
func (t *Table[T]) Clear() {
	clear(t.slots)
	t.hashes, t.slots, t.index = t.hashes[:0], t.slots[:0], t.index[:0]
}

func (t *Table[T]) position(key value.Value) int {
	if len(t.index) == 0 {
		return slices.IndexFunc(t.slots, func(s slot[T]) bool { return s.key.Equal(key) })
	}
	at := t.home(key.EntityHash())
	for !t.slots[t.index[at]-1].key.Equal(key) {
		at = t.after(at)
	}
	return int(t.index[at] - 1)
}

func (t *Table[T]) home(hash uint64) int { return int(hash & uint64(len(t.index)-1)) }
func (t *Table[T]) after(at int) int     { return (at + 1) & (len(t.index) - 1) }

func (t *Table[T]) reindex() {
	if t.index = t.index[:0]; t.Len() <= scanLimit {
		return
	}
	size := 1 << bits.Len(uint(3*t.Len()))
	t.index = slices.Grow(t.index, size)[:size]
	clear(t.index)
	for position := range t.hashes {
		t.enter(position)
	}
}

// enter puts a position in the index, if there is one.
func (t *Table[T]) enter(position int) {
	if len(t.index) == 0 {
		return
	}
	at := t.home(t.hashes[position])
	for t.index[at] != 0 {
		at = t.after(at)
	}
	t.index[at] = uint32(position + 1)
}

// withdraw takes a position out of the index, if there is one.
func (t *Table[T]) withdraw(position int) {
	if len(t.index) == 0 {
		return
	}
	at := t.home(t.hashes[position])
	for t.index[at] != uint32(position+1) {
		at = t.after(at)
	}
	t.index[at] = 0
	// The rest of the run may have probed past this place, so each is entered again.
	for at = t.after(at); t.index[at] != 0; at = t.after(at) {
		moved := int(t.index[at] - 1)
		t.index[at] = 0
		t.enter(moved)
	}
}
