package store

import (
	"github.com/heartwood-authz/heartwood/engine/internal/digest"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// directory finds entities by name. Every request asks it three times, so it is made for that alone:
// an entity holds its own key, and none is ever removed.
type directory struct {
	slots []slot // linear probing, at most half full; the length is a power of two
	count int
}

type slot struct {
	hash   uint64
	entity *Entity // nil in an empty slot
}

// Lookup returns the entity that a reference names, or nil if the store has never heard of it.
func (d *directory) Lookup(ref value.Value) *Entity {
	hash, mask := ref.EntityHash(), uint64(len(d.slots)-1)
	for at := hash & mask; at < uint64(len(d.slots)) && d.slots[at].entity != nil; at = (at + 1) & mask {
		if s := &d.slots[at]; s.hash == hash && (s.entity.Ref == ref || s.entity.uid == ref.AsEntity()) {
			return s.entity
		}
	}
	return nil
}

// Find is Lookup for a name that has not been hashed.
func (d *directory) Find(uid *value.EntityUID) *Entity {
	hash, words, short := digest.Of(uid.Type, uid.ID)
	mask := uint64(len(d.slots) - 1)
	for at := hash & mask; at < uint64(len(d.slots)) && d.slots[at].entity != nil; at = (at + 1) & mask {
		e := d.slots[at].entity
		if d.slots[at].hash != hash {
			continue
		}
		if short && len(e.uid.Type) == len(uid.Type) && len(e.uid.ID) == len(uid.ID) && e.words == words || e.uid == *uid {
			return e
		}
	}
	return nil
}

// add adds an entity whose name is new.
func (d *directory) add(entity *Entity) {
	if d.count++; 2*d.count > len(d.slots) {
		old := d.slots
		d.slots = make([]slot, max(16, 2*len(old)))
		for _, s := range old {
			if s.entity != nil {
				d.place(s)
			}
		}
	}
	var hash uint64
	hash, entity.words, _ = digest.Of(entity.uid.Type, entity.uid.ID)
	d.place(slot{hash, entity})
}

func (d *directory) place(s slot) {
	mask := uint64(len(d.slots) - 1)
	at := s.hash & mask
	for d.slots[at].entity != nil {
		at = (at + 1) & mask
	}
	d.slots[at] = s
}
