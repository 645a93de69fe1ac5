package slicing

import (
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
)

// Loading is a [Search] whose Env has a Source. It goes down the index in rounds, as the ancestors of the principal and of
// the resource arrive. It asks for each just when an evaluation of every policy's scope from left to right would.
type Loading struct {
	Search

	waiting []*fork // tests of `in` on a variable that is not loaded
}

// Start is [Search.Slice] for the entries whose scope is met as far as is known. The result is valid until the next call.
func (l *Loading) Start(x *Index, r Request) []*Entry {
	plan := l.begin(x, r)
	principal := &l.Env.Vars[eval.Principal]
	if principal.Entity == nil && x.principalIn.allow(principal.Ref.AsEntity().Type, "") {
		l.Env.Source.Want(principal.Ref)
	}
	l.ancestry[eval.Principal].count, l.ancestry[eval.Resource].count = 0, 0
	l.waiting = append(l.waiting[:0], plan.forks...)
	l.found = append(l.found[:0], plan.entries...)
	return l.descend()
}

// Resume returns the further entries that the entities which have been loaded since lead to.
func (l *Loading) Resume() []*Entry {
	l.found = l.found[:0]
	return l.descend()
}

func (l *Loading) descend() []*Entry {
	stillWaiting := 0
	for next := 0; next < len(l.waiting); next++ { // the list grows on the way
		f := l.waiting[next]
		l.reached = l.reached[:0]
		if !l.followIfLoaded(f) {
			l.waiting[stillWaiting] = f
			stillWaiting++
		}
		for _, n := range l.reached {
			l.found = append(l.found, n.entries...)
			for i := range n.forks {
				l.waiting = append(l.waiting, &n.forks[i])
			}
		}
	}
	l.waiting = l.waiting[:stillWaiting]
	return l.found
}

func (l *Loading) followIfLoaded(f *fork) bool {
	vars := &l.Env.Vars
	variable := &vars[f.variable]
	if !f.in || variable.Entity != nil {
		l.follow(f)
		return true
	}
	loaded := l.Env.Source.Get(variable.Ref)
	switch {
	case loaded == nil:
		if f.types.allow(vars[eval.Principal].Ref.AsEntity().Type, vars[eval.Resource].Ref.AsEntity().Type) {
			l.Env.Source.Want(variable.Ref)
		}
		return false
	case loaded.Within.Len() <= f.children.Len():
		for i := range loaded.Within.Len() {
			ancestor, _ := loaded.Within.At(i)
			l.reach(f.children.Get(ancestor))
		}
	default:
		f.children.Leaves(func(keys *table.Table[node]) {
			for i := range keys.Len() {
				if key, child := keys.At(i); loaded.Within.Get(key) != nil {
					l.reach(child)
				}
			}
		})
	}
	return true
}
