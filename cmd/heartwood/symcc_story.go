package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

// The verdicts, in the order in which a reviewer wants them.
var verdictOrder = []symcc.Verdict{symcc.Wider, symcc.Mixed, symcc.Unknown, symcc.Narrower, symcc.Same}

var verdictWords = map[symcc.Verdict]string{
	symcc.Wider: "wider", symcc.Mixed: "both wider and narrower", symcc.Unknown: "unknown", symcc.Narrower: "narrower", symcc.Same: "same",
}

// story is environments that have one verdict for the same causes.
type story []symcc.Difference

func storiesOf(differences []symcc.Difference) []story {
	var stories []story
	index := map[string]int{}
	for _, d := range differences {
		key := fmt.Sprint(d.Verdict, d.Added, d.Removed, d.Reason)
		for _, direction := range shifts(d) {
			key += fmt.Sprint(direction.name, direction.shift.Causes) // the policies' addresses
		}
		if _, known := index[key]; !known {
			index[key], stories = len(stories), append(stories, nil)
		}
		stories[index[key]] = append(stories[index[key]], d)
	}
	slices.SortStableFunc(stories, func(a, b story) int {
		return cmp.Compare(slices.Index(verdictOrder, a[0].Verdict), slices.Index(verdictOrder, b[0].Verdict))
	})
	return stories
}

// tell words a comparison, as plain text or as Markdown.
func (f *symccFlags) tell(comparison symcc.Comparison, note string, subjects []subject) string {
	var style textStyle = plainStyle{}
	if f.markdown {
		style = markdownStyle{}
	}
	var counts []string
	for _, verdict := range verdictOrder {
		others := slices.DeleteFunc(slices.Clone(comparison.Environments), func(d symcc.Difference) bool { return d.Verdict == verdict })
		if n := len(comparison.Environments) - len(others); n > 0 {
			counts = append(counts, printable.Number(n)+" "+verdictWords[verdict])
		}
	}
	text := style.heading(style.quote(subjects[1].name)+" against "+style.quote(subjects[0].name)+": "+strings.Join(counts, ", ")) +
		"Compared " + f.coverage(comparison.Stats, comparison.Rechecked) + ".\n"
	if note != "" {
		text += "\nNote: " + note + ".\n"
	}
	stories := storiesOf(comparison.Environments)
	for i, s := range stories {
		told := f.tellStory(style, s, subjects, f.showsExamples())
		if !style.fits(len(text) + len(told)) {
			told = f.tellStory(style, s, subjects, false)
		}
		if !style.fits(len(text) + len(told)) {
			return text + "\nThis comment has no room for " + printable.Count(len(stories)-i, "more group") + ". Run the command without `--markdown` to see all.\n"
		}
		text += told
	}
	return text
}

func (f *symccFlags) tellStory(style textStyle, s story, subjects []subject, withExamples bool) string {
	const mostSameListed = 10
	first := s[0]
	title := verdictWords[first.Verdict] + " in " + printable.Count(len(s), "environment")
	switch {
	case first.Added:
		title += ", added by the second schema"
	case first.Removed:
		title += ", removed by the second schema"
	case first.Verdict == symcc.Same && len(s) > mostSameListed && !f.verbose:
		return "\n" + style.subheading(title)
	}
	text := "\n" + style.subheading(title)
	for _, d := range s {
		text += style.item(style.quote(d.Principal) + ", " + style.quote(d.Action.String()) + ", " + style.quote(d.Resource))
	}
	if first.Reason != nil {
		text += style.paragraph("Undecided: " + style.quote(first.Reason.Error()))
	}
	for _, direction := range shifts(first) {
		text += style.paragraph(direction.words + ", because:")
		for _, cause := range direction.shift.Causes {
			text += style.item(tellCause(style, cause))
		}
		if withExamples {
			text += style.block("An example, confirmed by the engine", showExample(direction.shift.Example, subjects).String())
		}
	}
	return text
}

func tellCause(style textStyle, cause symcc.Cause) string {
	name := func(policy *ast.Policy) string {
		at := placeOf(policy)
		return style.id(at.Policy) + " (" + style.quote(fmt.Sprintf("%s:%d", at.File, at.Line)) + ")"
	}
	switch {
	case cause.Before == nil:
		return cause.After.Effect.String() + " " + name(cause.After) + " applies only in the second set"
	case cause.After == nil:
		return cause.Before.Effect.String() + " " + name(cause.Before) + " applies only in the first set"
	}
	return cause.After.Effect.String() + " " + name(cause.After) + " has changed from " + name(cause.Before)
}
