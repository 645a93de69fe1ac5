package targets

import (
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	text := common.OfEngine("spelling-text", "policy text with any comments, spaces, parentheses and escapes parses to the trees that it spells", gen.Spellings(), checkSpelling)
	json := common.OfEngine("spelling-json", "policies and entities in any of JSON's forms parse to the trees that they spell", gen.JSONSpellings(), checkSpelling)
	text.Fixed, text.TextSpellsTrees = shrink.Document, true
	json.Fixed, json.TextSpellsTrees = shrink.Document|shrink.Typing, true // a short form is spelt and read by its type
	register(text, json, common.OfEngine("format", "the formatter keeps the meaning and every comment, and leaves its own output alone", gen.Spellings(), checkFormat))
}

func checkSpelling(c gen.Case) error {
	if c.Raw == nil {
		return trial.ErrDiscarded
	}
	switch text := c.Raw.Text; c.Raw.Kind {
	case gen.RawPolicies:
		parsed, err := syntax.ParsePolicies(common.Document(text))
		return common.SameTrees(text, namedAsInText(c.Policies.Policies), parsed, err)
	case gen.RawPoliciesJSON:
		parsed, err := cedarjson.ParsePolicySet(common.Document(text))
		return common.SameTrees(text, sortedPolicies(c.Policies), sortedPolicies(parsed), err, common.InAnyOrder)
	default:
		parsed, err := cedarjson.ParseEntities(common.Document(text), c.Schema)
		return common.SameTrees(text, each.Of(c.Entities, sortedEntity), each.Of(parsed, sortedEntity), err)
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
	original, err := common.ParseRaw(c)
	if err != nil {
		return err
	}
	for _, width := range []struct{ line, indent int }{{80, 2}, {20, 4}} {
		formatted, err := syntax.Format(common.Document(c.Raw.Text), width.line, width.indent)
		if err != nil {
			return common.Refusal(err)
		}
		parsed, err := syntax.ParsePolicies(common.Document(formatted))
		if err := common.SameTrees(formatted, original, parsed, err); err != nil {
			return err
		}
		if before, after := common.CommentsOf(c.Raw.Text), common.CommentsOf(formatted); before != after {
			return &trial.Disagreement{Kind: "loses a comment", Summary: "formatting changes the comments", Reference: "the text", Expected: before, Actual: formatted}
		}
		if again, _ := syntax.Format(common.Document(formatted), width.line, width.indent); again != formatted {
			return &trial.Disagreement{Kind: "is not idempotent", Summary: "formatting twice differs from once", Reference: "formatting once", Expected: formatted, Actual: again}
		}
	}
	return nil
}
