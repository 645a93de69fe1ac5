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
	// Uncovered marks each finding as one that the baseline could not settle.
	Uncovered bool
	Out       string // the folder in which cases are stored; none are if it is ""
	// Stored, if not nil, is called when a finding has been added and its case is in the folder.
	Stored func(Finding) error

	hanging sync.Mutex // is held while a hang is examined

	lock    sync.Mutex // guards what follows
	entries []*entry
	repeats map[symptom]int // for each symptom, how many failures in a row have brought no new signature
}

type entry struct {
	Finding
	outlines []outline // of the failures that led to it
	example  string
	pending  bool // its case is still being minimized or stored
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
func (l *Ledger) claim(e sign.Evidence, why cause, shape outline, after int) (claimed *entry, needsCase bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.repeats == nil {
		l.repeats = map[symptom]int{}
	}
	name := sign.Of(e)
	f := Finding{
		Signature: name.Signature, Title: name.Title, Harm: sign.Harm(e.Disagreement), Cause: why.String(), Target: e.Target.Name, After: after,
		Part: name.Part, Rule: name.Rule, Needs: name.Needs, FailureRate: e.FailureRate, Uncovered: l.Uncovered,
	}
	f.Known = l.Known.Covers(f)
	at := slices.IndexFunc(l.entries, func(e *entry) bool { return e.Signature == f.Signature })
	if at < 0 {
		l.repeats[shape.symptom] = 0
		l.entries = append(l.entries, &entry{Finding: f, outlines: []outline{shape}, pending: true})
		return l.entries[len(l.entries)-1], true
	}
	l.repeats[shape.symptom]++
	seen := l.entries[at]
	if !slices.ContainsFunc(seen.outlines, func(o outline) bool { return o.within(shape) }) {
		seen.outlines = append(seen.outlines, shape)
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
// A specific symptom takes fewer.
const (
	repeatsBeforeShortcut = 16
	repeatsIfSpecific     = 2
)

func isDueForMinimizing(repeats int, isSpecific bool) bool {
	isPowerOfTwo := repeats&(repeats-1) == 0
	return isPowerOfTwo || repeats < repeatsIfSpecific || !isSpecific && repeats < repeatsBeforeShortcut
}

// repeated returns the finding under which a failure may be counted without minimizing it, or nil. That is a new finding
// which may well explain it, so the shortcut cannot turn a run green.
func (l *Ledger) repeated(e sign.Evidence) *entry {
	shape := outlineOf(e)
	l.lock.Lock()
	defer l.lock.Unlock()
	if known := l.knownByCause(e); known != nil {
		return known
	}
	earlier := l.explaining(shape, sign.Harm(e.Disagreement))
	if earlier == nil || e.Kind != impl.Hangs && isDueForMinimizing(l.repeats[shape.symptom], shape.symptom.isSpecific()) {
		return nil
	}
	l.repeats[shape.symptom]++
	return earlier
}

// knownByCause returns a finding with the failure's cause, if an old list has that and minimizing could not change it.
func (l *Ledger) knownByCause(e sign.Evidence) *entry {
	if l.Known.Causes() == 0 || !hasClue(e) {
		return nil
	}
	why := causeOf(e, e).String()
	if at := slices.IndexFunc(l.entries, func(e *entry) bool { return e.Known && e.Cause == why }); at >= 0 && l.Known.Has(why) {
		return l.entries[at]
	}
	return nil
}

// explaining returns the commonest new finding that a case with this outline may well show, or nil.
func (l *Ledger) explaining(shape outline, harm string) (commonest *entry) {
	for _, e := range l.entries {
		explains := slices.ContainsFunc(e.outlines, func(o outline) bool { return o.within(shape) })
		if explains && !e.Known && sign.Rank(e.Harm) <= sign.Rank(harm) && (commonest == nil || e.Count > commonest.Count) {
			commonest = e
		}
	}
	return commonest
}

// ExpectsHang reports whether a case has all that made the implementation hang before, in a finding that fails the run.
func (l *Ledger) ExpectsHang(c gen.Case) bool {
	hangs := symptom{kind: impl.Hangs}
	l.lock.Lock()
	defer l.lock.Unlock()
	if _, hasHung := l.repeats[hangs]; !hasHung {
		return false
	}
	return l.explaining(outline{hangs, sign.Constructs(c)}, sign.CrashOrHang) != nil
}
