// Package validate is Cedar's strict validator.
//
// A policy is valid if every name in it is declared (names.go) and it has a Boolean type in every request
// environment (check.go, operators.go). Valid policies meet no type error, and no missing attribute or tag, on
// requests and entities that conform to the schema.
package validate

import (
	"errors"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Finding is an error or a warning about a policy.
type Finding struct {
	PolicyID     string
	Fault        *source.Error
	Environments []schema.Environment // in which it was found; nil if it depends on none
}

// Policies validates policies, templates and links. The findings come by policy, and within one by place.
func Policies(s *schema.Schema, set ast.PolicySet) []Finding {
	active, err := set.Linked()
	if fault := (*source.Error)(nil); errors.As(err, &fault) {
		return []Finding{{Fault: fault}}
	}
	environments := newEnvironments(s)
	var findings []Finding
	for _, policy := range set.Policies {
		findings = append(findings, checkPolicy(s, environments, policy)...)
	}
	for i, link := range set.Links {
		findings = append(findings, checkLink(s, environments, link, active[len(active)-len(set.Links)+i])...)
	}
	return findings
}

func checkPolicy(s *schema.Schema, environments *environments, policy *ast.Policy) []Finding {
	parts := partsOf(policy)
	findings := findingsOf(policy.ID, undeclaredNames(s, policy.File, parts))
	if findings == nil && environments.passes(s, policy, parts) {
		return inOrder(findingsOf(policy.ID, misleadingText(policy.File, parts)))
	}
	typing := environments.check(newChecker(s, policy.File), environments.forAction(policy.Action), parts)
	for _, finding := range typing.findings {
		finding.PolicyID = policy.ID
		findings = append(findings, finding)
	}
	if len(findings) == 0 && typing.reached < len(parts) {
		findings = findingsOf(policy.ID, []*source.Error{neverApplies(policy.File, policy.Span, typing.reached)})
	}
	return inOrder(append(findings, findingsOf(policy.ID, misleadingText(policy.File, parts))...))
}

func inOrder(findings []Finding) []Finding {
	slices.SortStableFunc(findings, func(a, b Finding) int { return int(a.Fault.Span.Start - b.Fault.Span.Start) })
	return findings
}

// checkLink has no conditions to check: the template's hold for every entity that may fill a slot.
func checkLink(s *schema.Schema, environments *environments, link ast.Link, linked *ast.Policy) []Finding {
	if faults := UndeclaredInLink(s, link); faults != nil {
		return findingsOf(link.ID, faults)
	}
	scope := partsOf(linked)[:conditionsPart]
	if len(environments.inScope(s, linked, scope).live) > 0 {
		return nil
	}
	if typing := environments.check(scopeChecker(s), environments.forAction(linked.Action), scope); typing.reached < len(scope) {
		return findingsOf(link.ID, []*source.Error{neverApplies(link.File, link.Span, typing.reached)})
	}
	return nil
}

func findingsOf(policyID string, faults []*source.Error) []Finding {
	var findings []Finding
	for _, fault := range faults {
		findings = append(findings, Finding{PolicyID: policyID, Fault: fault})
	}
	return findings
}

// neverApplies warns of a policy that is False in every environment, at the given part or before it.
func neverApplies(file *source.File, at source.Span, part int) *source.Error {
	cause := "no action in its scope applies to such a principal"
	switch part {
	case resourcePart:
		cause += " and resource"
	case conditionsPart:
		cause = "its conditions are false for every request that the schema allows"
	}
	warning := file.Errorf(at, "the policy can never apply: %s", cause).WithCode(code.NeverApplies)
	warning.Warning = true
	return warning
}

// Typecheck types a policy as one expression, in one environment. It returns the errors if there are any.
func Typecheck(s *schema.Schema, policy *ast.Policy, environment schema.Environment) (*schema.TypedExpr, []Finding) {
	parts := partsOf(policy)
	if faults := undeclaredNames(s, policy.File, parts); faults != nil {
		return nil, findingsOf(policy.ID, faults)
	}
	c := newChecker(s, policy.File)
	c.recording = true
	whole := c.terms.of(conjunction(parts))
	if c.run(whole, resolveEnvironment(environment, 0)); c.faults == nil {
		return whole.typing(), nil
	}
	findings := findingsOf(policy.ID, c.faults)
	for i := range findings {
		findings[i].Environments = []schema.Environment{environment}
	}
	return nil, findings
}
