package difftest

import (
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// Describe returns a case as Cedar text, part by part.
func Describe(c gen.Case) string {
	var text strings.Builder
	for _, section := range Sections(c) {
		fmt.Fprintf(&text, "%s:\n%s\n", section.Title, indent(section.Text))
	}
	return text.String()
}

// DescribeTest returns a stored test as Cedar text, with what it expects.
func DescribeTest(test corpus.Test) string {
	var expected []string
	if test.ShouldValidate != nil {
		expected = append(expected, "the policies are "+describeValidity(impl.Answer{Valid: *test.ShouldValidate}))
	}
	for i, request := range test.Requests {
		expected = append(expected, fmt.Sprintf("request %d: %s", i+1, describeResponse(expectedResponse(request))))
	}
	return Describe(inputOfTest(test)) + "it expects:\n" + indent(strings.Join(expected, "\n")) + "\n"
}

// Section is one part of a case, as Cedar text.
type Section struct {
	Title, Text string
}

// Sections returns the parts that a case has.
func Sections(c gen.Case) (sections []Section) {
	section := func(title string, lines ...string) {
		if text := strings.Join(lines, "\n"); strings.TrimSpace(text) != "" {
			sections = append(sections, Section{title, text})
		}
	}
	section("schema", c.SchemaText)
	section("policies", describePolicies(c.Policies))
	section("other policies", describePolicies(c.Other))
	section("expressions", each.Of(c.Exprs, syntax.PrintExpr)...)
	section("entities", each.Of(c.Entities, describeEntity)...)
	section("requests", each.Of(c.Requests, describeRequest)...)
	if c.Raw != nil {
		sections = append(sections, Section{c.Raw.Kind + " as given", c.Raw.Text}) // even if it is blank
	}
	return sections
}

func describePolicies(set ast.PolicySet) string {
	text := syntax.PrintPolicies(set.Policies)
	if len(set.Links) > 0 {
		text += "// links\n" + cedarjson.PrintLinks(set.Links)
	}
	return text
}

func describeEntity(entity ast.Entity) string {
	text := entity.UID.String()
	if len(entity.Parents) > 0 {
		text += " in [" + strings.Join(each.Of(entity.Parents, value.EntityUID.String), ", ") + "]"
	}
	return text + describeData(" ", entity.Attrs) + describeData(" tags ", entity.Tags)
}

func describeRequest(r ast.Request) string {
	return fmt.Sprintf("%s, %s, %s%s", r.Principal, r.Action, r.Resource, describeData(", ", r.Context))
}

func describeData(lead string, record *ast.Expr) string {
	if record == nil || len(record.Args) == 0 {
		return ""
	}
	return lead + syntax.PrintExpr(record)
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
