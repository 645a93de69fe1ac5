package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/fatih/color"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// printGroup shows the first case of findings that look like one fault, and lists the rest.
func printGroup(out io.Writer, dir string, number int, group []difftest.Finding) {
	first, total := group[0], 0
	for _, finding := range group {
		total += finding.Count
	}
	if first.Known {
		fmt.Fprintf(out, "Finding %d, known, in %s: %s\n\n", number, printable.Count(total, "case"), first.Cause)
		return
	}
	fmt.Fprintf(out, "%s, in %s: %s\n", paint(out, color.FgRed, fmt.Sprintf("Finding %d", number)), printable.Count(total, "case"), first.Cause)
	if first.Case == "" {
		fmt.Fprintln(out, "its case was not stored")
	} else if stored, err := corpus.Read(filepath.Join(dir, first.Case), ""); err != nil {
		fmt.Fprintln(out, err)
	} else if stored.Finding == nil {
		fmt.Fprintln(out, "its case is", stored.Path+", which has been edited")
	} else {
		printFinding(out, stored)
	}
	for _, other := range group[1:] {
		fmt.Fprintf(out, "alike: %s (%s)\n", other.Cause, filepath.Join(dir, other.Case))
	}
	fmt.Fprintf(out, "to let it pass, add to the --known file:\n    %s\n\n", strings.ReplaceAll(difftest.KnownLines(group), "\n", "\n    "))
}

// printFinding shows a stored finding: its case, both answers, and the command that replays it.
func printFinding(out io.Writer, stored *corpus.Case) {
	f := stored.Finding
	answers := difftest.Disagreement{Summary: "target " + f.Target + ": " + f.Summary, Reference: f.Reference, Expected: f.Expected, Actual: f.Actual}
	fmt.Fprint(out, tame(difftest.DescribeStored(stored)+answers.Error()+"\nreplay it with:\n    "+stored.ReplayCommand()+"\n"))
}

// tame is for a case's text, and an implementation's.
func tame(text string) string { return printable.String(text) }
