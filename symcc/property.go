package symcc

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
)

// Property is something that may be true of policies for every request.
type Property string

// The properties. A policy matches a request if its scope and conditions are true, whatever its effect.
const (
	NeverErrors   Property = "never-errors"   // no policy of the set fails to evaluate
	AlwaysMatches Property = "always-matches" // each policy of the set matches every request
	NeverMatches  Property = "never-matches"  // no policy of the set matches any request

	MatchesEquivalent Property = "matches-equivalent" // two policies match the same requests
	MatchesImplies    Property = "matches-implies"    // the second policy matches every request that the first does
	MatchesDisjoint   Property = "matches-disjoint"   // no request matches both policies

	AlwaysAllows Property = "always-allows" // the set allows every request
	AlwaysDenies Property = "always-denies" // the set allows no request

	Equivalent Property = "equivalent" // two sets allow the same requests
	Implies    Property = "implies"    // the second set allows every request that the first does
	Disjoint   Property = "disjoint"   // no request is allowed by both sets
)

// Properties returns all the properties.
func Properties() []Property {
	return []Property{
		NeverErrors, AlwaysMatches, NeverMatches, MatchesEquivalent, MatchesImplies, MatchesDisjoint,
		AlwaysAllows, AlwaysDenies, Equivalent, Implies, Disjoint,
	}
}

// Compares reports whether the property is about two policies or sets.
func (p Property) Compares() bool { return slices.Contains(comparisons, meanings[p].relation) }

// A property is a relation between what is observed of one or two subjects.
type meaning struct {
	observation observation
	relation    relation
}

var meanings = map[Property]meaning{
	NeverErrors: {fails, never}, AlwaysMatches: {matches, always}, NeverMatches: {matches, never},
	MatchesEquivalent: {matches, same}, MatchesImplies: {matches, within}, MatchesDisjoint: {matches, apart},
	AlwaysAllows: {allows, always}, AlwaysDenies: {allows, never},
	Equivalent: {allows, same}, Implies: {allows, within}, Disjoint: {allows, apart},
}

type observation uint8

const (
	fails   observation = iota // of a policy
	matches                    // of a policy
	allows                     // of a set
)

// in reads the observation from the engine's response to the subject.
func (o observation) in(response engine.Response) bool {
	switch o {
	case fails:
		return len(response.Errors) > 0
	case matches:
		return len(response.Determining) > 0
	default:
		return response.Decision == engine.Allow
	}
}

type relation uint8

const (
	always relation = iota
	never
	same
	within
	apart
)

var comparisons = []relation{same, within, apart}

// violation says that the relation fails. Only a comparison uses b.
func (r relation) violation(t *term.Table, a, b *term.Term) *term.Term {
	switch r {
	case always:
		return t.Not(a)
	case never:
		return a
	case same:
		return t.Not(t.Eq(a, b))
	case within:
		return t.And(a, t.Not(b))
	default:
		return t.And(a, b)
	}
}

// holds is the relation itself. Replay uses it, and so does not depend on violation.
func (r relation) holds(a, b bool) bool {
	return [...]bool{always: a, never: !a, same: a == b, within: !a || b, apart: !a || !b}[r]
}
