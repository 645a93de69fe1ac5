package faults

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"
)

// hunt runs on 60 mutants, which fail the steps that fails says.
func hunt(t *testing.T, fails func(planted func(int) bool, step int) bool) (found map[string]int, survivors []Fault, err error) {
	var mutants []Fault
	for i := range 60 {
		mutants = append(mutants, Fault{Name: fmt.Sprint(i), function: fmt.Sprint(i / 4)})
	}
	found = map[string]int{}
	h := Hunt{Budget: Budget{Cases: 1000, Alone: 10, Stretch: 100}, Jobs: 2, Found: func(f Fault, n Notice) { found[f.Name] = n.Step }}
	h.Probe = func(_ context.Context, group []Fault, steps Steps) (*Notice, error) {
		functions := map[string]bool{}
		for _, f := range group {
			functions[f.function] = true
		}
		if len(functions) < len(group) {
			t.Error("two mutants of one function are planted together")
		}
		planted := func(i int) bool {
			return slices.ContainsFunc(group, func(f Fault) bool { return f.Name == fmt.Sprint(i) })
		}
		for step := steps.From; step < steps.To; step++ {
			if fails(planted, step) {
				return &Notice{Step: step, Why: errors.New("wrong")}, nil
			}
		}
		return nil, nil
	}
	survivors, err = h.Run(t.Context(), mutants)
	return found, survivors, err
}

func TestAMutantIsFoundOnlyIfItFailsAloneWithinTheBudget(t *testing.T) {
	failsAt := map[int]int{1: 3, 5: 10, 9: 500, 13: 500, 17: 999, 21: 1000}
	found, survivors, err := hunt(t, func(planted func(int) bool, step int) bool {
		for mutant, at := range failsAt {
			if step == at && planted(mutant) {
				return true
			}
		}
		return step%100 == 50 && planted(30) && (planted(40) || planted(41) || planted(50) || planted(51))
	})
	if want := map[string]int{"1": 3, "5": 10, "9": 500, "13": 500, "17": 999}; err != nil || !maps.Equal(found, want) || len(survivors) != 55 {
		t.Errorf("found %v, with %d survivors: %v", found, len(survivors), err)
	}
}

func TestACaseThatFailsWithNoMutantFindsNone(t *testing.T) {
	for _, broken := range []int{2, 700} {
		found, _, err := hunt(t, func(_ func(int) bool, step int) bool { return step == broken })
		if err == nil || len(found) > 0 {
			t.Errorf("step %d: found %v: %v", broken, found, err)
		}
	}
}
