package difftest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/history"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/triage"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

// rememberedCases returns this shard's share of the cases in the run's history. Those that were mended are among them,
// since a fault may come back.
func (r *runner) rememberedCases() (cases []*corpus.Finding, err error) {
	if r.History == "" {
		return nil, nil
	}
	h, err := history.Read(r.History)
	if err != nil {
		return nil, err
	}
	for i, g := range h.Groups {
		if history.Family(g.Implementation) == history.Family(r.Implementation) && i%r.Shards == r.Shard-1 {
			cases = append(cases, g.Cases...)
		}
	}
	return cases, nil
}

// replayRemembered notes which cases still fail. One that does is then judged and counted as a drawn case would be.
func (r *runner) replayRemembered(ctx context.Context, cases []*corpus.Finding) error {
	session, replayed := r.sessions[0].inner, map[string]bool{}
	for _, found := range cases {
		which := slices.IndexFunc(r.targets, func(t *trial.Target) bool { return t.Name == found.Target })
		if which < 0 || r.ending.Load() {
			continue
		}
		stored := &corpus.Case{Path: r.History, Finding: found}
		wrong, err := triage.ShowsItsFault(ctx, session, stored)
		if trial.IsUnchecked(err) || errors.Is(err, ErrNothingToCheck) {
			continue
		}
		replayed[history.CaseName(found)] = wrong != nil
		if err == nil && wrong != nil {
			err = r.judgeRemembered(ctx, session, which, stored)
		}
		if err != nil {
			return fmt.Errorf("replaying %q of %s: %w", found.Title, r.History, err)
		}
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	r.result.Replayed = replayed
	return nil
}

func (r *runner) judgeRemembered(ctx context.Context, session *trial.Session, which int, stored *corpus.Case) error {
	outcome, err := triage.JudgeStored(ctx, session, stored, r.targets[which], input.OfFinding(stored.Finding))
	if err == nil {
		outcome, err = triage.Settle(ctx, session, outcome)
	}
	if err != nil {
		return err
	}
	checked := r.record(which, tally.Counts{}, outcome, nil)
	return r.triage(ctx, session, outcome, triage.Origin{Command: stored.Finding.Origin, After: checked})
}
