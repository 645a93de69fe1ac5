package symcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// recheckAll confirms the list of environments, and each claim that one set allows all that the other does.
// A claim that gets no answer becomes Unknown. The question and the second schema must be snapshots.
func (c *comparer) recheckAll(ctx context.Context, q Question, second *schema.Schema) (bool, error) {
	hasVerdict := func(verdicts ...Verdict) bool {
		return slices.ContainsFunc(c.differences, func(d Difference) bool { return slices.Contains(verdicts, d.Verdict) })
	}
	if !hasVerdict(Same, Wider, Narrower) {
		return false, nil
	}
	if err := c.recheckLists(ctx, q, second); err != nil {
		return false, err
	}
	asked := newSides(q, second)
	q.Schema, q.Policies, q.Other = asked.schemas[0], asked.sets[0], asked.sets[1]
	if second == nil && !hasVerdict(Wider, Narrower, Mixed, Unknown) {
		confirmed, err := c.recheck(ctx, Equivalent, q, c.listed(0))
		if !errors.Is(err, ErrNoAnswer) {
			return confirmed, err
		}
	}
	err := each(ctx, c.options.Jobs, len(c.differences), func(ctx context.Context, i int) error {
		return c.recheckVerdict(ctx, &c.differences[i], q, asked)
	})
	return err == nil && !hasVerdict(Unknown), err
}

// listed returns the environments that the comparison has for version i.
func (c *comparer) listed(i int) (keys []environmentKey) {
	for _, d := range c.differences {
		if d.has(i) {
			keys = append(keys, d.key())
		}
	}
	return keys
}

// recheckLists has the rechecker list the environments of each version's schema.
func (c *comparer) recheckLists(ctx context.Context, q Question, second *schema.Schema) error {
	q.Policies, q.Other = ast.PolicySet{}, ast.PolicySet{}
	for i, s := range slices.Compact([]*schema.Schema{q.Schema, cmp.Or(second, q.Schema)}) {
		q.Schema = s
		if _, err := c.queries(ctx, AlwaysDenies, q, c.listed(i)); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparer) recheckVerdict(ctx context.Context, d *Difference, q Question, asked *sides) (err error) {
	if d.Verdict == Mixed || d.Verdict == Unknown {
		return nil
	}
	if asked.merged != nil {
		if q, err = asked.underOneSchema(q, d); err != nil {
			return fmt.Errorf("cannot recheck: %w", err)
		}
	}
	property := Implies
	if d.Verdict == Same {
		property = Equivalent
	}
	if d.Verdict == Narrower {
		q.Policies, q.Other = q.Other, q.Policies
	}
	_, err = c.recheck(ctx, property, q.only(d.key()), []environmentKey{d.key()})
	if errors.Is(err, ErrNoAnswer) {
		d.Verdict, d.Reason = Unknown, fmt.Errorf("the recheck does not confirm `%s`: %w", d.Verdict, ErrNoAnswer)
		return nil
	}
	return err
}

// underOneSchema states the comparison in one environment as a question with one schema.
func (s *sides) underOneSchema(q Question, d *Difference) (Question, error) {
	switch {
	case d.Added:
		q.Schema, q.Policies = s.schemas[1], ast.PolicySet{}
		return q, nil
	case d.Removed:
		q.Other = ast.PolicySet{}
		return q, nil
	}
	// A restated policy is valid only in its environment, so the schema may have no other.
	var actions []*schema.Action
	for _, declared := range s.merged.Actions() {
		action := &schema.Action{UID: declared.UID, Parents: declared.Parents, Context: declared.Context}
		if action.UID == d.Action {
			action.Principals, action.Resources = []string{d.Principal}, []string{d.Resource}
		}
		actions = append(actions, action)
	}
	q.Schema = schema.New(slices.Clone(s.merged.EntityTypes()), actions)
	for i, set := range []*ast.PolicySet{&q.Policies, &q.Other} {
		policies, err := s.sets[i].Linked()
		if err != nil {
			return q, err
		}
		restated, err := s.merged.Restate(policies, i, d.key().in(s.merged.Schema))
		if err != nil {
			return q, err
		}
		*set = ast.PolicySet{}
		for j, each := range restated {
			numbered := *each.Policy
			numbered.ID = strconv.Itoa(j)
			set.Policies = append(set.Policies, &numbered)
		}
	}
	return q, nil
}
