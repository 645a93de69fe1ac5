package difftest

import "github.com/heartwood-authz/heartwood/difftest/internal/trial"

// Disagreement is a failed check.
type Disagreement struct {
	// Kind says what the implementation does, as in "gives a wrong answer". Clue is the gist of a refusal's message,
	// and may be empty. Neither holds anything particular to the case.
	Kind, Clue string

	Summary   string // one line
	Reference string // what gave the expected answer
	Expected  string
	Actual    string
}

func (d *Disagreement) Error() string {
	return (&trial.Disagreement{Summary: d.Summary, Reference: d.Reference, Expected: d.Expected, Actual: d.Actual}).Error()
}

func published(d *trial.Disagreement) *Disagreement {
	return &Disagreement{Kind: d.Kind, Clue: d.Clue, Summary: d.Summary, Reference: d.Reference, Expected: d.Expected, Actual: d.Actual}
}
