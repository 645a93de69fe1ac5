package trial

import (
	"errors"
	"fmt"
	"strings"
)

// Disagreement is a failed check.
type Disagreement struct {
	// Kind and Clue stay the same while a case is minimized, and begin the finding's cause. Neither holds anything
	// particular to the case. Kind says what the implementation does, as in "gives a wrong answer". Clue may be empty.
	Kind, Clue string

	Summary   string // one line
	Reference string // what gave the expected answer
	Expected  string
	Actual    string
}

// The usual kinds.
const (
	WrongAnswer = "gives a wrong answer"
	RefusesGood = "refuses good input"
	AcceptsBad  = "accepts bad input"
	BreaksALaw  = "breaks a law"
)

func (d *Disagreement) Error() string {
	return fmt.Sprintf("%s\n%s says:\n%s\nthe implementation says:\n%s", d.Summary, d.Reference, Indent(d.Expected), Indent(d.Actual))
}

// Indent sets each line of a text in by four spaces.
func Indent(text string) string {
	return "    " + strings.ReplaceAll(strings.TrimRight(text, "\n"), "\n", "\n    ")
}

// TheModel is the Reference of a disagreement with the model.
const TheModel = "the Lean model"

// Summarized says in a disagreement's summary what it is about.
func Summarized(what string, err error) error {
	if d, disagrees := errors.AsType[*Disagreement](err); disagrees {
		d.Summary = what + ": " + d.Summary
	}
	return err
}
