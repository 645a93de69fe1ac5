package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/faults"
)

type scores struct {
	found    int
	byKind   map[faults.Kind]int // of the survivors
	byTarget map[string]int      // of the finds that the first cases did not make
}

// add hunts the mutants on the usual build, and the survivors on the tiny one. It prints what is left, and why.
func (s *scores) add(ctx context.Context, campaign *faults.Campaign, left []faults.Fault, solver bool) (err error) {
	budget := faults.Budget{Cases: *cases, Alone: 200, Stretch: 2000}
	if solver {
		budget = faults.Budget{Cases: *solverCases, Alone: 20, Stretch: 200}
	}
	if left, err = s.hunt(ctx, campaign, left, budget, solver, false); err != nil {
		return err
	}
	fewer := budget
	fewer.Cases /= faults.TinyShare
	if left, err = s.hunt(ctx, campaign, left, fewer, solver, true); err != nil {
		return err
	}
	var kinds map[string]faults.Kind
	if *sortShare > 0 && *from == "" {
		if kinds, err = campaign.Sort(ctx, left, solver, budget.Cases / *sortShare); err != nil {
			return err
		}
	}
	slices.SortFunc(left, func(a, b faults.Fault) int { return strings.Compare(a.Summary, b.Summary) })
	for _, mutant := range left {
		s.byKind[kinds[mutant.Name]]++
		fmt.Printf("%s%s\t%s\n", survivedPrefix, mutant.Summary, kinds[mutant.Name])
	}
	return nil
}

func (s *scores) hunt(ctx context.Context, campaign *faults.Campaign, mutants []faults.Fault, budget faults.Budget, solver, tiny bool) (left []faults.Fault, _ error) {
	hunts := [][]faults.Fault{nil} // those that share a build, and then each other one
	for _, mutant := range mutants {
		if campaign.SharesABuild(mutant) {
			hunts[0] = append(hunts[0], mutant)
		} else {
			hunts = append(hunts, []faults.Fault{mutant})
		}
	}
	for _, together := range hunts {
		hunt := faults.Hunt{Budget: budget, Jobs: *jobs, Probe: campaign.Prober(solver, tiny)}
		hunt.Found = func(mutant faults.Fault, notice faults.Notice) {
			if s.found++; notice.Step >= budget.Alone {
				s.byTarget[notice.Target]++
			}
			by := notice.Target + map[bool]string{true: " (tiny)"}[tiny]
			fmt.Fprintf(os.Stderr, "case %-6d %-22s %s\n    because %s\n", notice.Step+1, by, mutant.Summary, notice.Reason())
		}
		survivors, err := hunt.Run(ctx, together)
		if err != nil {
			return nil, err
		}
		left = append(left, survivors...)
	}
	return left, nil
}

func (s *scores) print(all int) {
	for _, target := range slices.Sorted(maps.Keys(s.byTarget)) {
		fmt.Printf("%4d found late by the cases of %s\n", s.byTarget[target], target)
	}
	for _, kind := range slices.Sorted(maps.Keys(s.byKind)) {
		if kind != "" {
			fmt.Printf("%4d survivors: %s\n", s.byKind[kind], kind)
		}
	}
	fmt.Printf("%d of %d mutants found\n", s.found, all)
}
