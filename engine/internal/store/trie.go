package store

import "github.com/heartwood-authz/heartwood/engine/value"

// trie is an immutable map to entities. Each node holds one, and the key's next three bits choose the way down. Nil is empty.
type trie struct {
	key    uint64
	entity *Entity
	bare   *Entity // the entity without its content, once a child has needed that
	below  [8]*trie
}

// get returns the entity under a key, or nil. Keys that are hashes may collide, so with those the name must be given too.
func (t *trie) get(key uint64, name *value.EntityUID) *Entity {
	if found := t.find(key, name); found != nil {
		return found.entity
	}
	return nil
}

func (t *trie) find(key uint64, name *value.EntityUID) *trie {
	for way := key; t != nil; t, way = t.below[way&7], way>>3 {
		if t.key == key && (name == nil || t.entity.uid == *name) {
			return t
		}
	}
	return nil
}

// with returns a trie that has the entity, in place of any earlier version of it.
func (t *trie) with(key uint64, entity *Entity) *trie { return t.put(key, key, entity) }

func (t *trie) put(key, way uint64, entity *Entity) *trie {
	if t == nil {
		return &trie{key: key, entity: entity}
	}
	changed := *t
	if t.entity.number == entity.number {
		changed.entity, changed.bare = entity, nil
	} else {
		changed.below[way&7] = t.below[way&7].put(key, way>>3, entity)
	}
	return &changed
}
