package difftest

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/source"
)

// Known is a list of causes that do not fail a run. The zero Known lists none.
type Known struct {
	exact []string
	wider []cause
}

// ParseKnown reads a list with one cause to a line, as a run prints it. A line that ends in " ..." also covers
// each cause with the same symptom and more features. Blank lines and lines that start with # are skipped.
func ParseKnown(file *source.File) Known {
	var known Known
	for line := range strings.Lines(file.Text) {
		line = strings.Join(strings.Fields(line), " ")
		if base, wide := strings.CutSuffix(line, " ..."); line == "" || strings.HasPrefix(line, "#") {
			continue
		} else if wide {
			known.wider = append(known.wider, parseCause(base))
		} else {
			known.exact = append(known.exact, line)
		}
	}
	return known
}

// Has reports whether the list covers a cause.
func (k Known) Has(text string) bool {
	return slices.Contains(k.exact, text) || slices.ContainsFunc(k.wider, func(c cause) bool { return c.within(parseCause(text)) })
}

// KnownLines returns the lines of a list that cover a group of findings.
func KnownLines(group []Finding) string {
	lines, first := []string{group[0].Cause}, parseCause(group[0].Cause)
	for _, other := range group[1:] {
		if first.within(parseCause(other.Cause)) {
			lines[0] = group[0].Cause + " ..."
		} else {
			lines = append(lines, other.Cause)
		}
	}
	return strings.Join(lines, "\n")
}

func (k Known) empty() bool { return len(k.exact)+len(k.wider) == 0 }
