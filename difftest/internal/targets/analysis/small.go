package analysis

import (
	"errors"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/small"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/symcc"
)

func init() {
	exhaustive := func(name, claim string, cases small.Enumeration, check func(*analysis) error) *trial.Target {
		target := analysisTarget(name, claim, gen.Small, check)
		target.Generate, target.Enumerate, target.Count, target.InOrder = nil, cases.Case, cases.Count, true
		register(target)
		return target
	}
	const pinned = " gives each operator the model's outcome on unknowns that are pinned to boundary values"
	exhaustive("symcc-boundary", "cvc5"+pinned, small.Boundary(40), sameOutcomesOnEachRequest).Weight = 2
	exhaustive("symcc-boundary-z3", "z3"+pinned, small.Boundary(40), sameOutcomesByZ3).Prepare = func(s *trial.Session) error {
		_, err := z3Analyzer(s)
		return err
	}
	exhaustive("symcc-small", "with its inputs pinned, the solver gives every small valid condition and hierarchy the model's outcome",
		small.Alternating(small.Typed, small.AcyclicHierarchies), sameOutcomesOnEachRequest)
}

func sameOutcomesOnEachRequest(a *analysis) error {
	for _, request := range a.data.Requests {
		if err := a.sameOutcomes(a.analyzer, request); err != nil {
			return err
		}
	}
	return nil
}

func sameOutcomesByZ3(a *analysis) error {
	if len(a.data.Requests) == 0 {
		return trial.ErrDiscarded
	}
	second, err := z3Analyzer(a.Session)
	if err != nil {
		return err
	}
	if err = a.sameOutcomes(second.Analyzer, a.data.Requests[0]); errors.Is(err, symcc.ErrNoAnswer) {
		return &impl.Unsupported{What: "a query that z3 does not decide"}
	}
	return err
}
