package analysis

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

// version is a schema with the policies written for it.
type version struct {
	schema   *schema.Schema
	policies ast.PolicySet
}

// versionPair is the two sides of a comparison.
type versionPair [2]version

// provedRechecker is the proved compiler, in the oracle of a run.
type provedRechecker struct{ *oracle.Oracle }

func (r provedRechecker) Queries(ctx context.Context, property symcc.Property, q symcc.Question) ([]symcc.Query, error) {
	compiled, err := r.Compile(ctx, property, q)
	return each.Of(compiled, oracle.Compiled.Query), err
}

// compareVersions compares, in a quarter of the cases with a recheck, and has the model bear out each example.
func (a *analysis) compareVersions(versions versionPair, second *schema.Schema) (symcc.Comparison, error) {
	q, analyzer := a.question, a.analyzer
	q.Schema, q.Policies, q.Other, q.LinksAreKnown = versions[0].schema, versions[0].policies, versions[1].policies, [2]bool{}
	if a.pick("recheck", 4) == 0 {
		path, err := cvc5.Find("")
		if err != nil {
			return symcc.Comparison{}, err
		}
		analyzer = symcc.New(symcc.Options{Solver: path, Jobs: 1, Timeout: a.Setup.Timeout, Rechecker: provedRechecker{a.oracle}})
		defer analyzer.Close()
	}
	comparison, err := analyzer.Compare(a.Context(), q, second)
	if _, refused := errors.AsType[*oracle.Refusal](err); refused {
		return comparison, a.judgeProved(err)
	} else if err != nil {
		return comparison, a.judge(err)
	}
	if comparison.Rechecked {
		a.Count("rechecked", 1)
	}
	for _, d := range comparison.Environments {
		a.Count("environments "+string(d.Verdict), 1)
		if errors.Is(d.Reason, symcc.ErrNoAnswer) || errors.Is(d.Reason, symcc.ErrInexpressible) {
			return comparison, a.judge(d.Reason)
		}
		if err := a.isBorneOut(d, versions); err != nil {
			return comparison, err
		}
	}
	return comparison, nil
}

// shiftOn returns the verdict that the model gives on one input alone, or none if the versions agree there.
func (a *analysis) shiftOn(versions versionPair, entities []ast.Entity, r ast.Request) (symcc.Verdict, error) {
	var allowed [2]bool
	for i, v := range versions {
		answers, err := a.oracle.AllowsView(a.Context(), oracle.Data{Schema: v.schema, Entities: entities, Requests: []ast.Request{r}}, v.policies)
		if err != nil {
			return "", err
		}
		allowed[i] = answers[0]
	}
	return map[[2]bool]symcc.Verdict{{false, true}: symcc.Wider, {true, false}: symcc.Narrower}[allowed], nil
}

// hidesNoDifference tries the case's inputs, each with some links.
func (a *analysis) hidesNoDifference(comparison symcc.Comparison, versions versionPair, choices *rand.Rand) error {
	for _, r := range a.data.Requests {
		at := slices.IndexFunc(comparison.Environments, func(d symcc.Difference) bool { return isIn(d, r) })
		if at < 0 {
			return unsound("compare has no such environment", r)
		}
		verdict := comparison.Environments[at].Verdict
		if verdict == symcc.Unknown || verdict == symcc.Mixed {
			continue
		}
		seen, err := a.shiftOn(versions.withSomeLinks(choices, r, a.data.Entities), a.data.Entities, r)
		if err != nil {
			return err
		} else if seen != "" && seen != verdict {
			return unsound("the second set is "+string(verdict), r)
		} else if seen != "" {
			a.Count("differences seen by the model", 1)
		}
	}
	return nil
}

func isIn(d symcc.Difference, r ast.Request) bool {
	return d.Principal == r.Principal.Type && d.Action == r.Action && d.Resource == r.Resource.Type
}

// isBorneOut checks that a verdict has an example for each of its directions, and causes from the right set.
func (a *analysis) isBorneOut(d symcc.Difference, versions versionPair) error {
	if (d.Verdict == symcc.Unknown) != (d.Reason != nil) {
		return common.Broken("gives a verdict that its reason does not", d.Reason, d.Verdict)
	}
	for direction, shift := range map[symcc.Verdict]*symcc.Shift{symcc.Wider: d.Wider, symcc.Narrower: d.Narrower} {
		if d.Verdict != symcc.Unknown && (shift != nil) != (d.Verdict == direction || d.Verdict == symcc.Mixed) {
			return common.Broken("gives a verdict that its examples do not", fmt.Sprint(direction, ": ", shift != nil), d.Verdict)
		} else if shift == nil {
			continue
		}
		linked, ids := versions, map[string]bool{}
		for i, links := range shift.Example.Links {
			linked[i].policies.Links = slices.Concat(linked[i].policies.Links, links)
			for _, link := range links {
				ids[link.ID] = true
			}
		}
		a.Count(fmt.Sprintf("examples with %d links", len(ids)), 1)
		r := shift.Example.Request
		seen, err := a.shiftOn(linked, shift.Example.Entities, r)
		if err != nil {
			return err
		} else if seen != direction || !isIn(d, r) || len(ids) > 2 {
			return common.Broken("gives a false example", direction, input.Request(r))
		}
		isFalse := func(c symcc.Cause) bool { return !isCause(c, direction, versions) }
		if len(shift.Causes) == 0 || slices.ContainsFunc(shift.Causes, isFalse) {
			return common.Broken("gives a false cause", "changes that could make the set "+direction, len(shift.Causes))
		}
	}
	return nil
}

// isCause reports whether a change is of the two sets' policies, and of a kind that can shift decisions that way.
func isCause(c symcc.Cause, direction symcc.Verdict, versions versionPair) bool {
	pair := [...]*ast.Policy{c.Before, c.After}
	for i, policy := range pair {
		active, _ := versions[i].policies.Linked() // the sets have been validated
		if policy != nil && !slices.ContainsFunc(slices.Concat(active, versions[i].policies.Policies), func(p *ast.Policy) bool {
			return p.ID == policy.ID && syntax.PrintPolicy(p) == syntax.PrintPolicy(policy)
		}) {
			return false
		}
	}
	if direction == symcc.Narrower {
		slices.Reverse(pair[:])
	}
	if pair[0] != nil && pair[1] != nil {
		return pair[0].Effect == pair[1].Effect
	}
	return pair[0] != nil && pair[0].Effect == ast.Forbid || pair[1] != nil && pair[1].Effect == ast.Permit
}
