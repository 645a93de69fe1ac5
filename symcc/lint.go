package symcc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
)

// Flaw is why a policy makes no difference to any decision.
type Flaw string

// The flaws.
const (
	NeverApplies Flaw = "never-applies" // it matches no request
	Overridden   Flaw = "overridden"    // it is a permit, and a forbid matches whenever it does
	Redundant    Flaw = "redundant"     // whenever it matches, so does a forbid or another policy with its effect
)

// Finding is a policy that makes no difference to any decision.
type Finding struct {
	Policy *ast.Policy // for a link, the policy that it makes
	Flaw   Flaw
	By     []*ast.Policy // that together override it or make it redundant, and each of which is needed for that
}

// Review is all that there is to say of each policy in a set.
type Review struct {
	Findings []Finding // as from [Analyzer.Lint]
	// These are no flaws, but their authors may not have meant them.
	IdleForbids, OpenPermits []*ast.Policy // forbids that match no request that a permit does; permits that match every request

	Undecided []*ast.Policy // the policies that may have a flaw, or a narrower one than was found
	Rechecked bool          // [Options.Rechecker] has confirmed that removing the findings, of which there are some, changes no decision
	Stats     Stats
}

// Lint finds the flawed policies of q.Policies, in order. Removing all of them together changes no decision in the
// question's environments: so of two policies that are the same, only the later is reported.
//
// With an error that is [ErrNoAnswer], the findings stand, but there may be more.
func (a *Analyzer) Lint(ctx context.Context, q Question) ([]Finding, Stats, error) {
	review, err := a.review(ctx, q, false)
	return review.Findings, review.Stats, err
}

// Review is [Analyzer.Lint], and also notes what is odd but no flaw. With an error that is [ErrNoAnswer], the review stands.
func (a *Analyzer) Review(ctx context.Context, q Question) (Review, error) {
	return a.review(ctx, q, true)
}

func (a *Analyzer) review(ctx context.Context, q Question, withNotes bool) (Review, error) {
	asked := a.snapshot(q)
	l, err := a.newLinter(q)
	if err != nil {
		return Review{}, err
	}
	var review Review
	review.Findings, err = guarded(func() ([]Finding, error) { return l.findings(ctx) })
	flawed := make([]*ast.Policy, len(review.Findings))
	for i, finding := range review.Findings {
		flawed[i] = finding.Policy
	}
	kept := without(l.policies, flawed)
	if err == nil && withNotes {
		review.IdleForbids, review.OpenPermits, err = l.notes(ctx, kept)
	}
	if err != nil {
		return Review{Stats: l.stats}, err
	}
	review.Rechecked, err = l.recheckRemoval(ctx, asked, flawed)
	if err != nil && !errors.Is(err, ErrNoAnswer) {
		return Review{Stats: l.stats}, err
	}
	for i, cause := range l.unanswered {
		if cause != nil {
			review.Undecided = append(review.Undecided, l.policies[i])
			err = errors.Join(err, fmt.Errorf("policy %s, %w", nameOf(l.policies[i]), cause))
		}
	}
	review.Stats = l.stats
	return review, err
}

// recheckRemoval confirms that the set is equivalent to the set without the flawed policies.
// That a set has no flaw is not rechecked, so with no flawed policy nothing is confirmed.
func (l *linter) recheckRemoval(ctx context.Context, q Question, flawed []*ast.Policy) (bool, error) {
	if len(flawed) == 0 {
		return false, nil
	}
	removed := map[string]bool{}
	for _, policy := range flawed {
		removed[policy.ID] = true
	}
	q.Other = ast.PolicySet{
		Policies: slices.DeleteFunc(slices.Clone(q.Policies.Policies), func(p *ast.Policy) bool { return removed[p.ID] }),
		Links:    slices.DeleteFunc(slices.Clone(q.Policies.Links), func(link ast.Link) bool { return removed[link.ID] }),
	}
	listed := make([]environmentKey, len(l.environments))
	for i, e := range l.environments {
		listed[i] = keyOf(e.Environment)
	}
	return l.recheck(ctx, Equivalent, q, listed)
}

type linter struct {
	*session

	policies     []*ast.Policy
	environments []*environment
	reach        map[*ast.Policy][]*environment // those in which a policy may match
	unanswered   []error                        // by policy
}

func (a *Analyzer) newLinter(q Question) (*linter, error) {
	environments, err := q.environments()
	if err != nil {
		return nil, err
	}
	sets, err := validated(q.Schema, q.Policies)
	if err != nil {
		return nil, err
	}
	l := &linter{session: a.session(len(environments)), policies: sets[0], reach: map[*ast.Policy][]*environment{}, unanswered: make([]error, len(sets[0]))}
	s := compile.NewSchema(q.Schema, q.AbsentEntities)
	for _, declared := range environments {
		e := newEnvironment(s, declared)
		l.environments = append(l.environments, e)
		for _, policy := range l.policies {
			if mayMatch(q.Schema, policy, declared) {
				l.reach[policy] = append(l.reach[policy], e)
			}
		}
	}
	return l, nil
}

// setAside records that policy i got no answer, and returns any other error.
func (l *linter) setAside(i int, err error) error {
	if errors.Is(err, ErrNoAnswer) {
		l.unanswered[i] = err
		return nil
	}
	return err
}

