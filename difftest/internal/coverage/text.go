package coverage

import (
	"fmt"
	"strings"
	"text/tabwriter"
)

// Percent words the share of the statements that were reached.
func (r *Report) Percent() string { return percent(r.Reached, r.Statements) }

// Unit names what is counted.
func (r *Report) Unit() string {
	if r.InRegions {
		return "regions"
	}
	return "statements"
}

// Percent words the share of the statements that were reached.
func (p Package) Percent() string { return percent(p.Reached, p.Statements) }

func percent(part, whole int) string {
	return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(max(whole, 1)))
}

// Ranges words the unreached lines, with neighbours joined, as in "types/set.go:10-12".
func (c *Changes) Ranges() (ranges []string) {
	for i := 0; i < len(c.Unreached); i++ {
		first, text := c.Unreached[i], ""
		for i+1 < len(c.Unreached) && c.Unreached[i+1] == (Line{first.File, c.Unreached[i].Line + 1}) {
			i++
			text = fmt.Sprint("-", c.Unreached[i].Line)
		}
		ranges = append(ranges, fmt.Sprintf("%s:%d%s", first.File, first.Line, text))
	}
	return ranges
}

// Text words the report for a terminal. It names at most so many of each package's functions, or all if that is negative.
func (r *Report) Text(functions int) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "package\t%s\treached\tnever entered\n", r.Unit())
	for _, p := range r.Packages {
		names := p.NeverEntered
		if more := len(names) - functions; functions >= 0 && more > 0 {
			names = append(names[:functions:functions], fmt.Sprintf("and %d more", more))
		}
		fmt.Fprintf(table, "%s\t%d\t%s\t%s\n", p.Path, p.Statements, p.Percent(), strings.Join(names, ", "))
	}
	_ = table.Flush() // it writes to memory
	fmt.Fprintf(&text, "Reached %d of %d %s (%s)\n", r.Reached, r.Statements, r.Unit(), r.Percent())
	if c := r.Changed; c != nil {
		fmt.Fprintf(&text, "Changed lines that no case reached: %d of %d\n", len(c.Unreached), c.Lines)
		for _, place := range c.Ranges() {
			fmt.Fprintln(&text, "    "+place)
		}
	}
	return text.String()
}
