package analysis

import (
	"fmt"

	"github.com/heartwood-authz/heartwood/symcc"
)

var flawWords = map[symcc.Flaw]string{
	symcc.NeverApplies: "never applies",
	symcc.Overridden:   "is wholly overridden by ",
	symcc.Redundant:    "is made redundant by ",
}

type lintJSON struct {
	answerJSON

	Findings  []findingJSON `json:"findings"`
	Notes     []lintNote    `json:"notes"`
	Undecided []place       `json:"undecided"`
}

type findingJSON struct {
	place

	Flaw   symcc.Flaw `json:"flaw"`
	By     []string   `json:"by"`
	Places []place    `json:"places"` // of those
}

// lintNote is something that a policy's author may not have meant, and that is no finding.
type lintNote struct {
	place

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

// Review prints what lint has found. If unanswered is not nil, it says what is undecided.
func (p *Printer) Review(review symcc.Review, unanswered error) (Outcome, error) {
	defer p.printStats(review.Stats)
	outcome := Holds
	switch {
	case unanswered != nil:
		outcome = Unknown
	case len(review.Findings) > 0:
		outcome = Fails
	}
	if !p.JSON {
		p.printReview(review, unanswered)
		return outcome, nil
	}
	object := lintJSON{
		answerJSON: p.answerJSON(outcome, review.Rechecked, review.Stats, unanswered),
		Findings:   []findingJSON{}, Notes: lintNotes(review), Undecided: placesOf(review.Undecided),
	}
	for _, finding := range review.Findings {
		by := []string{}
		for _, policy := range finding.By {
			by = append(by, policy.ID)
		}
		object.Findings = append(object.Findings, findingJSON{placeOf(finding.Policy), finding.Flaw, by, placesOf(finding.By)})
	}
	return outcome, p.PrintJSON(object)
}

func (p *Printer) printReview(review symcc.Review, unanswered error) {
	for _, finding := range review.Findings {
		policy := finding.Policy
		warning := policy.File.Errorf(policy.Span, "policy %#q %s%s", policy.ID, flawWords[finding.Flaw], joinPlaces(placesOf(finding.By)))
		warning.Warning = true
		fmt.Fprintln(p.Out, warning)
	}
	for _, note := range lintNotes(review) {
		fmt.Fprintf(p.Out, "%s:%d: note: policy %#q %s\n", oneLine(note.File), note.Line, note.Policy, note.words)
	}
	switch {
	case unanswered != nil:
		fmt.Fprintf(p.Out, "undecided, so there may be more; raise --timeout, or narrow it with --action:\n%v\n", unanswered)
	case len(review.Findings) == 0:
		fmt.Fprintln(p.Out, "lint finds nothing,", p.coverage(review.Stats, review.Rechecked))
	default:
		fmt.Fprintln(p.Out, "Removing all that is reported changes no decision,", p.coverage(review.Stats, review.Rechecked))
	}
	p.printNotes()
}
