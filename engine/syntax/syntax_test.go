package syntax_test

import (
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func file(text string) *source.File { return &source.File{Name: "f", Text: text} }

func TestExpressionsPrintWithTheParenthesesTheyNeed(t *testing.T) {
	for text, want := range map[string]string{
		`((1 + 2) + 3) * (4 * 5)`:        `(1 + 2 + 3) * (4 * 5)`,
		`1 - (2 - -3)`:                   `1 - (2 - -3)`,
		`- 1`:                            `-1`,
		`--1`:                            `-(-1)`,
		`-(1)`:                           `-(1)`,
		`-1.a`:                           `-1.a`,
		`(-1).a`:                         `(-1).a`,
		`!(!(!(!(!true))))`:              `!!!!(!true)`,
		`(1 < 2) == (context has a.b)`:   `(1 < 2) == (context has a.b)`,
		`(if true then 1 else 2) + 3`:    `(if true then 1 else 2) + 3`,
		`context["a"]["if"]`:             `context.a["if"]`,
		`{"a": [1,], "b c": ip("x",),}`:  `{a: [1], "b c": ip("x")}`,
		`"\x41\u{1_F332}\'" like "\**"`:  `"A🌲'" like "\**"`,
		`"" like "\u{2a}"`:               `"" like "*"`,
		`principal is A :: B in (C::"")`: `principal is A::B in C::""`,
	} {
		if e, err := syntax.ParseExpr(file(text)); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := syntax.PrintExpr(e); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestBadExpressionsAreRefusedWithTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		`1 < 2 < 3`:                      "f:1:7: error: `<` cannot follow a comparison",
		`context has a + 1`:              "cannot follow a comparison",
		`!-1`:                            "cannot be mixed",
		`-----1`:                         "at most 4",
		`-(9223372036854775808)`:         "does not fit in a Long",
		`1.5`:                            "a Long has no fraction",
		`context.a == “b”`:               "curly quotes",
		`context.a = 1`:                  "equality is written `==`",
		`owner`:                          "there is no variable `owner`",
		`context.if`:                     "`if` is a reserved word",
		`{a: 1, "a": 2}`:                 `duplicate key "a"`,
		`[].isEmpty(1)`:                  "takes no arguments",
		`isIpv4(1)`:                      "is a method, not a function",
		`1.ip()`:                         "is a function, not a method",
		`"\*"`:                           "not one of Cedar's escapes",
		`"\x80"`:                         "not one of Cedar's escapes",
		`"\u{d800}"`:                     "not one of Cedar's escapes",
		"\"a\r\nb\"":                     "bare carriage return",
		`"open`:                          "never closed",
		`?principal`:                     "only in a policy's scope",
		`1 + if true then 1 else 2`:      "needs parentheses",
		`[,]`:                            "expected an expression",
		strings.Repeat("(", 2e6):         "nested deeper than the limit",
		strings.Repeat("1+", 2e6):        "deeper than the limit",
		"{}" + strings.Repeat(".a", 2e6): "deeper than the limit",
	} {
		if _, err := syntax.ParseExpr(file(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func TestBadScopesAreRefused(t *testing.T) {
	for _, scope := range []string{
		`principal, action`, `action, principal, resource`, `principal, action, resource, context`,
		`principal is A == A::"a", action, resource`, `principal in [A::"a"], action, resource`,
		`principal == ?resource, action, resource`, `principal == ? principal, action, resource`,
		`principal, action == A::"a", resource`, `principal, action is Action, resource`, `principal, action == ?action, resource`,
	} {
		if _, err := syntax.ParsePolicies(file("permit (" + scope + ");")); err == nil {
			t.Errorf("%s was accepted", scope)
		}
	}
}

func TestPoliciesKeepTheirIDsThroughPrinting(t *testing.T) {
	policies, err := syntax.ParsePolicies(file(`permit(principal,action,resource); @id("named") forbid(principal,action,resource); permit(principal,action,resource);`))
	if err != nil {
		t.Fatal(err)
	}
	again, err := syntax.ParsePolicies(file(syntax.PrintPolicies(policies[1:])))
	if err != nil || len(again) != 2 || again[0].ID != "named" || again[1].ID != "policy2" {
		t.Errorf("got %v, %v", again, err)
	}
}

func TestFormat(t *testing.T) {
	const messy = `// heading

// about it
@id( "a" )permit(principal,action,resource)when{context . a==- 1}; // beside
forbid(principal in G::"g",action in[Action::"x",Action::"y"],resource)unless{
// why
context.first_long_name&&(context.b||[1,2].contains({k:context["c"]}.k-1))
// last
};
// the end`
	const want = `// heading
// about it
@id("a")
permit (principal, action, resource)
when { context.a == -1 }; // beside

forbid (
  principal in G::"g",
  action in [Action::"x", Action::"y"],
  resource
)
unless
{
  // why
  context.first_long_name &&
  (context.b || [1, 2].contains({ k: context["c"] }.k - 1))
// last
};
// the end
`
	if got, err := syntax.Format(file(messy), 60, 2); err != nil || got != want {
		t.Errorf("got %v\n%s", err, got)
	}
}
