package common

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

// Document makes a file of a text that was printed.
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
