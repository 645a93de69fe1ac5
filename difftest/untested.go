package difftest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/internal/npm"
)

// Untested is a target of which a run checked no case.
type Untested struct {
	Target string `json:"target"`
	Reason string `json:"reason"`
}

// planTargets takes out of the schedule the targets whose operations are not offered, and from a default run
// on a machine with no Node, those that need it.
func (r *runner) planTargets(ctx context.Context) error {
	hasNode := sync.OnceValue(func() bool {
		_, found := npm.FindNode(ctx)
		return found
	})
	var leftOut []*trial.Target
	for i, target := range r.targets {
		if target.NeedsNode && len(r.Targets) == 0 && !hasNode() {
			leftOut, r.exhausted[i] = append(leftOut, target), true
			continue
		} else if r.sessions[0].inner.Offers(target) {
			continue
		} else if slices.Contains(r.Targets, target.Name) || len(r.targets) == len(leftOut)+1 {
			return fmt.Errorf("no case of the target %s can be checked: %s does not offer %s", target.Name, r.result.Version, target.Needs)
		}
		leftOut, r.exhausted[i] = append(leftOut, target), true
	}
	r.schedule, r.notOffered = trial.NewSchedule(r.targets, leftOut...), leftOut
	return nil
}

// untested goes through every target that there is, so that none is left out in silence.
func (r *runner) untested(results []TargetResult) []Untested {
	all := []Untested{}
	for _, target := range targets.All() {
		at := slices.IndexFunc(results, func(t TargetResult) bool { return t.Name == target.Name })
		var reason string
		switch {
		case at >= 0 && results[at].Cases > 0, at < 0 && target.IsUnitTest:
			continue
		case !target.Suits(r.Implementation):
			reason = "it tests the engine alone"
		case at < 0 && r.Application != nil && len(r.Targets) == 0:
			reason = "it cannot take an application's own cases"
		case at < 0 && len(r.Targets) == 0 && target.NeedsSolver:
			reason = "it needs cvc5, so it runs only by --target"
		case at < 0:
			reason = "it was not chosen"
		case slices.Contains(r.notOffered, r.targets[at]) && target.NeedsNode:
			reason = "it needs Node, which `heartwood doctor --install` or --target installs"
		case slices.Contains(r.notOffered, r.targets[at]):
			operation, part, _ := strings.Cut(target.Needs, "/")
			reason = strings.TrimSuffix(fmt.Sprintf("the implementation does not offer %s (%s)", operation, part), " ()")
		case results[at].Unsupported > 0:
			reason = "the implementation supports none of the cases"
		default:
			reason = "the run ended before any case was checked"
		}
		all = append(all, Untested{target.Name, reason})
	}
	return all
}

// untestedInAll returns what none of some runs has tested.
func untestedInAll(results []*Result) []Untested {
	all := []Untested{}
	for _, r := range results {
		for _, untested := range r.Untested {
			isTested := func(other *Result) bool {
				return slices.ContainsFunc(other.Targets, func(t TargetResult) bool { return t.Name == untested.Target && t.Cases > 0 })
			}
			if !slices.ContainsFunc(results, isTested) && !slices.ContainsFunc(all, func(u Untested) bool { return u.Target == untested.Target }) {
				all = append(all, untested)
			}
		}
	}
	return all
}

// UntestedByReason returns the untested targets with one item for each reason, whose Target lists their names.
func (r *Result) UntestedByReason() (groups []Untested) {
	for _, untested := range r.Untested {
		if at := slices.IndexFunc(groups, func(g Untested) bool { return g.Reason == untested.Reason }); at >= 0 {
			groups[at].Target += ", " + untested.Target
		} else {
			groups = append(groups, untested)
		}
	}
	return groups
}
