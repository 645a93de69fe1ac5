package triage

import (
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
)

// outline is what can be said of a failure before it is minimized. The ledger uses it to guess which finding a failure
// repeats, once the run has failed. It decides no verdict and is never stored.
type outline struct {
	symptom  symptom
	features []string // of Cedar, in the case; none if the symptom says more than they do
}

type symptom struct {
	kind, rule, spelling string
	clue                 string // the words of a refusal, which differ between faults that nothing else tells apart yet
}

func outlineOf(e sign.Evidence) outline {
	o := outline{symptom: symptom{kind: e.Kind, rule: sign.Rule(e.Failure), spelling: e.Spelling, clue: e.Clue}}
	if !o.symptom.isSpecific() {
		o.features = sign.Constructs(e.Case)
	}
	return o
}

func (s symptom) isSpecific() bool { return s.spelling != "" || s.clue != "" }

// within reports whether the other outline has this one's symptom and all its features.
func (o outline) within(other outline) bool {
	return o.symptom == other.symptom && isSubset(o.features, other.features)
}

func isSubset(some, all []string) bool {
	return !slices.ContainsFunc(some, func(item string) bool { return !slices.Contains(all, item) })
}
