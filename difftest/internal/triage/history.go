package triage

import (
	"context"
	"sync"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
)

// What is mended fails no run, so little time goes into naming it: this many cases are minimized, each for this long.
const (
	mendedCasesMinimized = 40
	mendedMinimizeLimit  = 10 * time.Second
)

// History counts the cases of a run that a baseline shows to be old or mended. It is safe for concurrent use.
type History struct {
	named Ledger // of the mended cases that were minimized

	lock      sync.Mutex // guards what follows
	old       []Headline
	unnamed   []Headline
	minimized int
}

func headlineOf(failures []trial.Failure) Headline {
	f := worst(failures)
	return Headline{Title: sign.Broad(f), Harm: sign.Harm(f.Disagreement), Count: 1}
}

// AddOld counts a case on which the baseline is wrong in the very same way. It is not minimized.
func (h *History) AddOld(failures []trial.Failure) {
	headline := headlineOf(failures)
	h.lock.Lock()
	defer h.lock.Unlock()
	h.old = WithHeadlines(h.old, headline)
}

// AddMended counts a case on which only the baseline is wrong.
func (h *History) AddMended(ctx context.Context, s *trial.Session, failures []trial.Failure) error {
	h.lock.Lock()
	h.minimized++
	mayMinimize := h.minimized <= mendedCasesMinimized
	h.lock.Unlock()
	if mayMinimize {
		return h.named.enter(ctx, &failedCase{ledger: &h.named, session: s.Swapped(), limit: mendedMinimizeLimit}, failures)
	}
	headline := headlineOf(failures)
	headline.Title += " (not minimized)"
	h.lock.Lock()
	defer h.lock.Unlock()
	h.unnamed = WithHeadlines(h.unnamed, headline)
	return nil
}

// Headlines returns what is old and what is mended, the worst harm first.
func (h *History) Headlines() (old, mended []Headline) {
	h.lock.Lock()
	old, mended = h.old, h.unnamed
	h.lock.Unlock()
	h.named.lock.Lock()
	defer h.named.lock.Unlock()
	for _, e := range h.named.entries {
		mended = WithHeadlines(mended, Headline{Title: e.Title, Harm: e.Harm, Count: e.Count, Example: e.example})
	}
	return old, mended
}
