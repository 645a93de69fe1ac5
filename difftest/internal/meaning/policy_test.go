package meaning

import (
	"testing"

	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

func TestSugarIsNoPartOfAPolicysMeaning(t *testing.T) {
	normal := func(clauses string) string {
		policies, err := syntax.ParsePolicies(&source.File{Text: "permit (principal, action, resource) " + clauses + ";"})
		if err != nil {
			t.Fatal(err)
		}
		return syntax.PrintPolicy(Policy(policies[0]))
	}
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{`when { context.a != 1 }`, `unless { context.a == 1 }`, true},
		{`when { context.a } when { context.b }`, `when { context.a && context.b }`, true},
		{`when { context has a.b }`, `when { context has a && context.a has b }`, true},
		{`when { {a: 1, b: 2} == context }`, `when { {b: 2, a: 1} == context }`, true},
		{`when { principal is A in resource }`, `when { principal is A && principal in resource }`, true},
		{`when { context.a && context.b }`, `when { context.b && context.a }`, false},
		{`when { context.a > 1 }`, `when { context.a >= 1 }`, false},
		{`when { context.a - (1 - 2) == 0 }`, `when { context.a - 1 - 2 == 0 }`, false},
		{`when { (context.a || context.b) && context.c }`, `when { context.a || context.b && context.c }`, false},
		{`when { context.a like "*" }`, `when { context.a like "\*" }`, false},
		{`when { !!context.a == 1 }`, `when { context.a == 1 }`, false},
	} {
		if (normal(c.a) == normal(c.b)) != c.same {
			t.Errorf("%s is %s\n%s is %s", c.a, normal(c.a), c.b, normal(c.b))
		}
	}
}
