package slicing

import (
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// A search keeps this many plans. Past that it starts again, so requests with ever new actions cannot fill the memory.
const maxPlans = 256

// plan is what is left of an index once the action is known. It depends on nothing else in a request.
type plan struct {
	entries []*Entry // those whose scope names no principal and no resource
	forks   []*fork  // the ways to the others
	action  value.EntityUID
}

// plans is the plans for the actions met so far, in one version of an index and one store.
type plans struct {
	byAction        table.Table[*plan]
	version, serial uint64
	all             []*plan // those in the table, then spare ones
}

func (s *Search) planFor(x *Index) *plan {
	p := &s.plans
	if p.version != x.version || p.serial != s.Env.Store.Serial() {
		p.version, p.serial = x.version, s.Env.Store.Serial()
		p.forget()
	}
	if known := p.byAction.Get(s.Env.Vars[eval.Action].Ref); known != nil {
		return *known
	}
	made := p.add(&s.Env.Vars[eval.Action])
	s.fill(made, x)
	return made
}

// forget makes every plan a spare one, which keeps no old policy alive.
func (p *plans) forget() {
	for _, old := range p.all[:p.byAction.Len()] {
		clear(old.entries)
		clear(old.forks)
		*old = plan{entries: old.entries[:0], forks: old.forks[:0]}
	}
	p.byAction.Clear()
}

// add returns an empty plan, filed under the action.
func (p *plans) add(action *eval.Var) *plan {
	if p.byAction.Len() == maxPlans {
		p.forget()
	}
	if p.byAction.Len() == len(p.all) {
		p.all = append(p.all, new(plan))
	}
	added := p.all[p.byAction.Len()]
	key := action.Ref
	if action.Entity == nil { // the reference points into the request, which the next one overwrites
		added.action = key.AsEntity()
		key = value.EntityAt(&added.action)
	}
	p.byAction.Put(key, added)
	return added
}

// fill follows the forks on the action, and leaves the others in the plan.
func (s *Search) fill(p *plan, x *Index) {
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
