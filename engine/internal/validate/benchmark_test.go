package validate

import (
	"fmt"
	"strings"
	"testing"
)

// wideSchema has 20 actions, each with its own context, for 10 principal and 10 resource types: 2,000 environments.
func wideSchema() string {
	var text strings.Builder
	var principals, resources []string
	text.WriteString("entity Team; action all;\n")
	for i := range 10 {
		fmt.Fprintf(&text, "entity User%d in Team { level: Long, team: Team, nick?: String };\n", i)
		fmt.Fprintf(&text, "entity Doc%d { level: Long, teams: Set<Team>, locked: Bool } tags String;\n", i)
		principals, resources = append(principals, fmt.Sprint("User", i)), append(resources, fmt.Sprint("Doc", i))
	}
	for i := range 20 {
		fmt.Fprintf(&text, "action act%[1]d in all appliesTo { principal: [%s], resource: [%s], context: { host: ipaddr, extra%[1]d: Long } };\n",
			i, strings.Join(principals, ", "), strings.Join(resources, ", "))
	}
	return text.String()
}

func BenchmarkValidate(b *testing.B) {
	const conditions = `when { principal.level + %d > resource.level && principal in resource.teams && context.host.isLoopback() }
		unless { principal has nick && resource.hasTag("banned") && resource.getTag("banned") == principal.nick };`
	s := parseSchema(wideSchema())
	for _, shape := range []struct{ name, scope string }{
		{"scoped", `permit(principal in Team::"t", action == Action::"act7", resource is Doc3)`},
		// The worst case: each policy tells all the environments apart.
		{"unscoped", `permit(principal, action, resource)`},
	} {
		for _, count := range []int{1_000, 10_000} {
			b.Run(fmt.Sprintf("%s/policies=%d", shape.name, count), func(b *testing.B) {
				var text strings.Builder
				for i := range count {
					fmt.Fprintf(&text, shape.scope+conditions, i)
				}
				policies := parsePolicies(text.String())
				for b.Loop() {
					if findings := Policies(s, policies); findings != nil {
						b.Fatal(findings[0].Fault)
					}
				}
			})
		}
	}
}
