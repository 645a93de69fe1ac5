package trial

import (
	"context"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/gen"
)

// Examine is [Session.Judge] for a case of a run. A case that is wrongly refused shows nothing more, so it is tried
// again plainly spelt, and the outcome has the wrong answers to each spelling.
func (s *Session) Examine(ctx context.Context, target *Target, c gen.Case, mode Mode) (Outcome, error) {
	outcome, err := s.Judge(ctx, target, c, mode)
	if err != nil || target.EngineOnly || !outcome.refusesWhole() {
		return outcome, err
	}
	for _, plain := range shrink.Plainer(c) {
		again, err := s.Judge(ctx, target, plain, Mode{})
		if IsUnchecked(err) {
			continue
		} else if err != nil {
			return outcome, err
		}
		// A refusal that remains is best shown without the oddities, which are not its cause.
		if slices.ContainsFunc(again.New, refusesWhole) {
			outcome.New = slices.DeleteFunc(outcome.New, refusesWhole)
		}
		outcome.New, outcome.Old = append(outcome.New, again.New...), append(outcome.Old, again.Old...)
		if !again.refusesWhole() {
			mode.Counts.Add(tally.RetriedPlainly, 1)
			break
		}
	}
	return outcome, nil
}

func refusesWhole(f Failure) bool { return f.Kind == RefusesGood && f.Request == 0 }

func (o Outcome) refusesWhole() bool {
	return slices.ContainsFunc(o.New, refusesWhole) || slices.ContainsFunc(o.Old, refusesWhole)
}
