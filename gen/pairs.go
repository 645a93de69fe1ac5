package gen

import (
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/policy"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// Size says how large the cases of [Pairs] are.
type Size uint8

// The sizes.
const (
	Small Size = iota // shallow policies, most often one or two, and few entity types
	Large             // as in WellTyped
)

// Pairs generates two policy sets that validate, Policies and Other, for an analysis to compare. They differ by
// rewrites that keep the meaning, by a small change that does not, or by a law that may hold. Their first policies
// correspond, and are where they most often differ. Some small pairs have up to twelve policies, and share most of them.
// A quarter have a plain policy for each of up to seventy users, and differ for one user at most in each action.
//
// The store and the requests conform, the store holds every entity referred to, and no character is past U+2FFFF.
func Pairs(size Size) *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		if size == Small && d.Chance(25) {
			return crowdPair(d)
		}
		theme := d.Weighted(56, 26, 9, 9)
		const noLaw, anyLaw, hierarchyLaw, patternLaw = 0, 1, 2, 3
		w := world.New(d, world.Options{Solvable: true, Small: size == Small && theme != hierarchyLaw, Requests: requestsPerCase})
		c, b := caseOf(d, w), policy.New(d, w)
		count, deepest := d.Weighted(0, 3, 1), 1
		if size == Large {
			count, deepest = d.Between(1, 4), 3
		}
		if size == Small && d.Chance(25) {
			count, deepest = d.Between(5, 12), 0
		}
		var changed *ast.Policy
		if theme != noLaw {
			var first *ast.Policy
			first, changed = [...]func() (*ast.Policy, *ast.Policy){anyLaw: b.Law, hierarchyLaw: b.HierarchyLaw, patternLaw: b.PatternLaw}[theme]()
			policy.Append(d, &c.Policies, first)
			changed.ID, changed.Annotations = first.ID, first.Annotations
			if count > 1 && d.Chance(40) {
				first.Effect, changed.Effect = ast.Forbid, ast.Forbid
			}
		}
		for len(c.Policies.Policies) < count {
			b.Add(&c.Policies, d.Between(0, deepest))
		}
		if changed == nil && count > 1 && d.Chance(30) { // so that what changes is often a forbid
			c.Policies.Policies[0].Effect = ast.Forbid
		}
		d.NextPart()
		c.Other = ast.PolicySet{Policies: slices.Clone(c.Policies.Policies), Links: c.Policies.Links}
		if changed != nil {
			c.Other.Policies[0] = changed
		} else {
			vary(d, b, &c.Other)
		}
		return c
	})
}

func vary(d *dice.Dice, b *policy.Builder, set *ast.PolicySet) {
	change := func(how func(*ast.Policy) *ast.Policy) {
		i := dice.Pick(d, 0, d.Below(len(set.Policies)))
		set.Policies[i] = how(set.Policies[i])
	}
	if d.Coin() {
		change(b.Alter)
	}
	for range d.Between(1, 3) {
		change(b.Restate)
	}
	switch d.Weighted(12, 2, 2, 2, 4) {
	case 1:
		b.Add(set, 0)
	case 2: // a copy, or a policy that is much like one
		if p := dice.Pick(d, set.Policies...); !p.IsTemplate() {
			policy.Append(d, set, dice.Pick(d, b.Restate, b.Alter)(p))
		}
	case 3: // a link written out
		if n := len(set.Links); n > 0 {
			active, err := set.Linked()
			if err != nil {
				panic(fmt.Sprint("gen: a generated link is bad: ", err))
			}
			set.Links = set.Links[:n-1]
			policy.Append(d, set, active[len(active)-1])
		}
	case 4: // a new forbid, which is much like a policy and so often meets it
		if p := dice.Pick(d, set.Policies...); !p.IsTemplate() {
			forbid := b.Alter(p)
			forbid.Effect = ast.Forbid
			policy.Append(d, set, forbid)
		}
	}
}
