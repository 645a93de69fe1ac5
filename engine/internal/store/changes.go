package store

import (
	"cmp"
	"math"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/digest"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// changes is how a store differs from the one that was built. It is immutable too.
//
// A changed entity is a new version with the old number, and a new entity takes the next number. So the runs and filters of
// all other entities stay right, unless an entity that has children gets other parents. That is a move. It does not touch
// the descendants, which may be millions: each is stale from then on, and its ancestors are gathered when they are asked for.
type changes struct {
	built    directory
	versions *trie    // by hash: the latest of each entity that is new or changed
	added    *trie    // by number: the latest of each new one
	ofAdded  *derived // nil if there is no new one
	moves    *moves

	count    int32  // of the numbers in use
	epoch    uint16 // counts the edits that had a move, from 1. What was built is of epoch 0
	writes   int
	replaced int // the weight of the built entities that have a later version
}

// moves is the last move of each entity, in layers, so that an overlay need not copy those below it.
type moves struct {
	sorted []move // by number
	below  *moves
}

type move struct {
	number int32
	epoch  uint16
}

func byNumber(m move, number int32) int { return cmp.Compare(m.number, number) }

func (c *changes) lookup(ref value.Value) *Entity {
	uid := ref.AsEntity()
	if changed := c.versions.get(ref.EntityHash(), &uid); changed != nil {
		return changed
	}
	return c.built.Lookup(ref)
}

func (c *changes) find(uid *value.EntityUID, hash uint64, words *digest.Words, short bool) *Entity {
	if changed := c.versions.get(hash, uid); changed != nil {
		return changed
	}
	return c.built.probe(uid, hash, words, short)
}

// current returns the latest version of an entity. Parents may be earlier ones.
func (c *changes) current(e *Entity) *Entity {
	if changed := c.versions.get(e.Ref.EntityHash(), &e.uid); changed != nil {
		return changed
	}
	return e
}

// stale reports whether the entity or one of its ancestors may have moved since its runs and filter were gathered.
func (c *changes) stale(e *Entity) bool {
	if c.moves == nil || e.epoch == c.epoch {
		return false
	}
	if e.runs == nil {
		return true
	}
	for layer := c.moves; layer != nil; layer = layer.below {
		for _, run := range e.runs {
			at, _ := slices.BinarySearchFunc(layer.sorted, run.First, byNumber)
			for ; at < len(layer.sorted) && layer.sorted[at].number <= run.Last; at++ {
				if layer.sorted[at].epoch > e.epoch {
					return true
				}
			}
		}
	}
	return false
}

// IsChanged reports whether the store was made from another. Only then does [Walker.Place] do anything.
func (s *Store) IsChanged() bool { return s.changes != nil }

// Place returns the entity, which may be nil, with runs and a filter that are right in the store. It may make that in *scratch.
func (w *Walker) Place(s *Store, entity, scratch *Entity) *Entity {
	if s.changes == nil {
		return entity
	}
	return w.gather(s.changes, entity, scratch)
}

func (w *Walker) gather(c *changes, entity, scratch *Entity) *Entity {
	// The walk of In needs numbers that fall on the way up, which only those of epoch 0 are sure to.
	if entity == nil || !c.stale(entity) && (entity.runs != nil || entity.epoch == 0) {
		return entity
	}
	const mostKept = tuning.MaxWalkKept // clearing a map costs as much as it ever held
	if w.met == nil || len(w.met) > mostKept {
		w.met = map[int32]bool{}
	}
	clear(w.met)
	runs, all := scratch.runs[:0], filter{}
	w.pending = append(w.pending[:0], entity)
	for next := w.next(); next != nil; next = w.next() {
		if next.runs != nil && !c.stale(next) {
			runs = append(runs, next.runs...)
			for i := range all {
				all[i] |= next.filter[i]
			}
			continue
		}
		word, bits := filterBits(next.Ref.EntityHash())
		runs, all[word] = append(runs, Run{next.number, next.number}), all[word]|bits
		for _, parent := range next.Parents {
			if !w.met[parent.number] {
				w.met[parent.number] = true
				w.pending = append(w.pending, c.current(parent))
			}
		}
	}
	*scratch = *entity
	scratch.runs, scratch.filter = merge(runs), all
	return scratch
}

// Worn reports whether so much has changed that building the store anew would pay: to free old versions, and to shorten
// the list of moves, which each move copies.
func (s *Store) Worn() bool {
	c := s.changes
	if c == nil {
		return false
	}
	moved := 0
	for layer := c.moves; layer != nil; layer = layer.below {
		moved += len(layer.sorted)
	}
	return c.writes > len(s.byNumber)+16 || moved*moved > 64*len(s.byNumber)+64 || c.epoch > math.MaxUint16/2 ||
		s.mostlyReplaced()
}

// Exhausted reports whether the store must be built anew before it can be edited.
func (s *Store) Exhausted() bool { return s.changes != nil && s.changes.epoch == math.MaxUint16 }

// Rebuilt returns a store with the same content that shares no entity with this one.
func (s *Store) Rebuilt() Store {
	var b Builder
	var parents []value.EntityUID
	for entity := range s.Declared {
		parents = entity.AppendParents(parents[:0])
		b.Declare(entity.uid, b.Value(entity.Attrs), b.Value(*entity.Tags), parents)
	}
	rebuilt, _ := b.Build() // it has no cycle
	return rebuilt
}

// AppendParents appends the names of the entity's parents.
func (e *Entity) AppendParents(names []value.EntityUID) []value.EntityUID {
	for _, parent := range e.Parents {
		names = append(names, parent.uid)
	}
	return names
}
