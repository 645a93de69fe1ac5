// Package slicing indexes policies by the entities in their scopes, so that a request meets only those whose scope it fits.
//
// The index is a tree. Each == or in of a policy's scope is one step down it, so the index itself decides them.
// The action comes first. Of the principal and the resource, one under == comes before one under in, since
// it takes one look-up and not one for each ancestor.
package slicing

import (
	"slices"
	"sync/atomic"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Index is a set of entries. The zero Index is empty.
type Index struct {
	root    node
	version uint64 // no index with other content has the same
}

var versions atomic.Uint64

type node struct {
	sieve   sieve
	entries []*Entry // those whose scope has no more steps
	forks   []fork   // at most one for each test
}

// test is what a step asks: whether a variable is equal to an entity, or in it.
type test struct {
	variable uint8
	in       bool
}

// fork is the children of a node that one test leads to, by their entity.
type fork struct {
	test
	children table.Table[node]
}

// Add files an entry.
func (x *Index) Add(entry *Entry) {
	x.update(entry, func(end *node) {
		if last := len(end.entries) - 1; last < 0 || end.entries[last] != entry { // an action may be listed twice
			end.entries = append(end.entries, entry)
		}
	})
}

// Remove takes an entry out.
func (x *Index) Remove(entry *Entry) {
	x.update(entry, func(end *node) {
		if at := slices.Index(end.entries, entry); at >= 0 {
			end.entries = slices.Delete(end.entries, at, at+1)
		}
	})
}

func (x *Index) update(entry *Entry, change func(end *node)) {
	path := entry.steps()
	x.root.update(path[:], change)
	x.version = versions.Add(1)
}

// update changes each node that the steps end at. It makes the nodes on the way, and prunes those left empty.
func (n *node) update(path []step, change func(end *node)) {
	defer func() { n.sieve = sieveOf(n) }()
	if len(path) == 0 {
		change(n)
		return
	}
	first, rest := path[0], path[1:]
	if first.op == ast.ScopeAny {
		n.update(rest, change)
	}
	for i := range first.entities {
		n.updateChild(test{first.variable, first.op != ast.ScopeEq}, &first.entities[i], rest, change)
	}
}

func (n *node) updateChild(t test, uid *value.EntityUID, path []step, change func(end *node)) {
	at := slices.IndexFunc(n.forks, func(f fork) bool { return f.test == t })
	if at < 0 {
		at, n.forks = len(n.forks), append(n.forks, fork{test: t})
	}
	children, key := &n.forks[at].children, value.EntityAt(uid)
	child := children.Get(key)
	if child == nil {
		child = children.Put(key, node{})
	}
	if child.update(path, change); len(child.entries) > 0 || len(child.forks) > 0 {
		return
	}
	if children.Delete(key); children.Len() == 0 {
		n.forks = slices.Delete(n.forks, at, at+1)
	}
}
