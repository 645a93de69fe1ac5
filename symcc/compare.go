package symcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
	"github.com/heartwood-authz/heartwood/symcc/internal/merge"
)

// Compare says, for each request environment, what q.Other allows against q.Policies. An environment that gets no
// answer is [Unknown], and no error.
//
// If second is not nil, it is the schema of q.Other. The inputs are then those of the second schema, with whatever only
// the first declares added. An environment is Unknown if a policy reads something there on which the schemas disagree.
func (a *Analyzer) Compare(ctx context.Context, q Question, second *schema.Schema) (Comparison, error) {
	if second != nil && a.options.Rechecker != nil {
		return Comparison{}, errors.New("a comparison across two schemas cannot be rechecked")
	}
	c, err := newComparer(q, second)
	if err != nil {
		return Comparison{}, err
	}
	c.session = a.session(len(c.differences))
	progress := c.track(len(c.differences), "environments compared")
	err = each(ctx, a.options.Jobs, len(c.differences), func(ctx context.Context, i int) error {
		defer progress.step()
		return c.compare(ctx, &c.differences[i])
	})
	progress.stop()
	var rechecked bool
	if err == nil && a.options.Rechecker != nil {
		rechecked, err = c.recheckAll(ctx, q)
	}
	if err != nil {
		return Comparison{Stats: c.stats}, err
	}
	return Comparison{c.differences, rechecked, c.stats}, nil
}

type comparer struct {
	*session

	versions    [2]version
	merged      *merge.Merged   // nil if there is one schema
	common      *compile.Schema // for the environments that both versions have
	differences []Difference
}

// version is one side of a comparison.
type version struct {
	indexed

	schema *compile.Schema
	engine func() (*engine.PolicySet, error)
}

func newComparer(q Question, second *schema.Schema) (*comparer, error) {
	if q.Schema == nil {
		return nil, errNoSchema
	}
	c, known := &comparer{}, twins{}
	var environments [2][]schema.Environment
	var lacking, faults [2]error
	for i, set := range []ast.PolicySet{q.Policies, q.Other} {
		environments[i], lacking[i] = q.environments()
		var linked [][]*ast.Policy
		linked, faults[i] = validated(q.Schema, set)
		if faults[i] == nil {
			c.versions[i] = version{
				indexed: known.index(q.Schema, linked[0]), schema: compile.NewSchema(q.Schema, q.AbsentEntities),
				engine: sync.OnceValues(func() (*engine.PolicySet, error) { return engine.NewPolicySet(set) }),
			}
		}
		q.Schema = cmp.Or(second, q.Schema)
	}
	if lacking[0] != nil && lacking[1] != nil {
		return nil, lacking[1]
	}
	if err := errors.Join(faults[:]...); err != nil {
		return nil, err
	}
	c.differences, c.common = listDifferences(environments), c.versions[0].schema
	if second != nil {
		c.merged = merge.Schemas(c.versions[0].schema.Schema, second)
		c.common = compile.NewSchema(c.merged.Schema, q.AbsentEntities)
	}
	return c, nil
}

// listDifferences makes an undecided Difference for each environment of either version.
func listDifferences(environments [2][]schema.Environment) []Difference {
	var all, listed []Difference
	for i, version := range environments {
		for _, e := range version {
			all = append(all, Difference{Principal: e.Principal, Action: e.Action.UID, Resource: e.Resource, Removed: i == 0, Added: i == 1, Verdict: Unknown})
		}
	}
	order := func(a, b Difference) int {
		return cmp.Or(a.Action.Compare(b.Action), cmp.Compare(a.Principal, b.Principal), cmp.Compare(a.Resource, b.Resource))
	}
	slices.SortFunc(all, order)
	for _, d := range all {
		last := len(listed) - 1
		if last < 0 || order(listed[last], d) != 0 {
			listed = append(listed, d)
			continue
		}
		listed[last].Added, listed[last].Removed = listed[last].Added && d.Added, listed[last].Removed && d.Removed
	}
	return listed
}

// has reports whether version i has the environment.
func (d *Difference) has(i int) bool { return ![...]bool{d.Added, d.Removed}[i] }

func (d *Difference) environment(s *schema.Schema) schema.Environment {
	return schema.Environment{Principal: d.Principal, Action: s.Action(d.Action), Resource: d.Resource}
}

// compare gives a Difference its verdict.
func (c *comparer) compare(ctx context.Context, d *Difference) error {
	s := c.common
	if d.Added {
		s = c.versions[1].schema
	} else if d.Removed {
		s = c.versions[0].schema
	}
	local := &localComparison{comparer: c, Difference: d, e: newEnvironment(s, d.environment(s.Schema))}
	d.Reason = local.gather()
	if d.Reason != nil {
		return nil
	}
	if err := local.decide(ctx); err != nil {
		return in(local.e.Environment, err)
	}
	switch {
	case d.Reason != nil:
	case d.Wider != nil && d.Narrower != nil:
		d.Verdict = Mixed
	case d.Wider != nil:
		d.Verdict = Wider
	case d.Narrower != nil:
		d.Verdict = Narrower
	default:
		d.Verdict = Same
	}
	return nil
}

// recheckAll confirms each claim that one set allows all that the other does. One that gets no answer becomes Unknown.
func (c *comparer) recheckAll(ctx context.Context, q Question) (bool, error) {
	if !slices.ContainsFunc(c.differences, func(d Difference) bool { return d.Verdict != Same }) {
		confirmed, err := c.recheck(ctx, Equivalent, q)
		if !errors.Is(err, ErrNoAnswer) {
			return confirmed, err
		}
	}
	err := each(ctx, c.options.Jobs, len(c.differences), func(ctx context.Context, i int) error {
		d, property, claim := &c.differences[i], Implies, q
		claim.PrincipalType, claim.Action, claim.ResourceType = d.Principal, d.Action, d.Resource
		switch d.Verdict {
		case Same:
			property = Equivalent
		case Narrower:
			claim.Policies, claim.Other = q.Other, q.Policies
		case Mixed, Unknown:
			return nil
		}
		_, err := c.recheck(ctx, property, claim)
		if errors.Is(err, ErrNoAnswer) {
			d.Verdict, d.Reason = Unknown, fmt.Errorf("the recheck does not confirm `%s`: %w", d.Verdict, ErrNoAnswer)
			return nil
		}
		return err
	})
	isUnknown, claimsSomething := func(d Difference) bool { return d.Verdict == Unknown }, func(d Difference) bool { return d.Verdict != Mixed }
	return err == nil && !slices.ContainsFunc(c.differences, isUnknown) && slices.ContainsFunc(c.differences, claimsSomething), err
}
