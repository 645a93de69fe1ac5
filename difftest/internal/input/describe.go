package input

import (
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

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
	section("requests", each.Of(c.Requests, Request)...)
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

// Request returns a request as one line.
func Request(r ast.Request) string {
	return fmt.Sprintf("%s, %s, %s%s", r.Principal, r.Action, r.Resource, describeData(", ", r.Context))
}

func describeData(lead string, record *ast.Expr) string {
	if record == nil || len(record.Args) == 0 {
		return ""
	}
	return lead + syntax.PrintExpr(record)
}

// Describe returns a case as Cedar text, part by part.
func Describe(c gen.Case) string {
	var text strings.Builder
	for _, section := range Sections(c) {
		fmt.Fprintf(&text, "%s:\n    %s\n", section.Title, strings.ReplaceAll(strings.TrimRight(section.Text, "\n"), "\n", "\n    "))
	}
	return text.String()
}
