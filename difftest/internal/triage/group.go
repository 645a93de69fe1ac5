package triage

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
)

// Group gathers the findings that look like one fault. New ones come before known ones, and the worst harm first.
// The first of a group speaks for it.
func Group(findings []Finding) [][]Finding {
	findings = slices.Clone(findings)
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(age(a)-age(b), sign.Rank(Completed(a).Harm)-sign.Rank(Completed(b).Harm), breadth(a)-breadth(b),
			b.Count-a.Count, cmp.Compare(a.Signature, b.Signature), cmp.Compare(a.Cause, b.Cause))
	})
	var groups [][]Finding
	for _, f := range findings {
		at := slices.IndexFunc(groups, func(group []Finding) bool {
			hasTitle := slices.ContainsFunc(group, func(member Finding) bool { return f.Signature != "" && member.Title == f.Title })
			return age(group[0]) == age(f) && group[0].NoFault == f.NoFault && (hasTitle || explains(group[0], f, findings))
		})
		if at >= 0 {
			groups[at] = append(groups[at], f)
		} else {
			groups = append(groups, []Finding{f})
		}
	}
	return groups
}

func age(f Finding) int {
	switch {
	case f.Known:
		return 2
	case f.Uncovered:
		return 1
	}
	return 0
}

// breadth is lower for a finding that needs less, which is to speak for those that need more.
func breadth(f Finding) int {
	if f.Signature == "" {
		return len(parseCause(f.Cause).features)
	}
	return len(needsOf(f))
}

func needsOf(f Finding) []string {
	if f.Needs == "" {
		return nil
	}
	return strings.Split(f.Needs, sign.NeedsSeparator)
}

func kindOf(f Finding) string {
	kind, _, _ := strings.Cut(f.Signature, "]")
	return kind
}

// explains reports whether the fault of the first finding may well be the other's too.
func explains(first, other Finding, all []Finding) bool {
	switch {
	case first.Signature == "" && other.Signature == "":
		a, b := parseCause(first.Cause), parseCause(other.Cause)
		return a.explains(b) || a.resembles(b)
	case first.Part == "" || first.Part != other.Part || kindOf(first) != kindOf(other):
		return false
	case first.Rule != "" || other.Rule != "":
		return missingCheck(first, all) == missingCheck(other, all)
	}
	// Removing what the first needs mends the other too. One operator alone says too little of a case with many.
	some, more := needsOf(first), needsOf(other)
	return len(some) > 0 && isSubset(some, more) && len(more) <= 2*len(some)+1
}

// missingCheck guesses what an implementation leaves unchecked. A rule that is missed in one place only, where other
// rules are missed too, points at the place, such as tags. Any other points at the rule, such as that of enumerations.
func missingCheck(f Finding, all []Finding) string {
	place, code, hasPlace := strings.Cut(f.Rule, "/")
	if !hasPlace {
		return f.Rule
	}
	places, codes := map[string]bool{}, map[string]bool{}
	for _, other := range all {
		otherPlace, otherCode, hasPlace := strings.Cut(other.Rule, "/")
		if !hasPlace {
			otherPlace, otherCode = "", other.Rule
		}
		if other.Part == f.Part && otherCode == code {
			places[otherPlace] = true
		}
		if other.Part == f.Part && otherPlace == place {
			codes[otherCode] = true
		}
	}
	if len(codes) > len(places) && len(places) == 1 {
		return place
	}
	return code
}
