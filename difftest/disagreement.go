package difftest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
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
	wrongAnswer  = "gives a wrong answer"
	refusesGood  = "refuses good input"
	acceptsBad   = "accepts bad input"
	breaksTheLaw = "breaks a law"
)

func (d *Disagreement) Error() string {
	return fmt.Sprintf("%s\n%s says:\n%s\nthe implementation says:\n%s", d.Summary, d.Reference, indent(d.Expected), indent(d.Actual))
}

func indent(text string) string {
	return "    " + strings.ReplaceAll(strings.TrimRight(text, "\n"), "\n", "\n    ")
}

var sameness = cmp.Options{
	cmpopts.EquateEmpty(),
	cmpopts.IgnoreFields(impl.Answer{}, "Message"),
	cmpopts.IgnoreFields(impl.Response{}, "Message"),
	cmpopts.IgnoreFields(impl.Result{}, "Value"),
	// The protocol lets an implementation leave out the kind of an error, though not the error.
	cmp.Comparer(func(a, b impl.Failure) bool { return a.Kind == b.Kind || a.Kind == "" || b.Kind == "" }),
}

// sameAnswer returns a disagreement unless the answers are the same. Describe words one of them for the reader.
func sameAnswer(reference string, expected, actual impl.Answer, describe func(impl.Answer) string) error {
	if identical(expected, actual) || cmp.Equal(expected, actual, sameness) {
		return nil
	}
	d := &Disagreement{Kind: wrongAnswer, Reference: reference, Expected: describe(expected), Actual: describe(actual)}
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

// identical spares go-cmp's reflection, which costs more than the engine's work, where the answers plainly agree.
func identical(a, b impl.Answer) bool {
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
		d.Kind, d.Clue = refusesGood, gist(actualWhy)
	} else if expected && !actual {
		d.Kind, d.Clue = acceptsBad, gist(expectedWhy)
	}
}

var (
	particulars = regexp.MustCompile("`[^`]*`" + `|[\w:]*"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.){1,10}'|\w+(?:::\w+)+|[^\s:]*\d[^\s:]*|[^A-Za-z: \n]`)
	// What parsers put before the cause.
	preamble = regexp.MustCompile(`^(\S+:\d+:\d+: )?(error: )?`)
)

// gist is the first line of an error message without its names, numbers and places. Where one error wraps another,
// it is the innermost that has more than a word to say.
func gist(message string) string {
	const mostWords = 12
	line, _, _ := strings.Cut(particulars.ReplaceAllString(preamble.ReplaceAllString(message, ""), " "), "\n")
	var words []string
	for part := range strings.SplitSeq(line, ":") {
		if inner := strings.Fields(part); len(inner) > 1 || len(inner) > len(words) {
			words = inner
		}
	}
	return strings.Join(words[:min(len(words), mostWords)], " ")
}
