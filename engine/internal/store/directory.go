package store

import (
	"github.com/heartwood-authz/heartwood/engine/internal/digest"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// directory finds entities by name. Every request asks it three times, so it is made for that alone:
// an entity holds its own key, none is ever removed, and the first slot tried is nearly always the right one.
type directory struct {
	slots []*Entity // linear probing, at most a quarter full; the length is 0 or a power of two
	all   []*Entity // in the order of their coming, which is also about that of their addresses

	changes *changes // nil in a store as it was built; otherwise it answers in place of the slots
}

// Lookup returns the entity that a reference names, or nil if the store has never heard of it.
func (d *directory) Lookup(ref value.Value) *Entity {
	if d.changes != nil {
		return d.changes.lookup(ref)
	}
	hash, mask := ref.EntityHash(), uint64(len(d.slots)-1)
	for at := hash & mask; at < uint64(len(d.slots)) && d.slots[at] != nil; at = (at + 1) & mask {
		if e := d.slots[at]; e.Ref == ref || e.Ref.Equal(ref) {
			return e
		}
	}
	return nil
}

// Find is Lookup for a name that has not been hashed.
func (d *directory) Find(uid *value.EntityUID) *Entity {
	hash, words, short := digest.Of(uid.Type, uid.ID)
	if d.changes != nil {
		return d.changes.find(uid, hash, &words, short)
	}
	if len(d.slots) > 0 { // the usual case, without another call
		e := d.slots[hash&uint64(len(d.slots)-1)]
		if e == nil || e.matches(uid, &words) && (short || e.uid == *uid) {
			return e
		}
	}
	return d.probe(uid, hash, &words, short)
}

func (d *directory) probe(uid *value.EntityUID, hash uint64, words *digest.Words, short bool) *Entity {
	mask := uint64(len(d.slots) - 1)
	for at := hash & mask; at < uint64(len(d.slots)) && d.slots[at] != nil; at = (at + 1) & mask {
		e := d.slots[at]
		if e.matches(uid, words) && (short || e.uid == *uid) {
			return e
		}
	}
	return nil
}

// matches reports whether the entity has the name, if that is short, or else whether it may have.
func (e *Entity) matches(uid *value.EntityUID, words *digest.Words) bool {
	return e.words.Equal(words) && len(e.uid.Type) == len(uid.Type) && len(e.uid.ID) == len(uid.ID)
}

// add adds an entity whose name is new.
func (d *directory) add(entity *Entity) {
	d.all = append(d.all, entity)
	if 4*len(d.all) <= len(d.slots) {
		d.place(entity)
		return
	}
	d.slots = make([]*Entity, max(32, 2*len(d.slots)))
	for _, e := range d.all {
		d.place(e)
	}
}

func (d *directory) place(entity *Entity) {
	mask := uint64(len(d.slots) - 1)
	at := entity.Ref.EntityHash() & mask
	for d.slots[at] != nil {
		at = (at + 1) & mask
	}
	d.slots[at] = entity
}