func (l *linter) findings(ctx context.Context) ([]Finding, error) {
	progress := l.track(len(l.policies), "policies judged")
	defer progress.stop()
	// Each policy is first judged against all the others, which can be done in parallel.
	findings := make([]Finding, len(l.policies))
	err := each(ctx, l.options.Jobs, len(findings), func(ctx context.Context, i int) (err error) {
		defer progress.step()
		findings[i].Policy = l.policies[i]
		findings[i].Flaw, err = l.flaw(ctx, l.policies[i])
		return l.setAside(i, err)
	})
	if err != nil {
		return nil, err
	}
	kept := slices.Clone(l.policies)
	for i, finding := range findings {
		if finding.Flaw == NeverApplies || finding.Flaw == Overridden {
			kept[i] = nil
		}
	}
	// Policies may make each other redundant, so each is judged again without those that have gone.
	for i, finding := range slices.Backward(findings) {
		if finding.Flaw != Redundant {
			continue
		}
		still, err := l.covered(ctx, finding.Policy, rivals(finding.Policy, Redundant, kept))
		err = l.setAside(i, err)
		switch {
		case err != nil:
			return nil, err
		case still:
			kept[i] = nil
		default:
			findings[i].Flaw = ""
		}
	}
	findings = slices.DeleteFunc(findings, func(f Finding) bool { return f.Flaw == "" })
	err = each(ctx, l.options.Jobs, len(findings), func(ctx context.Context, i int) (err error) {
		f := &findings[i]
		f.By, err = l.needed(ctx, f.Policy, nil, rivals(f.Policy, f.Flaw, kept))
		return err
	})
	if err != nil {
		return nil, err
	}
	return findings, nil
}

// rivals returns the candidates that may give the policy a flaw, by matching whenever it does.
func rivals(policy *ast.Policy, flaw Flaw, candidates []*ast.Policy) []*ast.Policy {
	return slices.DeleteFunc(slices.Clone(candidates), func(other *ast.Policy) bool {
		if other == nil || other == policy || flaw == NeverApplies || !scopesMeet(policy, other) {
			return true
		}
		return other.Effect == ast.Permit && (flaw == Overridden || policy.Effect == ast.Forbid)
	})
}

// flaw returns the narrowest flaw that the policy has, or none. Each implies the next, and most policies have none.
func (l *linter) flaw(ctx context.Context, policy *ast.Policy) (Flaw, error) {
	var found Flaw
	for _, flaw := range []Flaw{Redundant, Overridden, NeverApplies} {
		if flaw == Overridden && policy.Effect == ast.Forbid {
			continue
		}
		if has, err := l.covered(ctx, policy, rivals(policy, flaw, l.policies)); err != nil || !has {
			return found, err
		}
		found = flaw
	}
	return found, nil
}

// needed returns a part of the candidates that, with those given, covers the policy, and from which none can be dropped.
// All of them together must cover it. It halves the candidates, and so takes few queries if few are needed.
func (l *linter) needed(ctx context.Context, policy *ast.Policy, given, candidates []*ast.Policy) ([]*ast.Policy, error) {
	if len(candidates) == 0 {
		return nil, nil
	}
	enough, err := l.covered(ctx, policy, given)
	if enough || err != nil && !errors.Is(err, ErrNoAnswer) { // with no answer, the candidates stay
		return nil, err
	}
	if len(candidates) == 1 {
		return candidates, nil
	}
	early, late := candidates[:len(candidates)/2], candidates[len(candidates)/2:]
	late, err = l.needed(ctx, policy, slices.Concat(given, early), late)
	if err != nil {
		return nil, err
	}
	early, err = l.needed(ctx, policy, slices.Concat(given, late), early)
	return slices.Concat(early, late), err
}

// covered decides whether one of the others matches whenever the policy does.
func (l *linter) covered(ctx context.Context, policy *ast.Policy, others []*ast.Policy) (bool, error) {
	return l.impossible(ctx, l.reach[policy], goal{match: policy, noneOf: others})
}

// impossible decides whether the goal is out of reach in all the environments.
func (l *linter) impossible(ctx context.Context, environments []*environment, g goal) (bool, error) {
	var unanswered []error
	for _, e := range environments {
		found, err := l.find(ctx, e, g)
		switch {
		case errors.Is(err, ErrNoAnswer):
			unanswered = append(unanswered, in(e.Environment, err))
		case err != nil:
			return false, in(e.Environment, err)
		case found != nil:
			return false, nil
		}
		if len(unanswered) == maxUnanswered {
			break
		}
	}
	return len(unanswered) == 0, cmp.Or(unanswered...)
}

// notes finds what is odd among the policies that have no flaw. A note that gets no answer is left out.
func (l *linter) notes(ctx context.Context, policies []*ast.Policy) (idleForbids, openPermits []*ast.Policy, err error) {
	progress := l.track(len(policies), "policies looked over for notes")
	defer progress.stop()
	permits, odd := byEffect(l.policies).permits, make([]bool, len(policies))
	err = each(ctx, l.options.Jobs, len(policies), func(ctx context.Context, i int) (err error) {
		defer progress.step()
		switch policy := policies[i]; {
		case l.unanswered[slices.Index(l.policies, policy)] != nil:
		case policy.Effect == ast.Forbid:
			odd[i], err = l.impossible(ctx, l.reach[policy], goal{match: policy}.withOneOf(permits))
		case len(l.reach[policy]) == len(l.environments):
			odd[i], err = l.impossible(ctx, l.environments, goal{noneOf: []*ast.Policy{policy}})
		}
		if errors.Is(err, ErrNoAnswer) {
			return nil
		}
		return err
	})
	var noted []*ast.Policy
	for i, policy := range policies {
		if odd[i] {
			noted = append(noted, policy)
		}
	}
	return byEffect(noted).forbids, byEffect(noted).permits, err
}
