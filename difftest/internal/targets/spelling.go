package targets

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	text := ofEngine("spelling-text", "policy text with any comments, spaces, parentheses and escapes parses to the trees that it spells", gen.Spellings(), checkSpelling)
	json := ofEngine("spelling-json", "policies and entities in any of JSON's forms parse to the trees that they spell", gen.JSONSpellings(), checkSpelling)
	text.Fixed, text.TextSpellsTrees = shrink.Document, true
	json.Fixed, json.TextSpellsTrees = shrink.Document|shrink.Typing, true // a short form is spelt and read by its type
	register(text, json, ofEngine("format", "the formatter keeps the meaning and every comment, and leaves its own output alone", gen.Spellings(), checkFormat))
}

func checkSpelling(c gen.Case) error {
	if c.Raw == nil {
		return trial.ErrDiscarded
	}
	switch text := c.Raw.Text; c.Raw.Kind {
	case gen.RawPolicies:
		parsed, err := syntax.ParsePolicies(document(text))
		return sameTrees(text, namedAsInText(c.Policies.Policies), parsed, err)
	case gen.RawPoliciesJSON:
		parsed, err := cedarjson.ParsePolicySet(document(text))
		return sameTrees(text, sortedPolicies(c.Policies), sortedPolicies(parsed), err, inAnyOrder)
	default:
		parsed, err := cedarjson.ParseEntities(document(text), c.Schema)
		return sameTrees(text, each.Of(c.Entities, sortedEntity), each.Of(parsed, sortedEntity), err)
	}
}

func sortedPolicies(set ast.PolicySet) ast.PolicySet {
	set.Policies = each.Of(set.Policies, func(policy *ast.Policy) *ast.Policy {
		sorted := *policy
		sorted.Conditions = each.Of(policy.Conditions, func(c ast.Condition) ast.Condition {
			return ast.Condition{Unless: c.Unless, Body: sortedRecords(c.Body)}
		})
		return &sorted
	})
	return set
}

func sortedEntity(entity ast.Entity) ast.Entity {
	entity.Attrs, entity.Tags = sortedRecords(entity.Attrs), sortedRecords(entity.Tags)
	return entity
}

// sortedRecords puts the attributes of every record within e in order.
func sortedRecords(e *ast.Expr) *ast.Expr {
	if e == nil {
		return nil
	}
	if e.Op != ast.OpRecord {
		return e.WithArgs(each.Of(e.Args, sortedRecords)...)
	}
	names := slices.Sorted(slices.Values(e.Names))
	return ast.Record(names, each.Of(names, func(name string) *ast.Expr { return sortedRecords(e.Args[slices.Index(e.Names, name)]) }))
}

func checkFormat(c gen.Case) error {
	original, err := parseRaw(c)
	if err != nil {
		return err
	}
	for _, width := range []struct{ line, indent int }{{80, 2}, {20, 4}} {
		formatted, err := syntax.Format(document(c.Raw.Text), width.line, width.indent)
		if err != nil {
			return refusal(err)
		}
		parsed, err := syntax.ParsePolicies(document(formatted))
		if err := sameTrees(formatted, original, parsed, err); err != nil {
			return err
		}
		if before, after := commentsOf(c.Raw.Text), commentsOf(formatted); before != after {
			return &trial.Disagreement{Kind: "loses a comment", Summary: "formatting changes the comments", Reference: "the text", Expected: before, Actual: formatted}
		}
		if again, _ := syntax.Format(document(formatted), width.line, width.indent); again != formatted {
			return &trial.Disagreement{Kind: "is not idempotent", Summary: "formatting twice differs from once", Reference: "formatting once", Expected: formatted, Actual: again}
		}
	}
	return nil
}

var stringOrComment = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|//[^\r\n]*`)

// commentsOf finds comments without the engine's lexer.
func commentsOf(text string) string {
	var comments []string
	for _, match := range stringOrComment.FindAllString(text, -1) {
		if match[0] == '/' {
			comments = append(comments, strings.TrimRightFunc(match, unicode.IsSpace))
		}
	}
	return strings.Join(comments, "\n")
}
