package symcc

import (
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/symcc/internal/variant"
)

// aim is met by a request whose decision changes when a policy gives way to a variant.
// If the aim is only a reason, it is enough that the policy ceases to be among those that determine the decision.
type aim struct {
	variant.Variant

	*pinned
	isReason bool

	changed  *substitute // nil until the variant is built
	differs  *substitute // Differs as a policy, nil until it is needed
	validity validity
	isMet    bool
	err      error // why it is undecided
}

type validity uint8

const (
	unchecked validity = iota
	valid
	invalid
)

// pinned is what the aims of one policy share.
type pinned struct {
	original        *ast.Policy
	negated         map[*variant.Condition]*substitute
	mayLackEntities bool // the question covers stores that lack entities, so a missing one is a fair cause of a failure
}

// substitute is a policy in place of the original. With no policy, the original is removed.
type substitute struct {
	policy   *ast.Policy
	observer observer
}

func newSubstitute(policy *ast.Policy) *substitute {
	s := &substitute{policy: policy}
	if policy != nil {
		s.observer.add(policy)
	}
	return s
}

// asReason returns the lesser aim for a part of a policy that others make redundant.
func (a *aim) asReason() *aim {
	lesser := &aim{Variant: a.Variant, pinned: a.pinned, isReason: true, changed: a.changed, validity: a.validity}
	lesser.Pins += ", though not alone"
	return lesser
}

// variant builds the variant, which is nil if the policy is removed.
func (a *aim) variant() *ast.Policy {
	if a.changed == nil {
		a.changed = newSubstitute(a.Policy())
	}
	return a.changed.policy
}

func (a *aim) isMetBy(d *draft) bool {
	if a.Action != nil && a.Action != d.stage.Action {
		return false
	}
	if a.changed == nil && a.Condition != nil && !a.isReason {
		return a.isDecisive(a.Condition, d) && a.changesCondition(d)
	}
	a.variant()
	matches, isFair := a.matches(a.changed, d)
	if a.isReason {
		determines := d.seen.matched[a.original] && (a.original.Effect == ast.Forbid || d.isAllowed())
		return isFair && determines && !matches
	}
	return isFair && a.changesDecision(a.changed, matches, d)
}

// changesCondition reports whether the variant gives its condition the other value.
func (a *aim) changesCondition(d *draft) bool {
	if a.differs == nil {
		a.differs = newSubstitute(&ast.Policy{Conditions: []ast.Condition{{Body: a.Differs}}})
	}
	if differs, _ := a.matches(a.differs, d); !differs || a.Masked == nil {
		return differs
	}
	masked, err := engine.Evaluate(a.Masked(d.mentions()), d.entities, d.request)
	return err == nil && !masked.AsBool()
}

// isDecisive reports whether the decision would change if a condition had the other value.
func (p *pinned) isDecisive(condition *variant.Condition, d *draft) bool {
	decisive, known := d.decisive[condition]
	if !known {
		if p.negated[condition] == nil {
			p.negated[condition] = newSubstitute(condition.Negated())
		}
		matches, isFair := p.matches(p.negated[condition], d)
		decisive = isFair && p.changesDecision(p.negated[condition], matches, d)
		if d.decisive == nil {
			d.decisive = map[*variant.Condition]bool{}
		}
		d.decisive[condition] = decisive
	}
	return decisive
}

// matches runs a substitute. It is not fair if it fails for an entity that a complete store would have.
func (p *pinned) matches(s *substitute, d *draft) (matches, isFair bool) {
	if s.policy == nil {
		return false, true
	}
	seen, err := s.observer.observe(d.entities, d.request)
	failure := seen.failed[s.policy]
	return seen.matched[s.policy], err == nil && (failure == nil || failure.Kind != engine.MissingEntity || p.mayLackEntities)
}

func (p *pinned) changesDecision(s *substitute, matches bool, d *draft) bool {
	counts := d.matches
	if d.seen.matched[p.original] {
		counts[p.original.Effect]--
	}
	if matches {
		counts[s.policy.Effect]++
	}
	return (counts[ast.Permit] > 0 && counts[ast.Forbid] == 0) != d.isAllowed()
}

// flipsEffect reports whether the variant has the other effect, and so changes a decision wherever the policy matches
// and no other forbid does.
func (a *aim) flipsEffect() bool {
	return a.changed != nil && a.changed.policy != nil && a.changed.policy.Effect != a.original.Effect
}

// isHinderedBy reports whether another policy of this effect must not match.
func (a *aim) isHinderedBy(effect ast.Effect) bool {
	if effect == ast.Forbid {
		return !a.isReason || a.original.Effect == ast.Permit
	}
	return a.original.Effect == ast.Permit && !a.isReason && !a.flipsEffect()
}

// needsPermit reports whether some permit must match.
func (a *aim) needsPermit() bool {
	return a.original.Effect == ast.Forbid && !a.isReason && !a.flipsEffect()
}
