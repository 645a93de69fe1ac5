package difftest

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/gen"
)

// After this many minimized cases in a row with no new cause, a failure that a new finding could explain is only counted.
// A known finding never stands in for minimizing, so the shortcut cannot turn a run green.
const repeatsBeforeShortcut = 25

const casesFolder = "cases"

// inquiry is the triage of one failed case.
type inquiry struct {
	*runner
	session *Session
	index   int             // of the case among its target's
	after   int             // how many cases the run had checked
	counted map[string]bool // the causes under which the case has been counted
}

// triage counts a failure under its cause, and stores it, minimized, if it is the first with that cause.
func (q *inquiry) triage(ctx context.Context, found failure) error {
	if q.countAsRepeat(found) {
		return nil
	}
	if q.StopAtFirst && q.Known.empty() {
		q.ending.Store(true) // now, so that the other workers leave the processor to the minimizer
	}
	// A hang within this process cannot be killed, and would make later cases look hung.
	if found.Kind == impl.Hangs && q.Implementation == impl.Engine {
		if q.ending.Store(true); !q.claim(found) {
			return nil
		}
		return cmp.Or(q.store(ctx, found), errors.New("the engine hangs, so the run cannot go on"))
	}
	if found.Kind == impl.Hangs { // one at a time, since the first may spare the rest
		q.hanging.Lock()
		defer q.hanging.Unlock()
		if q.countAsRepeat(found) {
			return nil
		}
	}
	found, err := q.session.diagnose(ctx, found)
	if err != nil {
		return errors.Join(err, q.keep(ctx, found))
	}
	if q.Known.empty() || found.oddity != "" {
		return q.examine(ctx, found)
	}
	return q.examineParts(ctx, found)
}

// examineParts looks at each expression or policy that fails alone, so that a known fault in one does not hide a new one in another.
func (q *inquiry) examineParts(ctx context.Context, found failure) error {
	failed := false
	for _, half := range shrink.Halves(found.input) {
		d, err := q.session.disagreementOn(ctx, found.target, half)
		if d != nil {
			failed, err = true, q.examineParts(ctx, found.with(half, d))
		} else if err != nil {
			err = errors.Join(err, q.keep(ctx, found))
		}
		if err != nil {
			return err
		}
	}
	if failed {
		return nil
	}
	return q.examine(ctx, found)
}

func (q *inquiry) examine(ctx context.Context, found failure) error {
	// Here the cause does not depend on minimizing, which is then worth doing only once.
	if found.Clue != "" || found.oddity != "" {
		if !q.claim(found) {
			return nil
		}
		smallest, err := q.session.minimize(ctx, found)
		return cmp.Or(q.store(ctx, smallest), err)
	}
	again, err := q.session.disagreementOn(hurriedFor(ctx, found), found.target, found.input)
	if err == nil && again == nil {
		found.Clue = "not every time"
	} else if err == nil {
		found, err = q.session.minimize(ctx, found)
	}
	return cmp.Or(q.keep(ctx, found), err)
}

func (q *inquiry) keep(ctx context.Context, found failure) error {
	if !q.claim(found) {
		return nil
	}
	return q.store(ctx, found)
}

// claim counts a failure, and reports whether it is the first with its cause.
func (q *inquiry) claim(found failure) bool {
	q.lock.Lock()
	defer q.lock.Unlock()
	whole := causeOf(found)
	text := whole.String()
	if q.counted[text] {
		return false
	}
	q.counted[text] = true
	if seen := q.finding(text); seen != nil {
		seen.Count++
		q.repeats++
		return false
	}
	if q.explaining(whole) == nil {
		q.repeats = 0
	}
	known := q.Known.Has(text)
	q.result.Findings = append(q.result.Findings, Finding{Cause: text, Count: 1, Known: known, Target: found.target.Name, After: q.after})
	if q.StopAtFirst && !known {
		q.ending.Store(true)
	}
	return true
}

// store keeps the case of a finding that has been claimed, also after an interrupt.
func (q *inquiry) store(ctx context.Context, found failure) error {
	if q.Out == "" {
		return nil
	}
	origin := q.commandFor(found.target, q.index)
	stored, modelErr := q.session.storable(context.WithoutCancel(ctx), found, origin)
	_, err := corpus.Write(filepath.Join(q.Out, casesFolder), stored)
	if _, misprinted := errors.AsType[*json.MarshalerError](err); misprinted { // by the engine, which writes the test but not the finding
		stored.Test = corpus.Test{}
		_, err = corpus.Write(filepath.Join(q.Out, casesFolder), stored)
	}
	if err != nil {
		return fmt.Errorf("%w\nthe case, which `%s` meets again, was:\n%s%s", err, origin, Describe(found.input), found.Error())
	}
	q.lock.Lock()
	q.finding(stored.Finding.Cause).Case = casesFolder + "/" + filepath.Base(filepath.Dir(stored.Path))
	q.lock.Unlock()
	return cmp.Or(modelErr, q.checkpoint())
}

func (r *runner) finding(cause string) *Finding {
	if at := slices.IndexFunc(r.result.Findings, func(f Finding) bool { return f.Cause == cause }); at >= 0 {
		return &r.result.Findings[at]
	}
	return nil
}

// explaining returns the new finding with the fewest features that a case with this cause may well show, or nil.
func (r *runner) explaining(whole cause) *Finding {
	for _, group := range Group(r.result.Findings) {
		if !group[0].Known && parseCause(group[0].Cause).within(whole) {
			return r.finding(group[0].Cause)
		}
	}
	return nil
}

// countAsRepeat counts a failure under an earlier finding without minimizing it, if that has become the rule, or if it is a
// hang. Every so often it declines, so that a second fault behind the same features still shows.
func (r *runner) countAsRepeat(found failure) bool {
	r.lock.Lock()
	defer r.lock.Unlock()
	if found.Kind != impl.Hangs && (r.repeats < repeatsBeforeShortcut || r.failed%repeatsBeforeShortcut == 0) {
		return false
	}
	earlier := r.explaining(causeOf(found))
	if earlier != nil {
		earlier.Count++
	}
	return earlier != nil
}

// expectsHang reports whether a case has all that made the implementation hang before, in a finding that fails the run.
func (r *runner) expectsHang(c gen.Case) bool {
	r.lock.Lock()
	defer r.lock.Unlock()
	if !slices.ContainsFunc(r.result.Findings, func(f Finding) bool { return parseCause(f.Cause).symptom == impl.Hangs }) {
		return false
	}
	return r.explaining(cause{impl.Hangs, featuresOf(c)}) != nil
}
