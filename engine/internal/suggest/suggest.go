// Package suggest finds the name that a misspelt one was meant to be.
package suggest

import "strings"

// Longer names are not compared, which bounds the work for each candidate.
const maxLength = 200

// Among returns "did you mean `x`?" for the candidate nearest to the name, or "" if none is near.
func Among(name string, candidates []string) string {
	if nearest, found := nearestTo(name, candidates); found {
		return "did you mean `" + nearest + "`?"
	}
	return ""
}

// nearestTo returns the candidate that is fewest edits from the name, if it is near enough to be a slip.
// A wrong or missing namespace counts as one edit. Of equally near candidates, the least in order wins.
func nearestTo(name string, candidates []string) (nearest string, found bool) {
	if len(name) > maxLength {
		return "", false
	}
	namespace, base := split(name)
	best := 1 + len(base)/4
	for _, candidate := range candidates {
		otherNamespace, otherBase := split(candidate)
		if candidate == name || max(len(base)-len(otherBase), len(otherBase)-len(base)) > best {
			continue
		}
		edits := distance(strings.ToLower(base), strings.ToLower(otherBase))
		if namespace != otherNamespace {
			edits++
		}
		if edits < best || edits == best && (!found || candidate < nearest) {
			nearest, found, best = candidate, true, edits
		}
	}
	return nearest, found
}

// split parts `A::B` into `A` and `B`, and `A::"b"` into `A` and `b`.
func split(name string) (namespace, base string) {
	if namespace, id, isEntity := strings.Cut(name, `::"`); isEntity {
		return namespace, strings.TrimSuffix(id, `"`)
	}
	if i := strings.LastIndex(name, "::"); i >= 0 {
		return name[:i], name[i+2:]
	}
	return "", name
}

// distance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func distance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range len(b) {
			change := previous[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
