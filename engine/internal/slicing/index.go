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
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Index is a set of entries. The zero Index is empty. A copy of one shares its nodes, so each of the two then needs a new owner.
type Index struct {
	root        node
	version     uint64     // no index with other content has the same
	principalIn typeCounts // the entries with `principal in`, by the principal's type alone
}

var versions atomic.Uint64

type node struct {
	sieve   sieve
	entries []*Entry    // those whose scope has no more steps
	forks   []fork      // at most one for each test
	owner   table.Owner // of the two slices
}

// test is what a step asks: whether a variable is equal to an entity, or in it.
type test struct {
	variable uint8
	in       bool
}

// fork is the children of a node that one test leads to, by their entity.
type fork struct {
	test
	children table.Map[node]
	types    typeCounts // for `resource in`: the entries below
}

// Add files an entry.
func (x *Index) Add(owner table.Owner, entry *Entry) {
	x.update(edit{owner: owner, entry: entry, change: 1})
}

// Remove takes an entry out.
func (x *Index) Remove(owner table.Owner, entry *Entry) {
	x.update(edit{owner: owner, entry: entry, change: -1})
}

// edit adds an entry if its change is 1, and removes it if that is -1.
type edit struct {
	owner  table.Owner
	entry  *Entry
	change int
	types  scopeTypes
}

func (x *Index) update(e edit) {
	if e.entry.types != nil {
		e.types = *e.entry.types
	}
	if e.entry.ops[eval.Principal] == ast.ScopeIn {
		x.principalIn = x.principalIn.with(scopeTypes{principal: e.types.principal}, e.change)
	}
	path := e.entry.steps()
	x.root.update(path[:], &e)
	x.version = versions.Add(1)
}

// update edits each node that the steps end at. It makes the nodes on the way, and prunes those left empty.
func (n *node) update(path []step, e *edit) {
	if n.owner != e.owner {
		n.entries, n.forks, n.owner = slices.Clone(n.entries), slices.Clone(n.forks), e.owner
	}
	switch {
	case len(path) == 0:
		n.updateEntries(e)
	case path[0].op == ast.ScopeAny:
		n.update(path[1:], e)
	default:
		for i := range path[0].entities {
			n.updateChild(test{path[0].variable, path[0].op != ast.ScopeEq}, &path[0].entities[i], path[1:], e)
		}
	}
	n.sieve = sieveOf(n)
}

func (n *node) updateEntries(e *edit) {
	if e.change < 0 {
		n.entries = slices.DeleteFunc(n.entries, func(other *Entry) bool { return other == e.entry })
	} else if last := len(n.entries) - 1; last < 0 || n.entries[last] != e.entry { // an action may be listed twice
		n.entries = append(n.entries, e.entry)
	}
}

func (n *node) updateChild(t test, uid *value.EntityUID, path []step, e *edit) {
	at := slices.IndexFunc(n.forks, func(f fork) bool { return f.test == t })
	if at < 0 {
		at, n.forks = len(n.forks), append(n.forks, fork{test: t})
	}
	f, key := &n.forks[at], value.EntityAt(uid)
	if t == (test{eval.Resource, true}) {
		f.types = f.types.with(e.types, e.change)
	}
	child := f.children.Edit(e.owner, key)
	if child.update(path, e); len(child.entries) > 0 || len(child.forks) > 0 {
		return
	}
	if f.children.Delete(e.owner, key); f.children.Len() == 0 {
		n.forks = slices.Delete(n.forks, at, at+1)
	}
}
