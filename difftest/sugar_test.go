package difftest

import (
	"fmt"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

// A guard counts only for an expression that is written alike, so what each sugar expands to can be seen in a verdict.
func TestEveryValidatorSeesThroughTheSameSugar(t *testing.T) {
	const schemaText = `entity U in [U] { a?: { b?: Long }, c?: Long, n: Long }; action v appliesTo { principal: U, resource: U };`
	const policy = `permit (principal, action, resource)
		when { (if %s then principal else resource) has c && (if %s then principal else resource).c > 0 };`
	for _, name := range []string{impl.Engine, impl.Lean, impl.CedarRust} {
		session, err := NewSession(t.Context(), Setup{Implementation: name, Timeout: 6 * DefaultTimeout})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(session.Close)
		for _, c := range []struct{ guarded, used, want string }{
			{`principal has a.b`, `principal has a.b`, "VALID"},
			{`principal has a.b`, `principal has a && principal.a has b`, "INVALID"},
			{`principal has a.b`, `true && true && (principal has a && principal.a has b)`, "INVALID"},
			{`principal.n > 1`, `!(principal.n <= 1)`, "VALID"},
			{`principal.n >= 1`, `!(principal.n < 1)`, "VALID"},
			{`principal.n > 1`, `1 < principal.n`, "INVALID"},
			{`principal != resource`, `!(principal == resource)`, "VALID"},
			{`principal is U in resource`, `principal is U && principal in resource`, "VALID"},
		} {
			if got := verdictOn(t, session, schemaText, fmt.Sprintf(policy, c.guarded, c.used)); got != c.want {
				t.Errorf("%s: a guard on `%s` and a use on `%s` is %s, want %s", name, c.guarded, c.used, got, c.want)
			}
		}
	}
}
