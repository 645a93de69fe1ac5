package difftest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// After this many minimized cases in a row with no new cause, a failure that a new finding could explain is only counted.
// A known finding never stands in for minimizing, so the shortcut cannot turn a run green.
const repeatsBeforeShortcut = 25

// triage minimizes a failure, and stores it if it is the first with its cause.
func (r *runner) triage(ctx context.Context, session *Session, found failure, index, after int) error {
	if r.countAsRepeat(found) {
		return nil
	}
	if r.StopAtFirst && r.Known.empty() {
		r.ending.Store(true) // now, so that the other workers leave the processor to the minimizer
	}
	// A hang within this process cannot be killed, and would make later cases look hung.
	stuck := found.Kind == impl.Hangs && r.Implementation == impl.Engine
	var minimizeErr error
	if stuck {
		r.ending.Store(true)
	} else {
		found, minimizeErr = session.minimize(ctx, found)
	}
	text := causeOf(found).String()
	if !r.claim(Finding{Cause: text, Count: 1, Known: r.Known.Has(text), Target: found.target.Name, After: after}) {
		return minimizeErr
	}
	origin := fmt.Sprintf("heartwood diff --target %s --seed %d --cases %d", found.target.Name, r.Seed, index+1)
	// An interrupt keeps what has been found.
	stored, modelErr := session.storable(context.WithoutCancel(ctx), found, origin)
	if _, err := corpus.Write(filepath.Join(r.Out, casesFolder), stored); err != nil {
		return errors.Join(minimizeErr, fmt.Errorf("%w\nthe case was:\n%s%s", err, Describe(found.input), found.Error()))
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	r.finding(text).Case = casesFolder + "/" + filepath.Base(filepath.Dir(stored.Path))
	if stuck {
		return errors.New("the engine hangs, so the run cannot go on")
	}
	return cmp.Or(minimizeErr, modelErr)
}

const casesFolder = "cases"

func (r *runner) finding(cause string) *Finding {
	if at := slices.IndexFunc(r.result.Findings, func(f Finding) bool { return f.Cause == cause }); at >= 0 {
		return &r.result.Findings[at]
	}
	return nil
}

// claim counts a finding, and reports whether it is the first with its cause.
func (r *runner) claim(found Finding) bool {
	r.lock.Lock()
	defer r.lock.Unlock()
	if seen := r.finding(found.Cause); seen != nil {
		seen.Count++
		r.repeats++
		return false
	}
	if !slices.ContainsFunc(r.result.Findings, func(f Finding) bool { return !f.Known && parseCause(f.Cause).explains(parseCause(found.Cause)) }) {
		r.repeats = 0
	}
	r.result.Findings = append(r.result.Findings, found)
	if r.StopAtFirst && !found.Known {
		r.ending.Store(true)
	}
	return true
}

// countAsRepeat counts a failure under an earlier finding without minimizing it, if that is safe and has become the rule.
// Every so often it declines, so that a second fault behind the same features still shows.
func (r *runner) countAsRepeat(found failure) bool {
	r.lock.Lock()
	defer r.lock.Unlock()
	if r.repeats < repeatsBeforeShortcut || r.failed%repeatsBeforeShortcut == 0 {
		return false
	}
	whole := causeOf(found)
	for _, group := range Group(r.result.Findings) {
		if first := parseCause(group[0].Cause); !group[0].Known && (first.explains(whole) || len(first.features) == 0 && first.symptom == whole.symptom) {
			r.finding(group[0].Cause).Count++
			return true
		}
	}
	return false
}
