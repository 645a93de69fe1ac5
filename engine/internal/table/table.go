// Package table is a hash table keyed by entity references, which carry their own hash.
package table

import "github.com/heartwood-authz/heartwood/engine/value"

// Table maps entity references to items. The zero Table is empty.
type Table[T any] struct {
	slots []Slot[T] // linear probing; the length is a power of two
	count int
}

// Slot is a place in a table. It is empty if Item is nil.
type Slot[T any] struct {
	Key  value.Value
	Item *T
}

// Len returns the number of items.
func (t *Table[T]) Len() int { return t.count }

// Slots returns the table's places, of which a fixed share at least is filled.
func (t *Table[T]) Slots() []Slot[T] { return t.slots }

// Get returns the key's item, or nil.
func (t *Table[T]) Get(key value.Value) *T {
	if t.count == 0 {
		return nil
	}
	return t.slots[t.find(key)].Item
}

// find returns the key's place, or the empty one where it belongs.
func (t *Table[T]) find(key value.Value) uint64 {
	mask := uint64(len(t.slots) - 1)
	for at := key.EntityHash() & mask; ; at = (at + 1) & mask {
		if slot := &t.slots[at]; slot.Item == nil || slot.Key.EntityHash() == key.EntityHash() && slot.Key.Equal(key) {
			return at
		}
	}
}

// Put adds an item under a key that the table does not have.
func (t *Table[T]) Put(key value.Value, item *T) {
	if t.count++; 3*t.count > 2*len(t.slots) {
		t.resize(max(2, 2*len(t.slots)))
	}
	t.slots[t.find(key)] = Slot[T]{key, item}
}

// Delete removes a key that the table has.
func (t *Table[T]) Delete(key value.Value) {
	mask := uint64(len(t.slots) - 1)
	at := t.find(key)
	t.slots[at] = Slot[T]{}
	// The rest of the run may have probed past this place, so each is put again.
	for at = (at + 1) & mask; t.slots[at].Item != nil; at = (at + 1) & mask {
		moved := t.slots[at]
		t.slots[at] = Slot[T]{}
		t.slots[t.find(moved.Key)] = moved
	}
	if t.count--; 8*t.count < len(t.slots) {
		t.resize(len(t.slots) / 2)
	}
}

func (t *Table[T]) resize(size int) {
	old := t.slots
	t.slots = make([]Slot[T], size)
	for _, slot := range old {
		if slot.Item != nil {
			t.slots[t.find(slot.Key)] = slot
		}
	}
}
