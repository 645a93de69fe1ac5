package symcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// localComparison compares the two versions in one environment.
type localComparison struct {
	*comparer
	*Difference

	e        *environment
	policies [2][]*ast.Policy
	restated map[*ast.Policy]*ast.Policy // the indexed policy for each that was rewritten for the merged schema
}

func (c *localComparison) spansSchemas() bool { return c.merged != nil && c.has(0) && c.has(1) }

// gather lists each version's policies. It fails if one has no meaning in the merged schema.
func (c *localComparison) gather() error {
	c.restated = map[*ast.Policy]*ast.Policy{}
	for i, v := range c.versions {
		if !c.has(i) {
			continue
		}
		own := c.environment(v.schema.Schema)
		if !c.spansSchemas() {
			c.policies[i] = v.byAction[own.Action]
			continue
		}
		for _, policy := range v.byAction[own.Action] {
			if !mayMatch(v.schema.Schema, policy, own) {
				continue
			}
			restated, err := c.merged.Restate(policy, i, c.e.Environment)
			if err != nil {
				return fmt.Errorf("policy %s %w", nameOf(v.written[policy]), err)
			}
			c.policies[i], c.restated[restated] = append(c.policies[i], restated), policy
		}
	}
	return nil
}

// written returns a policy as it stands in version i's file.
func (c *localComparison) written(i int, policy *ast.Policy) *ast.Policy {
	return c.versions[i].written[cmp.Or(c.restated[policy], policy)]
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
		case errors.Is(err, ErrNoAnswer):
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
	for _, g := range goals {
		if len(unanswered) == mostUnanswered {
			break
		}
		found, err := c.find(ctx, c.e, g)
		switch {
		case errors.Is(err, ErrNoAnswer):
			unanswered = append(unanswered, err)
		case err != nil:
			return nil, err
		case found != nil:
			shift.Causes = append(shift.Causes, c.cause(change, side, g.match))
		}
		if found != nil && shift.Example == nil {
			shift.Example, err = c.example(c.plain(ctx, found), side)
			if err != nil {
				return nil, err
			}
		}
	}
	if shift.Example == nil {
		return nil, cmp.Or(unanswered...)
	}
	return &shift, nil
}

// cause pairs a policy that makes one side allow more with its other version, if it seems to have one.
func (c *localComparison) cause(change *change, side int, policy *ast.Policy) Cause {
	owner, candidates := side, change.own[1-side].permits
	if policy.Effect == ast.Forbid {
		owner, candidates = 1-side, change.own[side].forbids
	}
	var pair [2]*ast.Policy
	pair[owner] = c.written(owner, policy)
	best := 0
	for _, candidate := range candidates {
		other := c.written(1-owner, candidate)
		if score := likeness(pair[owner], other); score > best {
			best, pair[1-owner] = score, other
		}
	}
	return Cause{pair[0], pair[1]}
}

// likeness is above zero if two policies seem to be versions of one. An id that comes from a policy's position is the weakest sign.
func likeness(a, b *ast.Policy) int {
	isNamed := func(p *ast.Policy) bool {
		return slices.ContainsFunc(p.Annotations, func(annotation ast.Annotation) bool { return annotation.Key == "id" })
	}
	sameScope := func(a, b ast.Scope) bool {
		return a.Is == b.Is && a.Op == b.Op && a.Entity == b.Entity && slices.Equal(a.List, b.List)
	}
	score := 0
	if a.ID == b.ID {
		score++
	}
	if isNamed(a) && isNamed(b) {
		return 4 * score
	}
	if sameScope(a.Principal, b.Principal) && sameScope(a.Action, b.Action) && sameScope(a.Resource, b.Resource) {
		score += 2
	}
	return score
}

// example replays a solution on both sets as the user gave them. Only the one side may allow it.
func (c *localComparison) example(found *solution, side int) (*Counterexample, error) {
	example := &Counterexample{Input: inputOf(found.World), Missing: found.Missing(), Responses: make([]engine.Response, 2)}
	if err := tooLarge(found.World); err != nil {
		return nil, err
	}
	for i, v := range c.versions {
		if !c.has(i) {
			continue
		}
		set, err := v.engine()
		if err != nil {
			return nil, err
		}
		in, conformTo := example.Input, c.e.schema.Schema
		if i == 0 && c.spansSchemas() {
			in, conformTo = withActionsOf(v.schema.Schema, in), nil
		}
		example.Responses[i], err = replay(set, in, conformTo, c.e.schema.AbsentEntities)
		if err != nil {
			return nil, notConfirmed(found, err)
		}
	}
	if example.Responses[side].Decision != engine.Allow || example.Responses[1-side].Decision != engine.Deny {
		return nil, notConfirmed(found, errNotRefuted)
	}
	return example, nil
}

// withActionsOf gives an input the actions of a schema, in that schema's groups.
func withActionsOf(s *schema.Schema, in Input) Input {
	in.Entities = slices.DeleteFunc(slices.Clone(in.Entities), func(entity ast.Entity) bool { return s.Action(entity.UID) != nil })
	for _, action := range s.Actions() {
		in.Entities = append(in.Entities, ast.Entity{UID: action.UID, Parents: action.Parents})
	}
	return in
}
