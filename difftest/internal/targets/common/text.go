package common

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func Document(text string) *source.File { return &source.File{Name: "printed", Text: text} }

// ParseRaw reads the policy text of a case whose claim is about text that parses.
func ParseRaw(c gen.Case) ([]*ast.Policy, error) {
	if c.Raw != nil {
		if policies, err := syntax.ParsePolicies(Document(c.Raw.Text)); err == nil {
			return policies, nil
		}
	}
	return nil, trial.ErrDiscarded
}

func ValueReadsBack(v value.Value) error {
	readsBack := func(text string, e *ast.Expr, err error) error {
		var read value.Value
		if err == nil {
			read, err = engine.Evaluate(e, nil, engine.Request{})
		}
		return SameTrees(text, oracle.Raw(v), oracle.Raw(read), err)
	}
	e, err := syntax.ParseExpr(Document(v.String()))
	if err := readsBack(v.String(), e, err); err != nil || v.Kind() != value.KindExtension { // JSON cannot say every record
		return err
	}
	json := fmt.Sprintf(`{"v": %s}`, cedarjson.PrintData(extension.Spell(v)))
	context, err := cedarjson.ParseContext(Document(json), nil, value.EntityUID{})
	return readsBack(json, ast.GetAttr(context, "v"), err)
}

var stringOrComment = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|//[^\r\n]*`)

// CommentsOf finds comments without the engine's lexer.
func CommentsOf(text string) string {
	var comments []string
	for _, match := range stringOrComment.FindAllString(text, -1) {
		if match[0] == '/' {
			comments = append(comments, strings.TrimRightFunc(match, unicode.IsSpace))
		}
	}
	return strings.Join(comments, "\n")
}
