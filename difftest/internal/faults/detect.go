package faults

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// A mutant whose run takes longer than this has made something hang.
const mutantLimit = 10 * time.Minute

// Detect runs the targets on a mutant, with no minimizing, and returns how they noticed it, or "" if they did not.
// A run that fails, as by a stack overflow or a guard on discards, has noticed it.
func (c *Campaign) Detect(ctx context.Context, mutant Fault, cases, solverCases int) (how string, err error) {
	if !c.combined[mutant.Name] {
		return "", fmt.Errorf("%s is not in the build", mutant.Summary)
	}
	limited, cancel := context.WithTimeout(ctx, mutantLimit)
	defer cancel()
	if mutant.needsSolver() {
		cases = solverCases
	}
	result, err := c.run(limited, c.shared, c.Lender, mutant.Name, Order{Fault: mutant.Name, Targets: c.targets(mutant.needsSolver()), Cases: cases, OnlyDetect: true})
	switch {
	case ctx.Err() != nil || errors.Is(err, errLean):
		return "", errors.Join(ctx.Err(), err)
	case limited.Err() != nil:
		return "a hang", nil
	case err != nil:
		return "a failed run", nil
	case result.Disagreements > 0:
		return fmt.Sprint("case ", result.Cases), nil
	}
	return "", nil
}

// CheckUnchanged runs the source as it is on all the cases that the mutants get. If it fails, a mutant's failure proves nothing.
// It also has the model answer each of those cases once, for them all.
func (c *Campaign) CheckUnchanged(ctx context.Context, mutants []Fault, cases, solverCases int) error {
	done := map[bool]bool{}
	for _, mutant := range mutants {
		solver := mutant.needsSolver()
		if done[solver] {
			continue
		}
		done[solver] = true
		order := Order{Targets: c.targets(solver), Cases: map[bool]int{false: cases, true: solverCases}[solver]}
		if result, err := c.run(ctx, c.shared, c.Lender, "unchanged", order); err != nil {
			return fmt.Errorf("with no mutant: %w", err)
		} else if len(result.Findings) > 0 {
			return fmt.Errorf("with no mutant, %s finds a disagreement: see %s", result.Findings[0].Target, c.Out)
		}
	}
	return nil
}
