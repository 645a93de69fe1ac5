package symcc

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/symcc/internal/anylink"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
	"github.com/heartwood-authz/heartwood/symcc/internal/merge"
)

// Compare says, for each request environment, what q.Other allows against q.Policies. An environment that gets no
// answer is [Unknown], and no error.
//
// A set with templates and no links is compared for all possible links, unless [Question.LinksAreKnown] says otherwise.
// If both sets are, they have the same links: each takes those of the templates whose ids it has.
//
// If second is not nil, it is the schema of q.Other. An input then has all that either schema declares, and each set
// sees what its own schema allows of it. A set allows nothing if its schema does not list an id in the request, or if
// it reads a required attribute that it does not see. An environment is Unknown if a policy there reads something
// whose type has changed.
func (a *Analyzer) Compare(ctx context.Context, q Question, second *schema.Schema) (Comparison, error) {
	asked, askedSecond := a.snapshot(q), a.snapshot(Question{Schema: second}).Schema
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
		rechecked, err = c.recheckAll(ctx, asked, askedSecond)
	}
	if err != nil {
		return Comparison{Stats: c.stats}, err
	}
	return Comparison{Environments: c.differences, Rechecked: rechecked, Stats: c.stats, AnyLinks: c.anyLinks()}, nil
}

// sides is the two sets of a comparison, each with its schema. Where links are open, the templates have stand-ins.
type sides struct {
	schemas  [2]*schema.Schema
	sets     [2]ast.PolicySet
	linkType anylink.Type                // empty if there is no stand-in
	standIns [2]map[string]*ast.Policy   // by the template's id
	template map[*ast.Policy]*ast.Policy // of each stand-in
	merged   *merge.Merged               // nil if there is one schema
}

func newSides(q Question, second *schema.Schema) *sides {
	s := &sides{schemas: [2]*schema.Schema{q.Schema, cmp.Or(second, q.Schema)}, sets: [2]ast.PolicySet{q.Policies, q.Other}}
	isOpen := func(i int) bool {
		return !q.LinksAreKnown[i] && len(s.sets[i].Links) == 0 && slices.ContainsFunc(s.sets[i].Policies, (*ast.Policy).IsTemplate)
	}
	if isOpen(0) || isOpen(1) {
		s.linkType, s.template = anylink.NewType(s.schemas[:]...), map[*ast.Policy]*ast.Policy{}
		extended := s.linkType.Extend(q.Schema)
		s.schemas = [2]*schema.Schema{extended, extended}
		if second != nil {
			s.schemas[1] = s.linkType.Extend(second)
		}
	}
	for i := range s.sets {
		if !isOpen(i) {
			continue
		}
		s.sets[i].Policies, s.standIns[i] = slices.Clone(s.sets[i].Policies), map[string]*ast.Policy{}
		for j, policy := range s.sets[i].Policies {
			if policy.IsTemplate() {
				standIn := s.linkType.StandIn(s.schemas[i], policy)
				s.sets[i].Policies[j], s.standIns[i][policy.ID], s.template[standIn] = standIn, standIn, policy
			}
		}
	}
	if second != nil {
		s.merged = merge.Schemas(s.schemas[0], s.schemas[1])
	}
	return s
}

func (s *sides) anyLinks() [2]bool { return [2]bool{s.standIns[0] != nil, s.standIns[1] != nil} }

type comparer struct {
	*session
	*sides

	versions    [2]version
	common      *compile.Schema // for the environments that both versions have
	differences []Difference
}

// version is one side of a comparison, prepared for the search.
type version struct {
	indexed

	schema *compile.Schema
	ids    map[string]bool                   // of its policies, templates and links
	engine func() (*engine.PolicySet, error) // has the set as the user gave it
}

func newComparer(q Question, second *schema.Schema) (*comparer, error) {
	if q.Schema == nil {
		return nil, errNoSchema
	}
	given := [2]ast.PolicySet{q.Policies, q.Other}
	var environments [2][]schema.Environment
	var faults [2]error
	for i, s := range []*schema.Schema{q.Schema, cmp.Or(second, q.Schema)} {
		environments[i] = q.kept(s)
		_, faults[i] = validated(s, given[i])
	}
	if err := cmp.Or(q.requireEach(slices.Concat(environments[:]...)), errors.Join(faults[:]...)); err != nil {
		return nil, err
	}
	c, known := &comparer{sides: newSides(q, second), differences: listDifferences(environments)}, twins{}
	for i, set := range c.sets {
		policies, err := set.Linked()
		if err != nil {
			return nil, err
		}
		c.versions[i] = version{
			indexed: known.index(c.schemas[i], policies), schema: compile.NewSchema(c.schemas[i], q.AbsentEntities),
			ids:    map[string]bool{},
			engine: sync.OnceValues(func() (*engine.PolicySet, error) { return engine.NewPolicySet(given[i]) }),
		}
		for _, policy := range slices.Concat(policies, set.Policies) {
			c.versions[i].ids[policy.ID] = true
		}
	}
	c.common = c.versions[0].schema
	if c.merged != nil {
		c.common = compile.NewSchema(c.merged.Schema, q.AbsentEntities)
	}
	return c, nil
}

// listDifferences makes an undecided Difference for each environment of either version.
func listDifferences(environments [2][]schema.Environment) []Difference {
	var all, listed []Difference
	for i, version := range environments {
		for _, e := range version {
			all = append(all, Difference{
				Principal: e.Principal, Action: e.Action.UID, Resource: e.Resource,
				Removed: i == 0, Added: i == 1, Verdict: Unknown,
			})
		}
	}
	slices.SortFunc(all, func(a, b Difference) int { return a.key().compare(b.key()) })
	for _, d := range all {
		last := len(listed) - 1
		if last < 0 || listed[last].key() != d.key() {
			listed = append(listed, d)
			continue
		}
		listed[last].Added, listed[last].Removed = listed[last].Added && d.Added, listed[last].Removed && d.Removed
	}
	return listed
}

// has reports whether version i has the environment.
func (d *Difference) has(i int) bool { return ![...]bool{d.Added, d.Removed}[i] }

func (d *Difference) key() environmentKey { return environmentKey{d.Principal, d.Action, d.Resource} }

// compare gives a Difference its verdict.
func (c *comparer) compare(ctx context.Context, d *Difference) error {
	s := c.common
	if d.Added {
		s = c.versions[1].schema
	} else if d.Removed {
		s = c.versions[0].schema
	}
	local := &localComparison{comparer: c, Difference: d, e: newEnvironment(s, d.key().in(s.Schema))}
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
