// Package store holds entities, and answers whether one is in another.
//
// The full closure of a hierarchy can be quadratic, so it is not kept. Entities are numbered in the order in which
// a depth-first walk up the parents leaves them, which puts an entity's ancestors in a few runs of numbers: a chain
// needs one. An entity keeps its runs while they are few for its number of parents. One that would need more keeps
// none, and a query walks up from it to the ancestors that do.
//
// Most answers are no. So each entity also has a Bloom filter of its ancestors, which gives nearly all of those
// from a reference's hash, without looking it up.
//
// A store that is changed shares all this with the one that it came from: see changes.go.
package store

import (
	"iter"

	"github.com/heartwood-authz/heartwood/engine/internal/digest"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Store is an immutable set of entities. The zero Store is empty.
type Store struct {
	directory
	byNumber []*Entity // as it was built
	ofBuilt  *derived
	serial   uint64
}

// Entity is an entity that is declared, or only referred to. Each group of fields fills a cache line.
type Entity struct {
	uid   value.EntityUID
	words digest.Words // of uid

	Ref   value.Value // points at uid, so that references within a store compare by address
	Attrs value.Value

	filter filter // of itself and its ancestors

	runs     []Run // itself and its ancestors; nil if they are too scattered
	Parents  []*Entity
	Tags     *value.Value // nil unless it is declared
	number   int32
	epoch    uint16 // in which its runs and its filter were gathered
	Declared bool
	hasChild bool
}

// Numbered returns the entities of a run, for their names alone. In a changed store it may list them in *buffer.
func (s *Store) Numbered(run Run, buffer *[]*Entity) []*Entity {
	built := int32(len(s.byNumber))
	if run.Last < built {
		return s.byNumber[run.First : run.Last+1]
	}
	listed := append((*buffer)[:0], s.byNumber[min(run.First, built):]...)
	for number := max(run.First, built); number <= run.Last; number++ {
		listed = append(listed, s.changes.added.get(uint64(number), nil))
	}
	*buffer = listed
	return listed
}

// Declared visits the entities that are declared.
func (s *Store) Declared(visit func(*Entity) bool) {
	for _, entity := range s.everyName() {
		if s.changes != nil {
			entity = s.changes.current(entity)
		}
		if entity.Declared && !visit(entity) {
			return
		}
	}
}

// OfType returns the declared entities of one type.
func (s *Store) OfType(name string) iter.Seq[*Entity] {
	return func(yield func(*Entity) bool) {
		for _, entity := range s.everyName() {
			if entity.uid.Type != name {
				continue
			}
			name = entity.uid.Type // most often the rest have this very text, and then no byte need be compared
			if s.changes != nil {
				entity = s.changes.current(entity)
			}
			if entity.Declared && !yield(entity) {
				return
			}
		}
	}
}

// everyName returns some version of each entity.
func (s *Store) everyName() []*Entity {
	if s.changes == nil {
		return s.byNumber
	}
	var buffer []*Entity
	return s.Numbered(Run{0, s.changes.count - 1}, &buffer)
}

// Serial returns a number that no store with other content has.
func (s *Store) Serial() uint64 { return s.serial }
