package slicing

import (
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
)

// With so few keys, asking about each beats listing the ancestors.
const fewKeys = 2

// Search finds the entries that fit a request, and keeps its working memory for the next. It serves one goroutine.
type Search struct {
	Env eval.Env

	found    []*Entry
	ancestry [len(levels)]ancestry
}

// ancestry is a variable's entity and its ancestors, listed when first needed.
type ancestry struct {
	runs   []store.Run
	count  int // 0 until then
	buffer []store.Run
}

// Slice returns the entries whose scope's == and in the request in Env meets, in no order. One that lists several
// actions may come more than once. The result is valid until the next call.
func (s *Search) Slice(x *Index) []*Entry {
	s.found = s.found[:0]
	for level := range s.ancestry {
		s.ancestry[level].count = 0
	}
	s.visit(x, 0)
	return s.found
}

func (s *Search) visit(x *Index, level int) {
	for ; x != nil; x, level = x.any, level+1 {
		if level == len(levels) {
			for _, entry := range x.entries { //nolint:staticcheck // for the usual one or two, a loop beats a call to copy
				s.found = append(s.found, entry)
			}
			return
		}
		variable := &s.Env.Vars[levels[level]]
		if x.equal.Len() > 0 {
			s.visit(x.equal.Get(variable.Ref), level+1)
		}
		if x.within.Len() > 0 {
			s.visitWithin(x, level, variable)
		}
	}
}

// visitWithin goes through the variable's ancestors or through the keys, whichever are fewer.
func (s *Search) visitWithin(x *Index, level int, variable *eval.Var) {
	if variable.Entity == nil || len(variable.Entity.Parents) == 0 {
		s.visit(x.within.Get(variable.Ref), level+1)
		return
	}
	ancestors := &s.ancestry[level]
	if ancestors.count == 0 && x.within.Len() > fewKeys {
		ancestors.runs = s.Env.Walker.Ancestry(variable.Entity, &ancestors.buffer)
		for _, run := range ancestors.runs {
			ancestors.count += int(run.Last-run.First) + 1
		}
	}
	if 0 < ancestors.count && ancestors.count <= 2*x.within.Len() {
		for _, run := range ancestors.runs {
			for _, ancestor := range s.Env.Store.Numbered(run) {
				if branch := x.within.Get(ancestor.Ref); branch != nil {
					s.visit(branch, level+1)
				}
			}
		}
		return
	}
	slots := x.within.Slots()
	for i := range slots {
		if slots[i].Item != nil && s.descends(variable.Entity, ancestors, s.Env.Store.Lookup(slots[i].Key)) {
			s.visit(slots[i].Item, level+1)
		}
	}
}

func (s *Search) descends(entity *store.Entity, ancestors *ancestry, key *store.Entity) bool {
	switch {
	case key == nil:
		return false
	case ancestors.count > 0:
		return store.Within(ancestors.runs, key)
	default:
		return s.Env.Walker.In(entity, key)
	}
}
