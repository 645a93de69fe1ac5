package symcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/symcc/internal/merge"
)

// localComparison compares the two versions in one environment.
type localComparison struct {
	*comparer
	*Difference

	e        *environment
	policies [2][]*ast.Policy
	restated [2]map[*ast.Policy]merge.Restated // across schemas, where each of the policies comes from
}

func (c *localComparison) spansSchemas() bool { return c.merged != nil && c.has(0) && c.has(1) }

// gather lists each version's policies. It fails if one has no meaning in the merged schema.
func (c *localComparison) gather() error {
	for i, v := range c.versions {
		if !c.has(i) {
			continue
		}
		own := c.key().in(v.schema.Schema)
		if !c.spansSchemas() {
			c.policies[i] = v.byAction[own.Action]
			continue
		}
		reached := slices.DeleteFunc(slices.Clone(v.byAction[own.Action]), func(policy *ast.Policy) bool {
			return !mayMatch(v.schema.Schema, policy, own)
		})
		restated, err := c.merged.Restate(reached, i, c.e.Environment)
		if failure, failed := errors.AsType[*merge.Error](err); failed {
			return fmt.Errorf("policy %s %w", nameOf(v.written[failure.Policy]), failure.Cause)
		}
		c.restated[i] = map[*ast.Policy]merge.Restated{}
		for _, each := range restated {
			c.policies[i], c.restated[i][each.Policy] = append(c.policies[i], each.Policy), each
		}
	}
	return nil
}

// written returns a policy or template as it stands in version i's file.
func (c *localComparison) written(i int, policy *ast.Policy) *ast.Policy {
	policy = c.versions[i].written[cmp.Or(c.restated[i][policy].Original, policy)]
	return cmp.Or(c.template[policy], policy)
}

// decide finds the shift in each direction, or the reason why one is unknown.
func (c *localComparison) decide(ctx context.Context) error {
	change := newChange(c.e, c.policies[0], c.policies[1])
	alike, err := change.settles(ctx, c.session, same)
	if alike || err != nil {
		return err
	}
	c.e.admit(c.policies[:]...)
	for side, shift := range []**Shift{&c.Narrower, &c.Wider} {
		*shift, err = c.shift(ctx, change, side)
		switch {
		case errors.Is(err, ErrNoAnswer) || errors.Is(err, errUnsettled):
			c.Reason = err
		case err != nil:
			return err
		}
	}
	return c.e.err
}

// shift finds what only one side allows, and each change to a policy that is a cause. It is nil if there is nothing.
func (c *localComparison) shift(ctx context.Context, change *change, side int) (*Shift, error) {
	var shift Shift
	var unanswered []error
	goals := change.allowedOnlyBy(side)
	if len(goals) == 0 {
		c.folded()
	}
	// Where a solution may give no real input, it makes a cause only once it has given one.
	needsReplay := c.spansSchemas() && c.merged.HasDetours()
	for _, g := range goals {
		if len(unanswered) == maxUnanswered {
			break
		}
		found, err := c.find(ctx, c.e, g)
		if found != nil && (shift.Example == nil || needsReplay) {
			var example *Counterexample
			example, err = c.example(c.plain(ctx, found), side)
			shift.Example = cmp.Or(shift.Example, example)
		}
		switch {
		case errors.Is(err, ErrNoAnswer) || errors.Is(err, errUnsettled):
			unanswered = append(unanswered, err)
		case err != nil:
			return nil, err
		case found != nil:
			if cause := c.cause(change, side, found); !slices.Contains(shift.Causes, cause) {
				shift.Causes = append(shift.Causes, cause)
			}
		}
	}
	if shift.Example == nil {
		return nil, cmp.Or(unanswered...)
	}
	return &shift, nil
}

// cause pairs the policy that makes one side allow a solution with its other version, if it seems to have one.
func (c *localComparison) cause(change *change, side int, found *solution) Cause {
	policy := found.goal.match
	owner, candidates := side, change.own[1-side].permits
	switch {
	case c.restated[1-side][policy].IsRefusal: // the other schema refuses the input, and a permit reaches it
		permits := change.sets[side].permits
		policy = permits[slices.IndexFunc(permits, func(p *ast.Policy) bool { return found.seen.matched[p] })]
	case policy.Effect == ast.Forbid:
		owner, candidates = 1-side, change.own[side].forbids
	}
	var pair [2]*ast.Policy
	pair[owner] = c.written(owner, policy)
	best := 0
	for _, candidate := range candidates {
		if c.restated[1-owner][candidate].IsRefusal {
			continue
		}
		other := c.written(1-owner, candidate)
		if score := likeness(pair[owner], other); score > best {
			best, pair[1-owner] = score, other
		}
	}
	return Cause{pair[0], pair[1]}
}

// likeness is above zero if two policies seem to be versions of one. An id that comes from a policy's position is the weakest sign.
func likeness(a, b *ast.Policy) int {
	sameScope := func(a, b ast.Scope) bool {
		return a.Is == b.Is && a.Op == b.Op && a.Entity == b.Entity && slices.Equal(a.List, b.List)
	}
	score := 0
	if a.ID == b.ID {
		score++
	}
	if hasOwnID(a) && hasOwnID(b) {
		return 4 * score
	}
	if sameScope(a.Principal, b.Principal) && sameScope(a.Action, b.Action) && sameScope(a.Resource, b.Resource) {
		score += 2
	}
	return score
}

func hasOwnID(policy *ast.Policy) bool {
	return slices.ContainsFunc(policy.Annotations, func(annotation ast.Annotation) bool { return annotation.Key == "id" })
}
