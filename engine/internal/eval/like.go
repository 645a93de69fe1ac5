package eval

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func (c *Compiler) like(e *ast.Expr) Condition {
	operand, pattern, at := c.Expr(e.Args[0]), e.Pattern, siteOf(e)
	return func(env *Env) Verdict {
		text := operand(env)
		if text.Kind() != value.KindString {
			return env.wrongTypeVerdict(at.left, "String", text)
		}
		return verdict(matches(pattern, text.AsString()))
	}
}

// matches never backtracks: the earliest place for each middle piece leaves the most room for the rest.
func matches(pattern ast.Pattern, text string) bool {
	if len(pattern) <= 1 {
		return text == strings.Join(pattern, "")
	}
	text, found := strings.CutPrefix(text, pattern[0])
	for _, piece := range pattern[1 : len(pattern)-1] {
		if !found {
			return false
		}
		_, text, found = strings.Cut(text, piece)
	}
	return found && strings.HasSuffix(text, pattern[len(pattern)-1])
}
