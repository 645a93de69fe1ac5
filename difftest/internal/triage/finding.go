// Package triage takes a failed case to a finding: it narrows the case down, minimizes and signs it, judges it against a
// list of known findings, and stores it. It also replays and minimizes stored cases.
package triage

import (
	"cmp"
	"slices"
	"strings"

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
}

// Completed gives a finding that has only a cause the title and the harm that follow from that.
func Completed(f Finding) Finding {
	kind, _, _ := strings.Cut(parseCause(f.Cause).symptom, " (")
	f.Title, f.Harm = cmp.Or(f.Title, f.Cause), cmp.Or(f.Harm, sign.HarmOfKind(kind))
	return f
}

// Group gathers the findings that look like one fault. New ones come before known ones, and the worst harm first.
func Group(findings []Finding) [][]Finding {
	findings = slices.Clone(findings)
	rank := func(f Finding) int {
		if f.Known {
			return 1
		}
		return 0
	}
	// Of findings with no signature, the one with the fewest features speaks for those that it explains.
	features := func(f Finding) int {
		if f.Signature != "" {
			return 0
		}
		return len(parseCause(f.Cause).features)
	}
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(rank(a)-rank(b), sign.Rank(Completed(a).Harm)-sign.Rank(Completed(b).Harm), features(a)-features(b),
			b.Count-a.Count, cmp.Compare(a.Signature, b.Signature), cmp.Compare(a.Cause, b.Cause))
	})
	var groups [][]Finding
	for _, f := range findings {
		if at := slices.IndexFunc(groups, func(group []Finding) bool { return alike(group[0], f) }); at >= 0 {
			groups[at] = append(groups[at], f)
		} else {
			groups = append(groups, []Finding{f})
		}
	}
	return groups
}

func alike(first, other Finding) bool {
	switch a, b := parseCause(first.Cause), parseCause(other.Cause); {
	case first.Known != other.Known:
		return false
	case first.Signature != "" || other.Signature != "":
		return first.Title == other.Title
	default:
		return a.explains(b) || a.resembles(b)
	}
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
