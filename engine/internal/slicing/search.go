package slicing

import (
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// With so few keys, asking about each beats listing the ancestors.
const fewKeys = tuning.FewKeys

// Search finds the entries that fit a request, and keeps its working memory for the next. It serves one goroutine.
type Search struct {
	Env eval.Env

	plans    plans
	reached  []*node
	found    []*Entry
	listed   []*store.Entity
	ancestry [3]ancestry // by variable
}

// ancestry is a variable's entity and its ancestors, listed when first needed.
type ancestry struct {
	runs   []store.Run
	count  int // 0 until then
	buffer []store.Run
}

// Request is the entities of a request.
type Request struct{ Principal, Action, Resource *value.EntityUID }

// begin puts the entities in Env, whose request has just begun.
func (s *Search) begin(x *Index, r Request) *plan {
	s.Env.Set(eval.Principal, r.Principal)
	s.Env.Set(eval.Resource, r.Resource)
	return s.planFor(x, r.Action)
}

// Slice sets the entities of a request that has begun in Env, and returns the entries whose scope's == and in it meets, in no order.
// One that lists several actions may come more than once. The result is valid until the next call, and must not be changed.
func (s *Search) Slice(x *Index, r Request) []*Entry {
	plan := s.begin(x, r)
	if len(plan.forks) == 0 {
		return plan.entries
	}
	s.ancestry[eval.Principal].count, s.ancestry[eval.Resource].count = 0, 0
	s.reached = s.reached[:0]
	for _, fork := range plan.forks {
		s.follow(fork)
	}
	s.found = s.found[:0]
	for next := 0; next < len(s.reached); next++ { //nolint:intrange // the list grows on the way
		n := s.reached[next]
		for _, entry := range n.entries { //nolint:staticcheck // for the usual one or none, a loop beats a call to copy
			s.found = append(s.found, entry)
		}
		for i := range n.forks {
			s.follow(&n.forks[i])
		}
	}
	if len(s.found) == 0 {
		return plan.entries
	}
	s.found = append(s.found, plan.entries...)
	return s.found
}

// follow reaches the children whose test the request passes.
// For in, it goes through the variable's ancestors or through the keys, whichever are fewer.
func (s *Search) follow(f *fork) {
	variable := &s.Env.Vars[f.variable]
	entity, ancestors := variable.Entity, &s.ancestry[f.variable]
	if !f.in && f.variable != eval.Action { // what follows from the action is kept for other requests, so it is not sifted
		s.reach(f.children.Leaf(variable.Ref).GetUnless(variable.Ref, func(child *node) bool { return child.sieve.stops(&s.Env) }))
		return
	}
	if !f.in || entity == nil {
		s.reach(f.children.Get(variable.Ref))
		return
	}
	if f.children.Len() > fewKeys && ancestors.list(&s.Env.Walker, entity) <= f.children.Len() {
		for _, run := range ancestors.runs {
			for _, ancestor := range s.Env.Store.Numbered(run, &s.listed) {
				s.reach(f.children.Get(ancestor.Ref))
			}
		}
		return
	}
	if keys := f.children.Whole(); keys != nil {
		s.reachAncestors(keys, entity, ancestors)
	} else {
		f.children.Leaves(func(keys *table.Table[node]) { s.reachAncestors(keys, entity, ancestors) })
	}
}

// reachAncestors asks of each key whether the entity is in it.
func (s *Search) reachAncestors(keys *table.Table[node], entity *store.Entity, ancestors *ancestry) {
	for i, hash := range keys.Hashes() {
		if entity.MayBeIn(hash) {
			if key, child := keys.At(i); ancestors.has(&s.Env.Walker, entity, s.Env.Store.Lookup(key)) {
				s.reach(child)
			}
		}
	}
}

func (s *Search) reach(n *node) {
	if n != nil {
		s.reached = append(s.reached, n)
	}
}

// list lists the entity's ancestors, once for a request, and returns how many they are.
func (a *ancestry) list(walker *store.Walker, entity *store.Entity) int {
	if a.count == 0 {
		a.runs = walker.Ancestry(entity, &a.buffer)
		for _, run := range a.runs {
			a.count += int(run.Last-run.First) + 1
		}
	}
	return a.count
}

func (a *ancestry) has(walker *store.Walker, entity, key *store.Entity) bool {
	switch {
	case key == nil:
		return false
	case a.count > 0:
		return store.Within(a.runs, key)
	default:
		return walker.In(entity, key)
	}
}
