package triage

import (
	"cmp"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
	"github.com/heartwood-authz/heartwood/gen"
)

// Ledger holds the findings of a run. It is safe for concurrent use.
type Ledger struct {
	Known Known
	Out   string // the folder in which cases are stored; none are if it is ""
	// Stored, if not nil, is called when a finding has been added and its case is in the folder.
	Stored func(Finding) error

	hanging sync.Mutex // is held while a hang is examined

	lock    sync.Mutex // guards what follows
	entries []*entry
	repeats map[string]int // for each symptom, how many failures in a row have brought no new signature
}

type entry struct {
	Finding
	causes  []cause // of the failures that led to it
	example string
	pending bool // its case is still being minimized or stored
}

// Findings returns those whose case is stored, so that a run that is killed lists none without one.
func (l *Ledger) Findings() []Finding {
	l.lock.Lock()
	defer l.lock.Unlock()
	findings := []Finding{}
	for _, e := range l.entries {
		if !e.pending {
			findings = append(findings, e.Finding)
		}
	}
	return findings
}

// claim returns the entry of a signature, and whether the caller must supply its case: because the entry is new, or
// because this case does more harm than the one that it has.
func (l *Ledger) claim(e sign.Evidence, why cause, after int) (claimed *entry, needsCase bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.repeats == nil {
		l.repeats = map[string]int{}
	}
	name := sign.Of(e)
	f := Finding{Signature: name.Signature, Title: name.Title, Harm: sign.Harm(e.Disagreement), Cause: why.String(), Target: e.Target.Name, After: after}
	f.Known = l.Known.Covers(f)
	at := slices.IndexFunc(l.entries, func(e *entry) bool { return e.Signature == f.Signature })
	if at < 0 {
		l.repeats[why.symptom] = 0
		l.entries = append(l.entries, &entry{Finding: f, causes: []cause{why}, pending: true})
		return l.entries[len(l.entries)-1], true
	}
	l.repeats[why.symptom]++
	seen := l.entries[at]
	if !slices.ContainsFunc(seen.causes, func(c cause) bool { return c.String() == f.Cause }) {
		seen.causes = append(seen.causes, why)
	}
	if seen.Known && !f.Known { // a list of causes may cover one failure of a signature and not the next
		seen.Known, seen.Cause = false, f.Cause
	}
	needsCase = sign.Rank(f.Harm) < sign.Rank(seen.Harm)
	if needsCase {
		seen.Harm = f.Harm
	}
	return seen, needsCase
}

// count adds a case to one of its findings, so that the counts add up: a new one if it has any, and then one that has no case yet.
func (l *Ledger) count(entries []*entry) {
	l.lock.Lock()
	defer l.lock.Unlock()
	rank := func(e *entry) int {
		if e.Known {
			return 2 + min(e.Count, 1)
		}
		return min(e.Count, 1)
	}
	if len(entries) > 0 {
		slices.MinFunc(entries, func(a, b *entry) int { return cmp.Or(rank(a)-rank(b), sign.Rank(a.Harm)-sign.Rank(b.Harm)) }).Count++
	}
}

// Once this many failures of a symptom in a row have brought no new signature, ever fewer of them are minimized.
// A symptom with a clue says more, so it takes fewer.
const (
	repeatsBeforeShortcut = 16
	repeatsWithClue       = 2
)

func isDueForMinimizing(repeats int, hasClue bool) bool {
	isPowerOfTwo := repeats&(repeats-1) == 0
	return isPowerOfTwo || repeats < repeatsWithClue || !hasClue && repeats < repeatsBeforeShortcut
}

// repeated returns the finding under which a failure may be counted without minimizing it, or nil. That is a new finding
// which may well explain it, so the shortcut cannot turn a run green; or one whose cause a list of causes has.
func (l *Ledger) repeated(e sign.Evidence) *entry {
	l.lock.Lock()
	defer l.lock.Unlock()
	why := causeOf(e, e)
	if hasClue(e) && l.Known.Has(why.String()) {
		return l.explaining(why, sign.Harm(e.Disagreement), true)
	}
	earlier := l.explaining(why, sign.Harm(e.Disagreement), false)
	if earlier == nil || e.Kind != impl.Hangs && isDueForMinimizing(l.repeats[why.symptom], hasClue(e)) {
		return nil
	}
	l.repeats[why.symptom]++
	return earlier
}

// explaining returns the commonest finding that a case with this cause may well show, or nil.
func (l *Ledger) explaining(why cause, harm string, known bool) (commonest *entry) {
	for _, e := range l.entries {
		explains := slices.ContainsFunc(e.causes, func(c cause) bool { return c.within(why) })
		if explains && e.Known == known && sign.Rank(e.Harm) <= sign.Rank(harm) && (commonest == nil || e.Count > commonest.Count) {
			commonest = e
		}
	}
	return commonest
}

// ExpectsHang reports whether a case has all that made the implementation hang before, in a finding that fails the run.
func (l *Ledger) ExpectsHang(c gen.Case) bool {
	l.lock.Lock()
	defer l.lock.Unlock()
	if !slices.ContainsFunc(l.entries, func(e *entry) bool { return e.causes[0].symptom == impl.Hangs }) {
		return false
	}
	return l.explaining(cause{impl.Hangs, featuresOf(c)}, sign.CrashOrHang, false) != nil
}
