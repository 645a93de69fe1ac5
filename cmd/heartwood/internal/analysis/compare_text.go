package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

// The verdicts, in the order in which a reviewer wants them.
var verdictOrder = []symcc.Verdict{symcc.Wider, symcc.Mixed, symcc.Unknown, symcc.Narrower, symcc.Same}

var verdictWords = map[symcc.Verdict]string{
	symcc.Wider: "wider", symcc.Mixed: "both wider and narrower", symcc.Unknown: "unknown",
	symcc.Narrower: "narrower", symcc.Same: "same",
}

const (
	noLimit          = math.MaxInt
	maxCommentLength = 60_000 // GitHub takes 65,536 characters
	maxSameListed    = 10     // unless -v is given
)

// limits is the most environments, and the most causes, that one list shows.
type limits struct{ environments, causes int }

// A comment that is too long is tried with each of these in turn. Only then does it lose examples, and last groups.
var commentLimits = []limits{{noLimit, noLimit}, {50, noLimit}, {5, noLimit}, {5, 50}, {5, 10}}

// atMost returns the first items of a list, and then how many are left out.
func atMost(limit int, items []string) []string {
	if len(items) <= limit {
		return items
	}
	return append(items[:limit:limit], "and "+printable.Number(len(items)-limit)+" more")
}

// verdictGroup is the environments that share a verdict and its causes.
type verdictGroup []symcc.Difference

func groupsOf(differences []symcc.Difference, t *templates) []verdictGroup {
	var groups []verdictGroup
	index := map[string]int{}
	for _, d := range differences {
		key := fmt.Sprint(d.Verdict, d.Added, d.Removed, d.Reason)
		for _, each := range directions(d) {
			key += fmt.Sprint(each.name, t.byTemplate(each.Causes)) // the policies' addresses
		}
		if _, known := index[key]; !known {
			index[key], groups = len(groups), append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], d)
	}
	slices.SortStableFunc(groups, func(a, b verdictGroup) int {
		return cmp.Compare(slices.Index(verdictOrder, a[0].Verdict), slices.Index(verdictOrder, b[0].Verdict))
	})
	return groups
}

// comparisonWriter words a comparison, as plain text or as Markdown.
type comparisonWriter struct {
	*Printer

	style     textStyle
	limits    limits
	templates *templates
	exampleOf func(*symcc.Shift) example
}

func (p *Printer) comparisonText(comparison symcc.Comparison, exampleOf func(*symcc.Shift) example) string {
	w := &comparisonWriter{p, plainStyle{}, commentLimits[0], templatesOf(p.sets()), exampleOf}
	groups := groupsOf(comparison.Environments, w.templates)
	if p.Markdown {
		w.style = markdownStyle{}
	}
	for _, w.limits = range commentLimits {
		var text strings.Builder
		text.WriteString(w.summary(comparison))
		for i := 0; i < len(groups) && (!p.Markdown || text.Len() < maxCommentLength); i++ {
			text.WriteString(w.group(groups[i], p.Examples))
		}
		if !p.Markdown || text.Len() < maxCommentLength {
			return text.String()
		}
	}
	return w.shortened(w.summary(comparison), groups)
}

// shortened fits the groups into a comment. The first keeps its example, and the next as many as there is room for.
func (w *comparisonWriter) shortened(summary string, groups []verdictGroup) string {
	var parts []string
	length := len(summary)
	for i, group := range groups {
		part := w.group(group, w.Examples && i == 0)
		if length+len(part) >= maxCommentLength {
			break
		}
		parts, length = append(parts, part), length+len(part)
	}
	for i := 1; i < len(parts) && w.Examples; i++ {
		fuller := w.group(groups[i], true)
		if length += len(fuller) - len(parts[i]); length >= maxCommentLength {
			break
		}
		parts[i] = fuller
	}
	missing := "every example"
	if len(parts) < len(groups) {
		missing = printable.Count(len(groups)-len(parts), "more group")
	}
	return summary + strings.Join(parts, "") +
		"\nThis comment has no room for " + missing + ". Run the command without `--markdown` to see all.\n"
}

func (w *comparisonWriter) summary(comparison symcc.Comparison) string {
	tally := map[symcc.Verdict]int{}
	for _, d := range comparison.Environments {
		tally[d.Verdict]++
	}
	var counts []string
	for _, verdict := range verdictOrder {
		if tally[verdict] > 0 {
			counts = append(counts, printable.Number(tally[verdict])+" "+verdictWords[verdict])
		}
	}
	text := w.style.heading(w.style.quote(w.Names[1])+" against "+w.style.quote(w.Names[0])+": "+strings.Join(counts, ", ")) +
		"Compared " + w.coverage(comparison.Stats, comparison.Rechecked) + ".\n"
	notes := []string{w.vacuity(), anyLinksNotes[comparison.AnyLinks]}
	if w.TwoSchemas {
		notes = append(notes, "each set sees only what its own schema allows of an input, and denies what that schema refuses")
	}
	for _, note := range append(notes, w.omissions(w.style, w.limits.causes)...) {
		if note != "" {
			text += "\nNote: " + note + ".\n"
		}
	}
	return text
}

var anyLinksNotes = map[[2]bool]string{
	{true, true}:  "no links are given, so templates are compared for all possible links",
	{true, false}: "the first set is given no links, so its templates are compared for all possible links",
	{false, true}: "the second set is given no links, so its templates are compared for all possible links",
}

func (w *comparisonWriter) group(group verdictGroup, withExamples bool) string {
	style, first := w.style, group[0]
	title := verdictWords[first.Verdict] + " in " + printable.Count(len(group), "environment")
	switch {
	case first.Added:
		title += ", added by the second schema"
	case first.Removed:
		title += ", removed by the second schema"
	case first.Verdict == symcc.Same && len(group) > maxSameListed && !w.Verbose:
		return "\n" + style.subheading(title)
	}
	var environments []string
	for _, d := range group {
		environments = append(environments, style.quote(d.Principal)+", "+style.quote(d.Action.String())+", "+style.quote(d.Resource))
	}
	text := "\n" + style.subheading(title) + w.list(w.limits.environments, environments)
	if first.Reason != nil {
		text += style.paragraph("Undecided: " + style.quote(first.Reason.Error()))
	}
	for _, each := range directions(first) {
		var causes []string
		for _, cause := range w.templates.byTemplate(each.Causes) {
			causes = append(causes, w.templates.describe(style, cause))
		}
		text += style.paragraph(each.words+", because:") + w.list(w.limits.causes, causes)
		if withExamples {
			text += style.block("An example, confirmed by the engine", w.exampleOf(each.Shift).String())
		}
	}
	return text
}

func (w *comparisonWriter) list(limit int, items []string) string {
	var text strings.Builder
	for _, item := range atMost(limit, items) {
		text.WriteString(w.style.item(item))
	}
	return text.String()
}
