package trial

import (
	"context"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/gen"
)

// All the checks together cost some fifteen times as much as one, so a run lends only one case of this many.
const lentOneIn = 12

// Lend puts a target's index-th case to each other target that can take it, if it is one of those that are lent.
// Only the engine's cases are, since for another implementation a check costs far more than drawing a new case.
func (s *Session) Lend(ctx context.Context, owner *Target, index int, c gen.Case, targets []*Target, mode Mode) (all Outcome, err error) {
	c.Raw, c.Exprs = nil, nil
	isLent := index%lentOneIn == lentOneIn-1 && owner.Generate != nil && !owner.NeedsSolver && len(c.Requests) > 0 && len(c.Policies.Policies) > 0
	if !isLent || s.Setup.Implementation != impl.Engine {
		return all, nil
	}
	// Other checks take a store on trust from their generators. Whether this refusal is right is for the owner's check.
	if err := impl.Guard(ctx, s.Setup.Timeout, func() error { _, err := engine.NewEntities(c.Entities, c.Schema); return err }); err != nil {
		return all, ctx.Err()
	}
	for _, target := range targets {
		if !target.TakesAny || target == owner || !s.Offers(target) {
			continue
		}
		outcome, err := s.Judge(ctx, target, c, Mode{Brief: true})
		if IsUnchecked(err) {
			continue
		} else if err != nil {
			return all, err
		}
		mode.Counts.Add(tally.ChecksByOthers, 1)
		all.add(outcome)
	}
	return all, nil
}
