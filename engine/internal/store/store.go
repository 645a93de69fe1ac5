// Package store holds entities, and answers whether one is in another.
//
// The full closure of a hierarchy can be quadratic, so it is not kept. Entities are numbered in the order in which
// a depth-first walk up the parents leaves them, which puts an entity's ancestors in a few runs of numbers: a chain
// needs one. An entity keeps its runs while they are few for its number of parents. One that would need more keeps
// none, and a query walks up from it to the ancestors that do.
package store

import (
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Store is an immutable set of entities. The zero Store is empty.
type Store struct {
	byRef    table.Table[Entity]
	byNumber []*Entity
}

// Entity is an entity that is declared, or only referred to.
type Entity struct {
	Ref      value.Value // points at uid, so that references within a store compare by address
	Attrs    value.Value
	Declared bool
	number   int32
	runs     []Run // itself and its ancestors; nil if they are too scattered
	Tags     value.Value
	Parents  []*Entity
	uid      value.EntityUID
}

// Lookup returns the entity that a reference names, or nil if the store has never heard of it.
func (s *Store) Lookup(ref value.Value) *Entity { return s.byRef.Get(ref) }

// Numbered returns the entities of a run.
func (s *Store) Numbered(run Run) []*Entity { return s.byNumber[run.First : run.Last+1] }
