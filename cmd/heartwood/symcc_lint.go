package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/internal/printable"
	"github.com/heartwood-authz/heartwood/symcc"
)

var flawWords = map[symcc.Flaw]string{
	symcc.NeverApplies: "never applies", symcc.Overridden: "is wholly overridden by ", symcc.Redundant: "is made redundant by ",
}

// lintNote is something odd about a policy, which is no finding.
type lintNote struct {
	policyPlace

	Note  string `json:"note"`
	words string
}

func lintNotes(review symcc.Review) []lintNote {
	notes := []lintNote{}
	for _, at := range placesOf(review.IdleForbids) {
		notes = append(notes, lintNote{at, "meets-no-permit", "is a forbid that no permit meets, so for now it changes no decision"})
	}
	for _, at := range placesOf(review.OpenPermits) {
		notes = append(notes, lintNote{at, "matches-everything", "is a permit that matches every request"})
	}
	return notes
}

// reportLint reports a review. If unanswered is not nil, it says what is undecided.
func (f *symccFlags) reportLint(cmd *cobra.Command, review symcc.Review, unanswered error) error {
	defer f.printStats(cmd, review.Stats)
	var status error
	result := "holds"
	switch {
	case unanswered != nil:
		status, result = exitNoAnswer, "unknown"
	case len(review.Findings) > 0:
		status, result = exitFinding, "fails"
	}
	if !f.json {
		f.printLint(cmd.OutOrStdout(), review, unanswered)
		return status
	}
	findings := []map[string]any{}
	for _, finding := range review.Findings {
		at, by := placeOf(finding.Policy), []string{}
		for _, policy := range finding.By {
			by = append(by, policy.ID)
		}
		findings = append(findings, map[string]any{"policy": at.Policy, "file": at.File, "line": at.Line, "flaw": finding.Flaw, "by": by, "places": placesOf(finding.By)})
	}
	object := f.analysisJSON(lintCheck, result, review.Rechecked, review.Stats)
	object["findings"], object["notes"], object["undecided"] = findings, lintNotes(review), placesOf(review.Undecided)
	if unanswered != nil {
		object["error"] = unanswered.Error()
	}
	if err := printJSON(cmd.OutOrStdout(), object); err != nil {
		return err
	}
	return status
}

func (f *symccFlags) printLint(out io.Writer, review symcc.Review, unanswered error) {
	for _, finding := range review.Findings {
		policy := finding.Policy
		warning := policy.File.Errorf(policy.Span, "policy %#q %s%s", policy.ID, flawWords[finding.Flaw], joinPlaces(placesOf(finding.By)))
		warning.Warning = true
		fmt.Fprintln(out, printable.String(warning.Error()))
	}
	for _, note := range lintNotes(review) {
		fmt.Fprintf(out, "%s:%d: note: policy %#q %s\n", oneLine(note.File), note.Line, note.Policy, note.words)
	}
	switch {
	case unanswered != nil:
		fmt.Fprintf(out, "undecided, so there may be more; raise --timeout, or narrow it with --action:\n%s\n", printable.String(unanswered.Error()))
	case len(review.Findings) == 0:
		fmt.Fprintln(out, "lint finds nothing,", f.coverage(review.Stats, review.Rechecked))
	default:
		fmt.Fprintln(out, "Removing all that is reported changes no decision,", f.coverage(review.Stats, review.Rechecked))
	}
}
