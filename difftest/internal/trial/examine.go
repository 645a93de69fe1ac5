package trial

import (
	"context"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/gen"
)

// Examine is [Session.Judge] for a case of a run. A case that is wrongly refused shows nothing more, so it is tried
// again plainly spelt, and then without what is refused. The outcome has the wrong answers to each.
func (s *Session) Examine(ctx context.Context, target *Target, c gen.Case, mode Mode) (Outcome, error) {
	outcome, err := s.Judge(ctx, target, c, mode)
	refusal, refused := outcome.refusalOfWhole()
	if err != nil || target.EngineOnly || !refused {
		return outcome, err
	}
	retry := func(variant gen.Case, count string) (bool, error) {
		again, err := s.Judge(ctx, target, variant, Mode{})
		if IsUnchecked(err) {
			return false, nil
		}
		// A refusal that remains is best shown without the parts that are not its cause.
		if slices.ContainsFunc(again.New, refusesWhole) {
			outcome.New = slices.DeleteFunc(outcome.New, refusesWhole)
		}
		outcome.add(again)
		if remaining, refused := again.refusalOfWhole(); refused || err != nil {
			refusal = remaining
			return false, err
		}
		mode.Counts.Add(count, 1)
		return true, nil
	}
	for _, plain := range shrink.Plainer(c) {
		if accepted, err := retry(plain, tally.RetriedPlainly); accepted || err != nil {
			return outcome, err
		}
	}
	subject, err := s.Subject()
	// What a check takes on trust from its generator may not hold of a part of the case.
	if err != nil || target.Fixed&shrink.Policies != 0 || target.IsAboutAcceptance {
		return outcome, err
	}
	if rest, changed := withoutRefused(ctx, subject, target, refusal.Case, refusal.AsJSON); changed {
		_, err = retry(rest, tally.RetriedWithoutRefused)
	}
	return outcome, err
}

func (o *Outcome) add(more Outcome) {
	o.New, o.Old = append(o.New, more.New...), append(o.Old, more.Old...)
}

func refusesWhole(f Failure) bool { return f.Kind == RefusesGood && f.Request == 0 }

func (o Outcome) refusalOfWhole() (Failure, bool) {
	all := slices.Concat(o.New, o.Old)
	if at := slices.IndexFunc(all, refusesWhole); at >= 0 {
		return all[at], true
	}
	return Failure{}, false
}
