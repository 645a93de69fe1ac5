package engine_test

import (
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func compile(t *testing.T, text string) *engine.PolicySet {
	t.Helper()
	parsed, err := engine.ParsePolicies("policies.cedar", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	policies, err := engine.NewPolicySet(parsed)
	if err != nil {
		t.Fatal(err)
	}
	return policies
}

func TestErrorsPointAtTheirCause(t *testing.T) {
	for condition, cause := range map[string]string{
		`true && 7`: `7`, `1 + "a" == 1`: `"a"`, `"a" * 1 == 1`: `"a"`, `-"a" == 1`: `"a"`, `!(1 < "a")`: `1 < "a"`,
		`9223372036854775807 + 1 == 0`: `9223372036854775807 + 1`, `{a: 1}.b`: `{a: 1}.b`, `principal.a`: `principal`,
		`7 like "*"`: `7`, `7 is G`: `7`, `principal is G in 7`: `7`, `7 in principal`: `7`, `principal in [7]`: `[7]`, `7 has a`: `7 has a`,
		`[1].containsAll(7)`: `7`, `"a".isEmpty()`: `"a"`, `principal.hasTag(7)`: `7`, `principal.getTag("a")`: `principal`,
		`ip("::1").isInRange(7)`: `7`, `ip("x").isIpv4()`: `ip("x")`,
	} {
		response := compile(t, "permit (principal, action, resource) when { "+condition+" };").Authorize(nil, engine.Request{Principal: *numbered("G", 0)})
		if len(response.Errors) != 1 {
			t.Errorf("%s: got %v, want one error", condition, response)
		} else if err := response.Errors[0].Err; strings.Trim(err.File.Text[err.Span.Start:err.Span.End], " ") != cause {
			t.Errorf("%s: the error does not point at %s:\n%v", condition, cause, err)
		}
	}
}

func TestTemplateStaysWhileItHasLinks(t *testing.T) {
	policies := compile(t, `@id("share") @advice("ask first") permit (principal == ?principal, action, resource); permit (principal, action, resource);`)
	link := func(id, template string) error {
		return policies.Link(ast.Link{ID: id, TemplateID: template, Principal: numbered("G", 0)})
	}
	if err := link("one", "share"); err != nil {
		t.Fatal(err)
	}
	if text, found := policies.Annotation("one", "advice"); !found || text != "ask first" {
		t.Errorf("the link's annotation is %q, %v", text, found)
	}
	if _, found := policies.Annotation("policy1", "advice"); found {
		t.Error("a policy has another's annotation")
	}
	for want, err := range map[string]error{
		"`one` is a policy with no slots": link("two", "one"), "`policy1` is a policy with no slots": link("two", "policy1"), "still has links": policies.Remove("share"),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, id := range []string{"one", "share"} {
		if err := policies.Remove(id); err != nil {
			t.Error(err)
		}
	}
}

func TestValuesOutliveLaterEvaluations(t *testing.T) {
	for _, text := range []string{`principal`, `[principal]`, `{"a": principal}`} {
		e, err := syntax.ParseExpr(&source.File{Text: text})
		if err != nil {
			t.Fatal(err)
		}
		first, _ := engine.Evaluate(e, nil, engine.Request{Principal: *numbered("G", 1)})
		if _, err := engine.Evaluate(e, nil, engine.Request{Principal: *numbered("G", 2)}); err != nil {
			t.Fatal(err)
		}
		if want := strings.Replace(text, "principal", `G::"1"`, 1); first.String() != want {
			t.Errorf("got %v, want %s", first, want)
		}
	}
}
