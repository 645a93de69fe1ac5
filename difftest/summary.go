package difftest

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/heartwood-authz/heartwood/difftest/internal/tally"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets"
)

// Summary returns the run's figures as text: each target's cases and shares, and how often each operator was applied.
func (r *Result) Summary() string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "target\tcases\tdisagree\t")
	all := tally.Counts{}
	for _, t := range r.Targets {
		if all.Merge(t.Counts); t.Cases+t.Unsupported+t.Discarded == 0 {
			continue
		}
		fmt.Fprintf(table, "%s\t%d\t%d\t%s\n", t.Name, t.Cases, t.Disagreements, t.Shares())
	}
	_ = table.Flush() // it writes to memory
	if operators := withPrefix(all, tally.OperatorPrefix); len(operators) > 0 {
		for _, name := range tally.Operators() {
			operators[name] += 0
		}
		text.WriteString("\noperators applied, in a sample of the cases:\n" + listed(operators))
	}
	if kinds := withPrefix(all, tally.ErrorPrefix); len(kinds) > 0 {
		text.WriteString("errors met:\n" + listed(kinds))
	}
	if lacking := withPrefix(all, tally.UnsupportedPrefix); len(lacking) > 0 {
		text.WriteString("cases not checked, for want of support for:\n" + listed(lacking))
	}
	return text.String()
}

// ShortSummary returns a line for each family of targets that the run tested.
func (r *Result) ShortSummary() string {
	type sum struct{ targets, cases, disagreements int }
	sums := map[string]sum{}
	for _, t := range r.Targets {
		if target, err := targets.Lookup(t.Name); err == nil && t.Cases > 0 {
			s := sums[target.Family]
			sums[target.Family] = sum{s.targets + 1, s.cases + t.Cases, s.disagreements + t.Disagreements}
		}
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "family\ttargets\tcases\tdisagree")
	for _, family := range slices.Sorted(maps.Keys(sums)) {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\n", family, sums[family].targets, sums[family].cases, sums[family].disagreements)
	}
	_ = table.Flush() // it writes to memory
	return text.String()
}

// Shares words what a target counted, apart from operators and errors.
func (t TargetResult) Shares() string {
	var parts []string
	counts := maps.Clone(t.Counts)
	if requests := counts[tally.Allowed] + counts[tally.Denied]; requests > 0 {
		parts = append(parts, fmt.Sprintf("%d requests: %s allowed, %s with an error",
			requests, percent(counts[tally.Allowed], requests), percent(counts[tally.Erroring], requests)))
	}
	if conditions := counts[tally.Conditions]; conditions > 0 {
		parts = append(parts, percent(counts[tally.BareConditions], conditions)+" of conditions bare literals")
	}
	for _, worded := range []string{tally.Allowed, tally.Denied, tally.Erroring, tally.Conditions, tally.BareConditions} {
		delete(counts, worded)
	}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		if !slices.ContainsFunc([]string{tally.OperatorPrefix, tally.ErrorPrefix, tally.UnsupportedPrefix}, func(p string) bool { return strings.HasPrefix(name, p) }) {
			parts = append(parts, fmt.Sprintf("%d %s", counts[name], name))
		}
	}
	if t.Discarded > 0 {
		parts = append(parts, fmt.Sprintf("%d more discarded", t.Discarded))
	}
	if t.Unsupported > 0 {
		parts = append(parts, fmt.Sprintf("%d more not supported", t.Unsupported))
	}
	return strings.Join(parts, "; ")
}

func percent(part, whole int) string { return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(whole)) }

func withPrefix(counts tally.Counts, prefix string) tally.Counts {
	chosen := tally.Counts{}
	for name, n := range counts {
		if rest, has := strings.CutPrefix(name, prefix); has {
			chosen[rest] = n
		}
	}
	return chosen
}

// listed fills lines with names and their counts.
func listed(counts tally.Counts) string {
	const width = 110
	var text, line string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		item := fmt.Sprintf("  %s %d,", name, counts[name])
		if line != "" && len(line)+len(item) > width {
			text, line = text+line+"\n", ""
		}
		line += item
	}
	return text + strings.TrimSuffix(line, ",") + "\n"
}
