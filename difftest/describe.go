package difftest

import (
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/gen"
)

// Describe returns a case as Cedar text, part by part.
func Describe(c gen.Case) string {
	var text strings.Builder
	for _, section := range input.Sections(c) {
		fmt.Fprintf(&text, "%s:\n%s\n", section.Title, trial.Indent(section.Text))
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
		expected = append(expected, "the policies are "+trial.DescribeValidity(impl.Answer{Valid: *test.ShouldValidate}))
	}
	for i, request := range test.Requests {
		expected = append(expected, fmt.Sprintf("request %d: %s", i+1, trial.DescribeResponse(expectedResponse(request))))
	}
	return Describe(input.OfTest(test)) + "it expects:\n" + trial.Indent(strings.Join(expected, "\n")) + "\n"
}
