package difftest

import (
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/gen"
)

// Describe returns a case as Cedar text, part by part.
func Describe(c gen.Case) string {
	var text strings.Builder
	for _, section := range input.Sections(c) {
		fmt.Fprintf(&text, "%s:\n%s\n", section.Title, indent(section.Text))
	}
	return text.String()
}

// DescribeStored returns as Cedar text the case of a finding, or else a test with what it expects.
func DescribeStored(stored *corpus.Case) string {
	if stored.Finding != nil {
		return Describe(input.OfFinding(stored.Finding))
	}
	test := stored.Test
	var expected []string
	if test.ShouldValidate != nil {
		expected = append(expected, "the policies are "+describeValidity(impl.Answer{Valid: *test.ShouldValidate}))
	}
	for i, request := range test.Requests {
		expected = append(expected, fmt.Sprintf("request %d: %s", i+1, describeResponse(expectedResponse(request))))
	}
	return Describe(input.OfTest(test)) + "it expects:\n" + indent(strings.Join(expected, "\n")) + "\n"
}

// describeResponses words the answer to an authorization or an evaluation, a request to a line.
func describeResponses(answer impl.Answer) string {
	if answer.Refused {
		return "refused: " + answer.Message
	}
	if len(answer.Responses) == 0 {
		return "accepted"
	}
	return strings.Join(each.Of(answer.Responses, describeResponse), "\n")
}

func describeResponse(r impl.Response) string {
	if r.Refused {
		return "request refused: " + r.Message
	}
	if r.Results != nil {
		return strings.Join(each.Of(r.Results, describeResult), "; ")
	}
	text := "DENY"
	if r.Allowed {
		text = "ALLOW"
	}
	if len(r.Determining) > 0 {
		text += fmt.Sprintf(" by %q", r.Determining)
	}
	for _, e := range r.Errors {
		text += fmt.Sprintf("; %q meets %s", e.ID, describeFailure(e.Failure))
	}
	return text
}

func describeResult(r impl.Result) string {
	if r.Error != nil {
		return describeFailure(*r.Error)
	}
	return r.Value.String()
}

func describeFailure(f impl.Failure) string {
	text := "an error"
	if f.Kind != "" {
		text += " (" + f.Kind + ")"
	}
	if f.Message != "" {
		text += ": " + f.Message
	}
	return text
}

// describeValidity words the answer to a validation.
func describeValidity(answer impl.Answer) string {
	switch {
	case answer.Refused:
		return "refused: " + answer.Message
	case answer.Valid:
		return "valid"
	default:
		return strings.TrimSuffix("invalid: "+answer.Message, ": ")
	}
}
