package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/fatih/color"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// printFindings shows what is new or uncovered in full, and then what is old and what is mended, a line for each.
func printFindings(out io.Writer, dir string, result *difftest.Result) {
	var known []difftest.Headline
	var newTitles []string
	for i, group := range difftest.Group(result.Findings) {
		headline := headlineOf(group)
		if group[0].Known {
			if slices.Contains(newTitles, headline.Title) {
				headline.Title += ", in other cases than the new"
			}
			known = append(known, headline)
			continue
		}
		newTitles = append(newTitles, headline.Title)
		printHeading(out, paint(out, color.FgRed, fmt.Sprintf("New finding %d", i+1)), headline)
		printGroup(out, dir, group, result.Baseline == "")
	}
	for i, group := range difftest.Group(result.UncoveredFindings) {
		printHeading(out, paint(out, color.FgYellow, fmt.Sprintf("Uncovered %d", i+1)), headlineOf(group))
		printGroup(out, dir, group, false)
	}
	printHeadlines(out, "Old, since the list has them:", known)
	printHeadlines(out, "Old, since "+result.BaselineVersion+" gives the same wrong answers:", result.OldFindings)
	printHeadlines(out, "Mended since "+result.BaselineVersion+":", result.MendedFindings)
}

func headlineOf(group []difftest.Finding) difftest.Headline {
	headline := difftest.Headline{Title: group[0].Title, Harm: group[0].Harm}
	for _, finding := range group {
		headline.Count += finding.Count
	}
	return headline
}

func printHeading(out io.Writer, label string, h difftest.Headline) {
	fmt.Fprintf(out, "%s (%s, %s): %s\n", label, h.Harm, casesOf(h.Count), printable.Line(h.Title))
}

// casesOf words a finding's count. A case with several findings counts under one of them.
func casesOf(count int) string {
	if count == 0 {
		return "only beside others"
	}
	return printable.Count(count, "case")
}

func printHeadlines(out io.Writer, heading string, headlines []difftest.Headline) {
	if len(headlines) == 0 {
		return
	}
	fmt.Fprintln(out, escapeControls(heading))
	for _, h := range headlines {
		fmt.Fprintf(out, "%8d  %-16s  %s\n", h.Count, h.Harm, escapeControls(printable.Line(h.Title)))
	}
	fmt.Fprintln(out)
}

// printGroup shows the first case of findings that look like one fault, and lists the rest.
func printGroup(out io.Writer, dir string, group []difftest.Finding, suggestKnown bool) {
	if first := group[0]; first.Case == "" {
		fmt.Fprintln(out, "its case was not stored")
	} else if stored, err := corpus.Read(filepath.Join(dir, first.Case), ""); err != nil {
		fmt.Fprintln(out, escapeControls(err.Error()))
	} else if stored.Finding == nil {
		fmt.Fprintln(out, "its case is", stored.Path+", which has been edited")
	} else {
		printFinding(out, stored)
	}
	if why := group[0].NoFault; why != "" {
		fmt.Fprintln(out, "this is no fault:", why)
	}
	for _, other := range group[1:] {
		fmt.Fprint(out, escapeControls(fmt.Sprintf("alike: %s (%s)\n", other.Signature, filepath.Join(dir, other.Case))))
	}
	if suggestKnown {
		fmt.Fprintf(out, "to let it pass, add to the --known file:\n    %s\n", strings.ReplaceAll(escapeControls(difftest.SignatureLines(group)), "\n", "\n    "))
	}
	fmt.Fprintln(out)
}

// printFinding shows a stored finding: its case, both answers, and the command that replays it.
func printFinding(out io.Writer, stored *corpus.Case) {
	f := stored.Finding
	answers := difftest.Disagreement{Summary: "target " + f.Target + ": " + f.Summary, Reference: f.Reference, Expected: f.Expected, Actual: f.Actual}
	more := ""
	if f.BaselineAnswer != "" {
		more = "\nthe baseline says:\n    " + strings.ReplaceAll(strings.TrimRight(f.BaselineAnswer, "\n"), "\n", "\n    ")
	}
	if f.FailureRate > 0 {
		more += fmt.Sprintf("\nit fails in about %.0f%% of runs", max(1, 100*f.FailureRate))
	}
	fmt.Fprint(out, escapeControls(difftest.DescribeStored(stored)+answers.Error()+more+"\nreplay it with:\n    "+stored.ReplayCommand()+"\n"))
}

// titleOf falls back on the cause, which is all that the first stored findings have.
func titleOf(f *corpus.Finding) string { return cmp.Or(f.Title, f.Cause) }

// escapeControls makes untrusted text safe to print on a terminal, or in the log of a CI job.
func escapeControls(text string) string { return printable.ForLog(text) }
