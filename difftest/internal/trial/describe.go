package trial

import (
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// DescribeResponses words the answer to an authorization or an evaluation, a request to a line.
func DescribeResponses(answer impl.Answer) string {
	if answer.Refused {
		return "refused: " + answer.Message
	}
	if len(answer.Responses) == 0 {
		return "accepted"
	}
	return strings.Join(each.Of(answer.Responses, DescribeResponse), "\n")
}

// DescribeResponse words the answer to one request.
func DescribeResponse(r impl.Response) string {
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
		text += fmt.Sprintf("; %q meets %s", e.ID, DescribeFailure(e.Failure))
	}
	return text
}

func describeResult(r impl.Result) string {
	if r.Error != nil {
		return DescribeFailure(*r.Error)
	}
	return r.Value.String()
}

// DescribeFailure words an error of evaluation.
func DescribeFailure(f impl.Failure) string {
	text := "an error"
	if f.Kind != "" {
		text += " (" + f.Kind + ")"
	}
	if f.Message != "" {
		text += ": " + f.Message
	}
	return text
}

// DescribeValidity words the answer to a validation.
func DescribeValidity(answer impl.Answer) string {
	switch {
	case answer.Refused:
		return "refused: " + answer.Message
	case answer.Valid:
		return "valid"
	default:
		return strings.TrimSuffix("invalid: "+answer.Message, ": ")
	}
}
