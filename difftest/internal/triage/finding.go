// Package triage takes a failed case to a finding: it narrows the case down, minimizes and signs it, judges it against a
// list of known findings, and stores it. It also replays and minimizes stored cases.
package triage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
)

// Finding is the disagreements that have one signature. It converts to package difftest's, which describes the fields.
type Finding struct {
	Signature, Title, Harm string
	Cause                  string
	Count                  int
	Known                  bool
	Case, Target           string
	After                  int
	Part, Rule, Needs      string
	FailureRate            float64
	Uncovered              bool
	NoFault                string
}

// Completed gives a finding that has only a cause the title and the harm that follow from that.
func Completed(f Finding) Finding {
	kind, _, _ := strings.Cut(parseCause(f.Cause).symptom, " (")
	f.Title, f.Harm = cmp.Or(f.Title, f.Cause), cmp.Or(f.Harm, sign.HarmOfKind(kind))
	return f
}

// Headline counts the cases of a run that are old, or mended, in one way.
type Headline struct {
	Title string `json:"title"`
	Harm  string `json:"harm"`
	Count int    `json:"count"`
	// Example is a minimized case with both answers, as text. What is old has none.
	Example string `json:"example,omitzero"`
}

// WithHeadlines adds to a list those of another, and keeps the worst harm first.
func WithHeadlines(list []Headline, more ...Headline) []Headline {
	list = slices.Clone(list)
	for _, h := range more {
		at := slices.IndexFunc(list, func(other Headline) bool { return other.Title == h.Title })
		if at < 0 {
			list = append(list, h)
			continue
		}
		list[at].Count += h.Count
		if sign.Rank(h.Harm) < sign.Rank(list[at].Harm) {
			list[at].Harm, list[at].Example = h.Harm, h.Example
		}
	}
	slices.SortFunc(list, func(a, b Headline) int {
		return cmp.Or(sign.Rank(a.Harm)-sign.Rank(b.Harm), b.Count-a.Count, cmp.Compare(a.Title, b.Title))
	})
	return list
}

// OtherCases ends an old title that a new finding has too.
const OtherCases = ", in other cases than the new"

// ApartFrom rewords each old headline that has the title of a new finding, so that no title stands under both.
func ApartFrom(findings []Finding, old []Headline) []Headline {
	old = slices.Clone(old)
	for i, h := range old {
		if slices.ContainsFunc(findings, func(f Finding) bool { return !f.Known && f.Title == h.Title }) {
			old[i].Title += OtherCases
		}
	}
	return WithHeadlines(nil, old...)
}

// OfStored returns the finding of one stored case.
func OfStored(f *corpus.Finding) Finding {
	return Finding{
		Signature: f.Signature, Title: f.Title, Harm: f.Harm, Cause: f.Cause, Count: 1, Target: f.Target,
		Part: f.Part, Rule: f.Rule, Needs: f.Needs, FailureRate: f.FailureRate, Uncovered: f.Uncovered, NoFault: f.NoFault,
	}
}
