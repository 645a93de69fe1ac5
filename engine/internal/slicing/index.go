// Package slicing indexes policies by the entities in their scopes, so that a request meets only those whose scope it fits.
//
// The index is a tree of three levels: action, principal, resource. At each, a policy is filed under the entity that the
// variable must equal, or be in, or under none. So the index itself decides == and in for the scope.
package slicing

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Entry is a policy, or a link, in an index.
type Entry struct {
	Policy    *ast.Policy
	Condition eval.Condition // what the index does not decide
	Order     int            // its place in a response
}

// Index is a set of entries. The zero Index is empty.
type Index struct {
	any     *Index
	equal   table.Table[Index]
	within  table.Table[Index]
	entries []*Entry // at the last level alone
}

// The variable that each level files by.
var levels = [...]int{eval.Action, eval.Principal, eval.Resource}

func scopes(policy *ast.Policy) []*ast.Scope {
	return []*ast.Scope{&policy.Action, &policy.Principal, &policy.Resource}
}

// Add files an entry, whose policy has no slots.
func (x *Index) Add(entry *Entry) {
	x.update(scopes(entry.Policy), func(leaf *Index) {
		if last := len(leaf.entries) - 1; last < 0 || leaf.entries[last] != entry { // an action may be listed twice
			leaf.entries = append(leaf.entries, entry)
		}
	})
}

// Remove takes an entry out.
func (x *Index) Remove(entry *Entry) {
	x.update(scopes(entry.Policy), func(leaf *Index) {
		if at := slices.Index(leaf.entries, entry); at >= 0 {
			leaf.entries = slices.Delete(leaf.entries, at, at+1)
		}
	})
}

// update changes each leaf that the scopes lead to. It makes the branches on the way, and prunes those left empty.
func (x *Index) update(scopes []*ast.Scope, change func(leaf *Index)) {
	if len(scopes) == 0 {
		change(x)
		return
	}
	switch scope, rest := scopes[0], scopes[1:]; scope.Op {
	case ast.ScopeAny:
		if x.any == nil {
			x.any = &Index{}
		}
		if x.any.update(rest, change); x.any.empty() {
			x.any = nil
		}
	case ast.ScopeEq:
		updateBranch(&x.equal, &scope.Entity, rest, change)
	case ast.ScopeIn:
		updateBranch(&x.within, &scope.Entity, rest, change)
	case ast.ScopeInList:
		for i := range scope.List {
			updateBranch(&x.within, &scope.List[i], rest, change)
		}
	}
}

func updateBranch(branches *table.Table[Index], uid *value.EntityUID, scopes []*ast.Scope, change func(*Index)) {
	key := value.EntityAt(uid)
	branch := branches.Get(key)
	if branch == nil {
		branch = &Index{}
		branches.Put(key, branch)
	}
	if branch.update(scopes, change); branch.empty() {
		branches.Delete(key)
	}
}

func (x *Index) empty() bool {
	return x.any == nil && x.equal.Len() == 0 && x.within.Len() == 0 && len(x.entries) == 0
}
