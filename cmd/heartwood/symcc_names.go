package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/internal/printable"
)

// policyPlace is where a policy is written. That of a link is its template's.
type policyPlace struct {
	Policy string `json:"policy"`
	File   string `json:"file"`
	Line   int    `json:"line"`
}

func placeOf(policy *ast.Policy) policyPlace {
	at := policyPlace{Policy: policy.ID}
	if policy.File != nil {
		at.File = policy.File.Name
		at.Line, _ = policy.File.Position(policy.Span.Start)
	}
	return at
}

func (p policyPlace) String() string {
	return fmt.Sprintf("%#q (%s:%d)", p.Policy, oneLine(p.File), p.Line)
}

func policyName(policy *ast.Policy) string { return placeOf(policy).String() }

func placesOf(policies []*ast.Policy) []policyPlace {
	places := make([]policyPlace, len(policies))
	for i, policy := range policies {
		places[i] = placeOf(policy)
	}
	return places
}

func joinPlaces(places []policyPlace) string {
	names := make([]string, len(places))
	for i, place := range places {
		names[i] = place.String()
	}
	return strings.Join(names, ", ")
}

// activePolicies returns the policies that take part in authorization, of a set that has been loaded.
func activePolicies(set ast.PolicySet) []*ast.Policy {
	policies, _ := set.Linked() // loading has checked the links
	return policies
}

func withIDs(policies []*ast.Policy, ids ...string) []*ast.Policy {
	return slices.DeleteFunc(slices.Clone(policies), func(policy *ast.Policy) bool { return !slices.Contains(ids, policy.ID) })
}

func quotedIDs(ids []string) string {
	quoted := make([]string, len(ids))
	for i, id := range ids {
		quoted[i] = fmt.Sprintf("%#q", id)
	}
	return strings.Join(quoted, ", ")
}

// oneLine makes a user's text safe to print within a line.
func oneLine(text string) string { return strings.ReplaceAll(printable.String(text), "\n", `\n`) }
