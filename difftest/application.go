package difftest

import (
	"context"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

// applicationTargets prepares the targets for a user's application. Validating a large one takes a while and cannot be
// stopped, so an interrupt leaves that work behind.
func applicationTargets(ctx context.Context, options Options) ([]*trial.Target, error) {
	var chosen []*trial.Target
	prepared := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("%w: %v", trial.ErrHarness, cause)
			}
			prepared <- err
		}()
		chosen, err = targets.ForApplication(*options.Application, options.Targets)
	}()
	select {
	case <-ctx.Done():
	case err := <-prepared:
		if ctx.Err() == nil {
			return chosen, err
		}
	}
	return nil, errInterrupted
}

// Decisions says how a run on an application differs from the model in what matters most to its users.
type Decisions struct {
	// Differ counts the requests that get the other decision: the wrongly allowed and the wrongly denied.
	Differ         int `json:"differ"`
	WronglyAllowed int `json:"wronglyAllowed"`
	WronglyDenied  int `json:"wronglyDenied"`
	Old            int `json:"old"` // of those, how many the baseline gets wrong too
	// The other disagreements are counted by case.
	AcceptedOrRefused int `json:"acceptedOrRefused"` // an input or a policy is wrongly accepted or refused
	Other             int `json:"other"`             // reasons or errors differ, or there is no answer
}

func (d *Decisions) add(outcome trial.Outcome) {
	failures, before := slices.Concat(outcome.New, outcome.Old, outcome.Uncovered), d.Differ
	for i, f := range failures {
		switch {
		case f.WrongAllow:
			d.WronglyAllowed++
		case f.WrongDeny:
			d.WronglyDenied++
		default:
			continue
		}
		if d.Differ++; i >= len(outcome.New) {
			d.Old++
		}
	}
	isAboutInput := func(f trial.Failure) bool {
		harm := sign.HarmOfKind(f.Kind)
		return harm == sign.WronglyAccepted || harm == sign.WronglyRefused
	}
	switch {
	case len(failures) == 0 || d.Differ > before:
	case slices.ContainsFunc(failures, isAboutInput):
		d.AcceptedOrRefused++
	default:
		d.Other++
	}
}
