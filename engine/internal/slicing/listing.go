package slicing

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
)

// Listing decides requests that differ only in their principal, or only in their resource. What they share is done once.
type Listing struct {
	Search

	sought    int
	residuals [2][]eval.Condition // by effect, of the entries whose scope does not name an entity for the sought variable
	forks     []*fork             // the ways to the others

	withErrors []residual // in the place of residuals, for [Listing.Try]
	failed     []*Entry
}

type residual struct {
	entry *Entry
	eval.Condition
}

// Open leaves a variable of the request in Env open, and goes as far down the index as is possible without it.
func (l *Listing) Open(x *Index, sought int) {
	l.open(x, sought, func(entry *Entry) {
		if left := entry.Conjuncts.Residual(&l.Env); left != nil {
			l.residuals[entry.Effect] = append(l.residuals[entry.Effect], left)
		}
	})
}

// OpenWithErrors is [Listing.Open] for [Listing.Try].
func (l *Listing) OpenWithErrors(x *Index, sought int) {
	l.open(x, sought, func(entry *Entry) {
		if left := entry.Conjuncts.ResidualWithErrors(&l.Env); left != nil {
			l.withErrors = append(l.withErrors, residual{entry, left})
		}
	})
}

func (l *Listing) open(x *Index, sought int, reach func(*Entry)) {
	l.sought = sought
	l.Env.Open(sought)
	l.reached = append(l.reached, &x.root)
	for next := 0; next < len(l.reached); next++ { //nolint:intrange // the list grows on the way
		n := l.reached[next]
		for _, entry := range n.entries {
			reach(entry)
		}
		for i := range n.forks {
			if f := &n.forks[i]; int(f.variable) == sought {
				l.forks = append(l.forks, f)
			} else {
				l.follow(f)
			}
		}
	}
}

// Allowed returns the ids of the store's entities of a type that are allowed in the open place, in no order.
func (l *Listing) Allowed(entityType string) (ids []string) {
	permits, forbids, env := l.residuals[ast.Permit], l.residuals[ast.Forbid], &l.Env
	if len(permits) == 0 && len(l.forks) == 0 {
		return nil
	}
	l.reached = l.reached[:0]
	for candidate := range env.Store.OfType(entityType) {
		env.Vary(candidate)
		if len(l.forks) > 0 {
			l.descend()
		}
		permitted := anyHolds(permits, env) || len(l.reached) > 0 && l.reaches(ast.Permit)
		if permitted && !anyHolds(forbids, env) && !l.reaches(ast.Forbid) {
			if len(ids) == cap(ids) {
				ids = slices.Grow(ids, len(ids)+1) // append would grow a long list by only a quarter
			}
			ids = append(ids, candidate.Ref.AsEntity().ID)
		}
	}
	return ids
}

// Try decides the request with an entity in the open place, and returns the entries that meet an error, each once.
// Those are valid until the next call.
func (l *Listing) Try(candidate *store.Entity) (allowed bool, failed []*Entry) {
	l.Env.Vary(candidate)
	l.failed = l.failed[:0]
	var satisfied [2]bool // by effect
	note := func(entry *Entry, verdict eval.Verdict) {
		satisfied[entry.Effect] = satisfied[entry.Effect] || verdict == eval.Yes
		if verdict == eval.Failed {
			l.failed = append(l.failed, entry)
		}
	}
	for _, left := range l.withErrors {
		note(left.entry, left.Condition(&l.Env))
	}
	l.descend()
	for _, n := range l.reached {
		for _, entry := range n.entries {
			note(entry, entry.Condition(&l.Env))
		}
	}
	if len(l.failed) > 1 {
		slices.SortFunc(l.failed, func(a, b *Entry) int { return a.Order - b.Order })
		l.failed = slices.Compact(l.failed)
	}
	return satisfied[ast.Permit] && !satisfied[ast.Forbid], l.failed
}

func anyHolds(residuals []eval.Condition, env *eval.Env) bool {
	for _, residual := range residuals {
		if residual(env) == eval.Yes {
			return true
		}
	}
	return false
}

// descend goes the rest of the way down the index, for the entity that is in the open place.
func (l *Listing) descend() {
	l.ancestry[l.sought].count = 0
	l.reached = l.reached[:0]
	for _, f := range l.forks {
		l.follow(f)
	}
	for next := 0; next < len(l.reached); next++ { //nolint:intrange // the list grows on the way
		n := l.reached[next]
		for i := range n.forks {
			l.follow(&n.forks[i])
		}
	}
}

// reaches reports whether descend has led to a policy with the effect that is satisfied.
func (l *Listing) reaches(effect ast.Effect) bool {
	for _, n := range l.reached {
		for _, entry := range n.entries {
			if entry.Effect == effect && entry.Condition(&l.Env) == eval.Yes {
				return true
			}
		}
	}
	return false
}
