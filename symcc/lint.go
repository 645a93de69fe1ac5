package symcc

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/symcc/internal/compile"
	"github.com/heartwood-authz/heartwood/symcc/internal/smt"
	"github.com/heartwood-authz/heartwood/symcc/internal/term"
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

// Lint finds the flawed policies of q.Policies, in order. Removing all of them together changes no decision in the
// question's environments: so of two policies that are the same, only the later is reported.
func (a *Analyzer) Lint(ctx context.Context, q Question) ([]Finding, Stats, error) {
	environments, err := q.environments()
	if err != nil {
		return nil, Stats{}, err
	}
	sets, err := validated(q.Schema, q.Policies)
	if err != nil {
		return nil, Stats{}, err
	}
	l := &linter{session: a.session(len(environments)), jobs: a.jobs, policies: sets[0], reach: map[*ast.Policy][]*sharedEnvironment{}}
	s := compile.NewSchema(q.Schema)
	for _, declared := range environments {
		e := &sharedEnvironment{environment: newEnvironment(s, declared)}
		for _, policy := range l.policies {
			if mayMatch(q.Schema, policy, declared) {
				l.reach[policy] = append(l.reach[policy], e)
			}
		}
	}
	findings, err := guarded(func() ([]Finding, error) { return l.run(ctx) })
	return findings, l.stats, err
}

type sharedEnvironment struct {
	*environment

	mutex sync.Mutex
}

type linter struct {
	*session

	jobs     int
	policies []*ast.Policy
	reach    map[*ast.Policy][]*sharedEnvironment // the environments in which a policy may match
}

func (l *linter) run(ctx context.Context) ([]Finding, error) {
	// Each policy is first judged against all the others, which can be done in parallel.
	findings := make([]Finding, len(l.policies))
	err := l.inParallel(ctx, len(findings), func(ctx context.Context, i int) (err error) {
		findings[i].Policy = l.policies[i]
		findings[i].Flaw, err = l.flaw(ctx, l.policies[i])
		return err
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
		if still, err := l.covered(ctx, finding.Policy, rivals(finding.Policy, Redundant, kept)); err != nil {
			return nil, err
		} else if still {
			kept[i] = nil
		} else {
			findings[i].Flaw = ""
		}
	}
	findings = slices.DeleteFunc(findings, func(f Finding) bool { return f.Flaw == "" })
	err = l.inParallel(ctx, len(findings), func(ctx context.Context, i int) (err error) {
		f := &findings[i]
		f.By, err = l.needed(ctx, f.Policy, nil, rivals(f.Policy, f.Flaw, kept))
		return err
	})
	if err != nil {
		return nil, err
	}
	return findings, nil
}

func (l *linter) inParallel(ctx context.Context, n int, task func(ctx context.Context, i int) error) error {
	_, err := first(ctx, l.jobs, n, func(ctx context.Context, i int) (*struct{}, error) { return nil, task(ctx, i) })
	return err
}

// rivals returns the candidates that may give the policy a flaw, by matching whenever it does.
func rivals(policy *ast.Policy, flaw Flaw, candidates []*ast.Policy) []*ast.Policy {
	return slices.DeleteFunc(slices.Clone(candidates), func(other *ast.Policy) bool {
		if other == nil || other == policy || flaw == NeverApplies {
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
	if enough, err := l.covered(ctx, policy, given); err != nil || enough {
		return nil, err
	}
	if len(candidates) == 1 {
		return candidates, nil
	}
	early, late := candidates[:len(candidates)/2], candidates[len(candidates)/2:]
	late, err := l.needed(ctx, policy, slices.Concat(given, early), late)
	if err != nil {
		return nil, err
	}
	early, err = l.needed(ctx, policy, slices.Concat(given, late), early)
	return slices.Concat(early, late), err
}

// covered decides whether one of the others matches whenever the policy does.
func (l *linter) covered(ctx context.Context, policy *ast.Policy, others []*ast.Policy) (bool, error) {
	for _, e := range l.reach[policy] {
		if alone, err := l.matchesAlone(ctx, e, policy, others); err != nil || alone {
			return false, err
		}
	}
	return true, nil
}

func (l *linter) matchesAlone(ctx context.Context, e *sharedEnvironment, policy *ast.Policy, others []*ast.Policy) (bool, error) {
	script, folded, err := e.aloneQuery(policy, others)
	switch {
	case err != nil:
		return false, err
	case script == nil:
		l.folded()
		return folded, ctx.Err()
	}
	answer, err := l.solve(ctx, script)
	if err != nil {
		return false, fmt.Errorf("policy `%s`, for %s: %w", policy.ID, describe(e.Environment), err)
	}
	return answer.Satisfiable, nil
}

// aloneQuery asks whether the policy can match when none of the others does. If that folds, it gives the answer and no script.
func (e *sharedEnvironment) aloneQuery(policy *ast.Policy, others []*ast.Policy) (script *smt.Script, folded bool, err error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	parts := []*term.Term{e.matches(policy)}
	for _, other := range others {
		parts = append(parts, e.Not(e.matches(other)))
	}
	alone := e.And(parts...)
	if alone.IsValue {
		return nil, alone == e.True, e.err
	}
	script, err = e.script(e.assertions(alone), nil)
	return script, false, err
}
