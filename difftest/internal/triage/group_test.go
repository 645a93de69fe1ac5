package triage

import (
	"slices"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/sign"
)

func TestFindingsAreGroupedByTheirCause(t *testing.T) {
	accepts := func(rule string) Finding {
		return Finding{Signature: "[accepts bad input] " + rule, Title: rule, Part: sign.Conformance, Rule: rule}
	}
	rejects := func(needs string) Finding {
		return Finding{Signature: "[rejects a valid policy] " + needs, Title: "with " + needs, Part: sign.Validation, Needs: needs}
	}
	want := [][]Finding{
		{accepts("bad-attributes/undeclared-enumeration-id"), accepts("bad-tag/undeclared-enumeration-id"), accepts("undeclared-enumeration-id")},
		{accepts("bad-tag/missing-attribute"), accepts("bad-tag/value-type")},
		{accepts("hierarchy-cycle")},
		{rejects("`has`; several conditions"), rejects("`&&`; `has`; several conditions")},
		{rejects("`has`; `if`")},
		{rejects("")},
	}
	titles := func(group []Finding) []string {
		return slices.Sorted(slices.Values(each.Of(group, func(f Finding) string { return f.Title })))
	}
	got := each.Of(Group(slices.Concat(want...)), titles)
	for _, group := range want {
		if !slices.ContainsFunc(got, func(other []string) bool { return slices.Equal(other, titles(group)) }) {
			t.Errorf("%q is no group of %q", titles(group), got)
		}
	}
}
