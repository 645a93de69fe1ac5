package slicing

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// A search keeps this many plans. Past that it starts again, so requests with ever new actions cannot fill the memory.
const maxPlans = tuning.MaxPlans

// plan is what follows from a request's action alone. Actions are few, so a request finds its plan by comparing one name,
// and neither hashes the action nor looks for it in the store.
type plan struct {
	action value.EntityUID // a copy
	ref    value.Value     // points at action

	// What is left of the index.
	entries []*Entry // those whose scope names no principal and no resource
	forks   []*fork  // the ways to the others
	filled  bool

	// The action in the store.
	variable eval.Var
	resolved bool
}

// plans is the plans for the actions met so far.
type plans struct {
	recent   [128]*plan // by [slotOf]
	byAction table.Table[*plan]
	all      []*plan // those in the table, then spare ones

	version, serial  uint64  // of the index and the store
	filled, resolved []*plan // those that depend on each
}

// slotOf tells most actions apart by the length of the id and three of its bytes.
func slotOf(id string) int {
	if id == "" {
		return 0
	}
	return len(id) + 3*int(id[0]) + 7*int(id[len(id)/2]) + 13*int(id[len(id)-1])
}

// planFor also sets the action in Env.
func (s *Search) planFor(x *Index, action *value.EntityUID) *plan {
	p := &s.plans
	if p.version != x.version || p.serial != s.Env.Store.Serial() {
		p.expire(x, s.Env.Store.Serial())
	}
	recent := &p.recent[uint(slotOf(action.ID))%uint(len(p.recent))]
	found := *recent
	if found == nil || found.action.ID != action.ID || found.action.Type != action.Type {
		found = p.find(action)
		*recent = found
	}
	if found.resolved {
		s.Env.Vars[eval.Action].Ref, s.Env.Vars[eval.Action].Entity = found.variable.Ref, found.variable.Entity
	} else {
		s.resolve(found)
	}
	if !found.filled {
		s.fill(found, x)
	}
	return found
}

// expire drops what depends on another index or store, so that none of it is used, or kept alive.
func (p *plans) expire(x *Index, serial uint64) {
	if p.serial != serial {
		for _, old := range p.resolved {
			old.variable, old.resolved = eval.Var{}, false
		}
		p.resolved = p.resolved[:0]
	}
	if p.version != x.version || x.hasActionGroups() {
		for _, old := range p.filled {
			old.empty()
		}
		p.filled = p.filled[:0]
	}
	p.version, p.serial = x.version, serial
}

// hasActionGroups reports whether any scope has `action in`, so that a plan depends on the store.
func (x *Index) hasActionGroups() bool {
	for i := range x.root.forks {
		if x.root.forks[i].test == (test{eval.Action, true}) {
			return true
		}
	}
	return false
}

func (p *plan) empty() {
	clear(p.entries)
	clear(p.forks)
	p.entries, p.forks, p.filled = p.entries[:0], p.forks[:0], false
}

// find returns the action's plan, which may be a new and empty one.
func (p *plans) find(action *value.EntityUID) *plan {
	if known := p.byAction.Get(value.EntityAt(action)); known != nil {
		return *known
	}
	if p.byAction.Len() == maxPlans {
		for _, old := range p.all {
			old.empty()
			old.variable, old.resolved = eval.Var{}, false
		}
		p.filled, p.resolved = p.filled[:0], p.resolved[:0]
		p.byAction.Clear()
		clear(p.recent[:])
	}
	if p.byAction.Len() == len(p.all) {
		p.all = append(p.all, new(plan))
	}
	added := p.all[p.byAction.Len()]
	added.action = value.EntityUID{Type: strings.Clone(action.Type), ID: strings.Clone(action.ID)}
	added.ref = value.EntityAt(&added.action)
	p.byAction.Put(added.ref, added)
	return added
}

// resolve finds the action in the store. The plan keeps it, unless its ancestors had to be gathered for this request.
func (s *Search) resolve(p *plan) {
	entity, variable := s.Env.Store.Lookup(p.ref), &s.Env.Vars[eval.Action]
	if variable.Ref, variable.Entity = p.ref, nil; entity != nil {
		s.Env.SetEntity(eval.Action, entity)
	}
	if variable.Entity == entity {
		p.variable, p.resolved = *variable, true
		s.plans.resolved = append(s.plans.resolved, p)
	}
}

// fill follows the forks on the action, and leaves the others in the plan.
func (s *Search) fill(p *plan, x *Index) {
	p.filled, s.plans.filled = true, append(s.plans.filled, p)
	s.ancestry[eval.Action].count = 0
	s.reached = append(s.reached[:0], &x.root)
	for next := 0; next < len(s.reached); next++ { //nolint:intrange // the list grows on the way
		n := s.reached[next]
		p.entries = append(p.entries, n.entries...)
		for i := range n.forks {
			if f := &n.forks[i]; f.variable == eval.Action {
				s.follow(f)
			} else {
				p.forks = append(p.forks, f)
			}
		}
	}
}
