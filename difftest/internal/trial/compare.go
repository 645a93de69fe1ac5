package trial

import (
	"slices"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

var sameness = cmp.Options{
	cmpopts.EquateEmpty(),
	cmpopts.IgnoreFields(impl.Answer{}, "Message"),
	cmpopts.IgnoreFields(impl.Response{}, "Message"),
	cmpopts.IgnoreFields(impl.Result{}, "Value"),
	// The protocol lets an adapter leave out the kind of an error, though not the error.
	cmp.Comparer(func(a, b impl.Failure) bool { return a.Kind == b.Kind || a.AnyKind || b.AnyKind }),
}

// SameAnswer returns a disagreement unless the answers are the same. Describe words one of them for the reader.
func SameAnswer(reference string, expected, actual impl.Answer, describe func(impl.Answer) string) error {
	if Identical(expected, actual) || cmp.Equal(expected, actual, sameness) {
		return nil
	}
	d := &Disagreement{Kind: WrongAnswer, Reference: reference, Expected: describe(expected), Actual: describe(actual)}
	d.noteRefusal(expected.Refused, actual.Refused, expected.Message, actual.Message)
	for i := range min(len(expected.Responses), len(actual.Responses)) {
		want, got := expected.Responses[i], actual.Responses[i]
		if !cmp.Equal(want, got, sameness) {
			d.noteRefusal(want.Refused, got.Refused, want.Message, got.Message)
			break
		}
	}
	d.Summary = "the implementation " + d.Kind
	return d
}

// Identical spares go-cmp's reflection, which costs more than the engine's work, where the answers plainly agree.
func Identical(a, b impl.Answer) bool {
	return a.Refused == b.Refused && a.Valid == b.Valid && slices.EqualFunc(a.Responses, b.Responses, func(a, b impl.Response) bool {
		return a.Refused == b.Refused && a.Allowed == b.Allowed && slices.Equal(a.Determining, b.Determining) &&
			slices.EqualFunc(a.Errors, b.Errors, func(a, b impl.PolicyError) bool { return a.ID == b.ID && a.Kind == b.Kind }) &&
			slices.EqualFunc(a.Results, b.Results, func(a, b impl.Result) bool {
				return a.Raw == b.Raw && (a.Error == nil) == (b.Error == nil) && (a.Error == nil || a.Error.Kind == b.Error.Kind)
			})
	})
}

func (d *Disagreement) noteRefusal(expected, actual bool, expectedWhy, actualWhy string) {
	if actual && !expected {
		d.Kind, d.Clue = RefusesGood, Gist(actualWhy)
	} else if expected && !actual {
		d.Kind, d.Clue = AcceptsBad, Gist(expectedWhy)
	}
}
