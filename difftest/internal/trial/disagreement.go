package trial

import (
	"errors"
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// Disagreement is one wrong answer. A check that meets several returns them all, by [errors.Join], so that an old
// fault hides no new one.
type Disagreement struct {
	Kind string // what the implementation does, as in "gives a wrong answer"; it stays the same while a case is minimized
	// Clue is the gist of a refusal's message, or what else narrows the kind down. It holds nothing particular to the case.
	Clue string

	Summary   string // one line
	Reference string // what gave the expected answer
	Expected  string
	Actual    string

	// Question says which of the check's questions got the wrong answer, and Answer is that answer with no message in it.
	// The fault is old if a baseline gives the same Answer to the same Question. With no Answer it is always new.
	Question, Answer string
	Request, Expr    int    // the one that it is about, counted from 1; 0 if it is about them all
	Policy           string // the id of the one that it is about, if the check asks about each alone
	WrongAllow       bool   // it allows a request that the reference denies
	WrongDeny        bool   // it denies one that the reference allows
	AsJSON           bool   // the case was put as JSON
	// Right is the whole right answer, if the check knows it and the engine might not give it.
	Right *impl.Answer
}

// The usual kinds.
const (
	WrongAnswer      = "gives a wrong answer"
	RefusesGood      = "refuses good input"
	AcceptsBad       = "accepts bad input"
	RejectsValid     = "rejects a valid policy"
	ValidatesInvalid = "validates an invalid policy"
	ValidatesFailing = "validates a policy that fails"
	BreaksALaw       = "breaks a law"
	LacksSupport     = "lacks support"
)

// TheModel is the Reference of a disagreement with the model.
const TheModel = "the Lean model"

func (d *Disagreement) Error() string {
	return fmt.Sprintf("%s\n%s says:\n%s\nthe implementation says:\n%s", d.Summary, d.Reference, Indent(d.Expected), Indent(d.Actual))
}

// Indent sets each line of a text in by four spaces.
func Indent(text string) string {
	return "    " + strings.ReplaceAll(strings.TrimRight(text, "\n"), "\n", "\n    ")
}

// Disagreements returns those within a check's error.
func Disagreements(err error) (found []*Disagreement) {
	for _, part := range unjoined(err) {
		if d, disagrees := errors.AsType[*Disagreement](part); disagrees {
			found = append(found, d)
		}
	}
	return found
}

func unjoined(err error) (parts []error) {
	joined, isJoined := err.(interface{ Unwrap() []error })
	switch {
	case err == nil:
		return nil
	case !isJoined:
		return []error{err}
	}
	for _, part := range joined.Unwrap() {
		parts = append(parts, unjoined(part)...)
	}
	return parts
}

// Summarized says in each disagreement what it is about. A check that asks several questions tells them apart with it.
func Summarized(what string, err error) error {
	for _, d := range Disagreements(err) {
		d.Summary, d.Question = what+": "+d.Summary, what+": "+d.Question
	}
	return err
}
