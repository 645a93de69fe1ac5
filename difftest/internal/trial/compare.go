package trial

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// SameAnswer returns a disagreement for each request or expression on which the answers differ, or one for the whole
// if they differ in whether the input is good. Describe words an answer for the reader. Messages are never compared.
func SameAnswer(reference string, expected, actual impl.Answer, describe func(impl.Answer) string) error {
	var wrong []error
	differ := func(want, got impl.Answer, request, expr int) {
		d := &Disagreement{
			Kind: WrongAnswer, Reference: reference, Expected: describe(want), Actual: describe(got), Request: request, Expr: expr,
			// The reference of a law is the implementation's own other answer, so that is part of what it says.
			Question: fmt.Sprint("request ", request, ", expression ", expr), Answer: got.Canonical() + " for " + want.Canonical(),
		}
		d.noteRefusal(want.Refused, got.Refused, want.Message, got.Message)
		if request > 0 {
			wanted, given := want.Responses[0], got.Responses[0]
			d.noteRefusal(wanted.Refused, given.Refused, wanted.Message, given.Message)
			d.WrongAllow = given.Allowed && !wanted.Allowed && !wanted.Refused
			d.WrongDeny = wanted.Allowed && !given.Allowed && !given.Refused
		}
		d.Summary = "the implementation " + d.Kind
		wrong = append(wrong, d)
	}
	if expected.Refused != actual.Refused || expected.Valid != actual.Valid || len(expected.Responses) != len(actual.Responses) {
		differ(expected, actual, 0, 0)
		return wrong[0]
	}
	only := func(r impl.Response) impl.Answer { return impl.Answer{Responses: []impl.Response{r}} }
	for i, want := range expected.Responses {
		got := actual.Responses[i]
		if !sameDecision(want, got) || len(want.Results) != len(got.Results) {
			differ(only(want), only(got), i+1, 0)
			continue
		}
		for j := range want.Results {
			if !sameResult(want.Results[j], got.Results[j]) {
				differ(only(impl.Response{Results: want.Results[j : j+1]}), only(impl.Response{Results: got.Results[j : j+1]}), i+1, j+1)
			}
		}
	}
	return errors.Join(wrong...)
}

func sameDecision(a, b impl.Response) bool {
	return a.Refused == b.Refused && a.Allowed == b.Allowed && slices.Equal(a.Determining, b.Determining) &&
		slices.EqualFunc(a.Errors, b.Errors, func(a, b impl.PolicyError) bool { return a.ID == b.ID && sameFailure(a.Failure, b.Failure) })
}

func sameResult(a, b impl.Result) bool {
	if a.Error != nil && b.Error != nil {
		return sameFailure(*a.Error, *b.Error)
	}
	return a.Error == b.Error && a.Raw == b.Raw
}

// The protocol lets an adapter leave out the kind of an error, though not the error.
func sameFailure(a, b impl.Failure) bool { return a.Kind == b.Kind || a.AnyKind || b.AnyKind }

func (d *Disagreement) noteRefusal(expected, actual bool, expectedWhy, actualWhy string) {
	if actual && !expected {
		d.Kind, d.Clue = RefusesGood, Gist(actualWhy)
	} else if expected && !actual {
		d.Kind, d.Clue = AcceptsBad, Gist(expectedWhy)
	}
}
