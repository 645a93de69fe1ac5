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

// KnownLine returns the line of a list that covers a group of findings.
func KnownLine(group []Finding) string {
	if len(group) > 1 {
		return group[0].Cause + " ..."
	}
	return group[0].Cause
}

func (k Known) empty() bool { return len(k.exact)+len(k.wider) == 0 }
