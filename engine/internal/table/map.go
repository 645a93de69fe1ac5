package table

import (
	"slices"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Owner stands for one editor of data that may be shared. It changes in place only the parts that it has made itself,
// and copies any other first. So two copies of a [Map] can go on apart, once each has a new Owner.
type Owner uint64

var owners atomic.Uint64

// Fork gives the receiver a new identity, and returns another. Neither owns anything yet.
// Several goroutines may fork one Owner at once.
func (o *Owner) Fork() Owner {
	next := owners.Add(2)
	atomic.StoreUint64((*uint64)(o), next)
	return Owner(next - 1)
}

const (
	maxLeaf   = tuning.MaxLeaf // a larger table is split, so that the copy which an edit may need stays small
	partBits  = 6
	firstBit  = 24 // a table uses the bits of a hash below this
	lastBit   = 48 // and an entity's filter those from this on
	partCount = 1 << partBits
)

// Map is a [Table] that is cheap to copy: an edit after that copies only the part that it touches. The zero Map is empty.
type Map[T any] struct {
	leaf  Table[T]
	parts *[partCount]Map[T] // by the next bits of the hash; if there are any, the leaf is empty
	count int
	owner Owner // of the leaf's memory, or of the array of parts
}

// Len returns the number of items.
func (m *Map[T]) Len() int { return m.count }

// Leaf returns the table that would hold a key. It is for reading.
func (m *Map[T]) Leaf(key value.Value) *Table[T] {
	for way := key.EntityHash() >> firstBit; m.parts != nil; way >>= partBits {
		m = &m.parts[way%partCount]
	}
	return &m.leaf
}

// Get returns the key's item, or nil. It is for reading.
func (m *Map[T]) Get(key value.Value) *T { return m.Leaf(key).GetUnless(key, nil) }

// Whole returns the table that holds every item, or nil if the map is split.
func (m *Map[T]) Whole() *Table[T] {
	if m.parts != nil {
		return nil
	}
	return &m.leaf
}

// Leaves visits the tables that hold the items.
func (m *Map[T]) Leaves(visit func(*Table[T])) {
	if m.parts == nil {
		visit(&m.leaf)
		return
	}
	for i := range m.parts {
		m.parts[i].Leaves(visit)
	}
}

// Edit returns the key's item for the owner to change, and adds a zero one if there is none. What the item points to may
// still be shared. The pointer is valid until the next edit.
func (m *Map[T]) Edit(owner Owner, key value.Value) *T {
	item, _ := m.edit(owner, key, firstBit)
	return item
}

func (m *Map[T]) edit(owner Owner, key value.Value, bit int) (item *T, added bool) {
	m.own(owner)
	if m.parts == nil && m.count >= maxLeaf && bit < lastBit {
		m.split(bit)
	}
	if m.parts != nil {
		item, added = m.parts[key.EntityHash()>>bit%partCount].edit(owner, key, bit+partBits)
	} else if item = m.leaf.Get(key); item == nil {
		item, added = m.leaf.Put(key, *new(T)), true
	}
	if added {
		m.count++
	}
	return item, added
}

// Delete removes a key that the map has.
func (m *Map[T]) Delete(owner Owner, key value.Value) { m.delete(owner, key, firstBit) }

func (m *Map[T]) delete(owner Owner, key value.Value, bit int) {
	m.own(owner)
	m.count--
	if m.parts == nil {
		m.leaf.Delete(key)
		return
	}
	m.parts[key.EntityHash()>>bit%partCount].delete(owner, key, bit+partBits)
	if m.count <= maxLeaf/4 {
		m.join()
	}
}

func (m *Map[T]) own(owner Owner) {
	if m.owner == owner {
		return
	}
	m.owner = owner
	if m.parts != nil {
		m.parts = new(*m.parts)
	} else {
		m.leaf = Table[T]{slices.Clone(m.leaf.hashes), slices.Clone(m.leaf.slots), slices.Clone(m.leaf.index)}
	}
}

func (m *Map[T]) split(bit int) {
	m.parts = new([partCount]Map[T])
	for _, slot := range m.leaf.slots {
		part := &m.parts[slot.key.EntityHash()>>bit%partCount]
		part.leaf.Put(slot.key, slot.item)
		part.count, part.owner = part.count+1, m.owner
	}
	m.leaf = Table[T]{}
}

func (m *Map[T]) join() {
	var joined Table[T]
	m.Leaves(func(leaf *Table[T]) {
		for _, slot := range leaf.slots {
			joined.Put(slot.key, slot.item)
		}
	})
	m.leaf, m.parts = joined, nil
}

// Name makes a key of a text, such as a policy's id.
func Name(text string) value.Value { return value.Entity(value.EntityUID{ID: text}) }
