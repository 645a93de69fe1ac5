package difftest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/gen"
)

func applicationOf(t testing.TB, schemaText, policies string) *gen.Case {
	t.Helper()
	s, schemaErr := engine.ParseSchema("schema", []byte(schemaText))
	set, err := engine.ParsePolicies("policies", []byte(policies))
	if err := errors.Join(schemaErr, err); err != nil {
		t.Fatal(err)
	}
	return &gen.Case{Schema: s, SchemaText: schemaText, Policies: set}
}

func TestAnInterruptDoesNotWaitForAnApplicationToBeValidated(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	invalid := applicationOf(t, "entity U; action a appliesTo {principal: U, resource: U};", "permit (principal, action, resource) when { 1 };")
	if _, err := Run(ctx, Options{Application: invalid, Cases: 1}); !errors.Is(err, errInterrupted) {
		t.Errorf("got %v", err)
	}
}

func TestATypeTooLargeToDrawIsAnErrorAndNoHang(t *testing.T) {
	for _, c := range []struct{ level, use, want string }{
		{"{l: T%d, r: T%[1]d}", "entity U {t: T14}; action a appliesTo {principal: U, resource: U};", "the entity type `U`"},
		{"Set<T%d>", "entity U tags T70; action a appliesTo {principal: U, resource: U};", "the entity type `U`"},
		{"{l?: T%d, r?: T%[1]d}", "entity U; action a appliesTo {principal: U, resource: U, context: T70};", "the context of"},
	} {
		text := "type T0 = {a: Long};\n" + c.use
		for i := range 70 {
			text += fmt.Sprintf("type T%d = %s;\n", i+1, fmt.Sprintf(c.level, i))
		}
		result, err := Run(t.Context(), Options{Application: applicationOf(t, text, ""), Cases: 1})
		if result != nil || err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "more than 5000 parts") {
			t.Errorf("%s: got %v", c.use, err)
		}
	}
}

// BenchmarkApplicationStart is all that a run does with an application before it asks its first question.
func BenchmarkApplicationStart(b *testing.B) {
	for _, size := range []struct{ policies, actions int }{{1_000, 200}, {10_000, 2_000}} {
		list := func(prefix string, n int) string {
			names := make([]string, n)
			for i := range names {
				names[i] = fmt.Sprint(prefix, i)
			}
			return strings.Join(names, ", ")
		}
		var policies strings.Builder
		for i := range size.policies {
			fmt.Fprintf(&policies, "permit (principal, action == Action::\"a%d\", resource) when { principal.level > %d };\n", i%size.actions, i)
		}
		own := applicationOf(b, fmt.Sprintf("entity User {level: Long}; entity %s; action %s appliesTo {principal: User, resource: [%[1]s]};",
			list("R", 30), list("a", size.actions)), policies.String())
		b.Run(fmt.Sprint(size.policies, "-policies"), func(b *testing.B) {
			for b.Loop() {
				chosen, err := applicationTargets(b.Context(), Options{Application: own, Targets: []string{"authorize"}})
				if err != nil {
					b.Fatal(err)
				}
				chosen[0].CaseAt(1, 0)
			}
		})
	}
}
