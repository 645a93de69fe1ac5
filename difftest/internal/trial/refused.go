package trial

import (
	"context"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/shrink"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// withoutRefused asks the subject about the parts of a case that it has wrongly refused, and leaves out each that it
// refuses alone. It reports false if that changes nothing, or leaves nothing to test.
func withoutRefused(ctx context.Context, subject impl.Implementation, target *Target, c gen.Case, asJSON bool) (gen.Case, bool) {
	changed, form := false, impl.Form{JSON: asJSON}
	accepts := func(answer impl.Answer, err error) bool {
		changed = changed || err == nil && answer.Refused
		return err != nil || !answer.Refused // the check reports an error
	}
	if c.Raw != nil {
		c = withoutRefusedStatements(c, func(text string) bool {
			return accepts(subject.Parse(ctx, gen.Case{Raw: &gen.Raw{Kind: gen.RawPolicies, Text: text}}))
		})
		if c.Raw.Kind != gen.RawPolicies || len(c.Policies.Policies) == 0 {
			return c, changed && c.Raw.Text != ""
		}
	}
	if c.Schema != nil && !accepts(subject.Authorize(ctx, gen.Case{Schema: c.Schema, SchemaText: c.SchemaText}, form)) {
		if !target.SchemaOptional {
			return c, false
		}
		c = shrink.WithoutSchema(c)
	}
	if c.Raw == nil {
		c.Policies = keeping(c.Policies, accepted(c.Policies.Policies, func(some []*ast.Policy) bool {
			alone := gen.Case{Policies: ast.PolicySet{Policies: some}}
			return accepts(subject.Authorize(ctx, alone, form)) && (!asJSON || accepts(subject.Authorize(ctx, alone, impl.Form{JSON: true, Respelt: true})))
		}))
	}
	c.Exprs = accepted(c.Exprs, func(some []*ast.Expr) bool { return accepts(subject.Evaluate(ctx, gen.Case{Exprs: some})) })
	c.Entities = accepted(c.Entities, func(some []ast.Entity) bool {
		return accepts(subject.Authorize(ctx, gen.Case{Schema: c.Schema, SchemaText: c.SchemaText, Entities: some}, form))
	})
	return c, changed
}

// withoutRefusedStatements drops policies from a case's text, and their trees with them.
func withoutRefusedStatements(c gen.Case, accepts func(text string) bool) gen.Case {
	statements, hasTrees := impl.Statements(c.Raw.Text), len(c.Policies.Policies) > 0
	if c.Raw.Kind != gen.RawPolicies || hasTrees && len(statements) != len(c.Policies.Policies) {
		return c
	}
	var text strings.Builder
	var kept []*ast.Policy
	for i, statement := range statements {
		if !accepts(statement) {
			continue
		}
		if text.WriteString(statement); hasTrees {
			kept = append(kept, c.Policies.Policies[i])
		}
	}
	c.Raw, c.Policies = &gen.Raw{Kind: gen.RawPolicies, Text: text.String()}, keeping(c.Policies, kept)
	return c
}

// keeping returns some of a set's policies, with their links.
func keeping(set ast.PolicySet, policies []*ast.Policy) (kept ast.PolicySet) {
	for _, policy := range policies {
		kept.Policies, kept.Links = append(kept.Policies, policy), append(kept.Links, input.OnlyPolicy(set, policy.ID).Links...)
	}
	return kept
}

// accepted halves a list until it has found each item that is refused alone.
func accepted[T any](items []T, accepts func([]T) bool) []T {
	switch half := len(items) / 2; {
	case len(items) == 0 || accepts(items):
		return items
	case half == 0:
		return nil
	default:
		return slices.Concat(accepted(items[:half], accepts), accepted(items[half:], accepts))
	}
}
