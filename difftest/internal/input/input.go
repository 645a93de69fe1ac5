// Package input turns stored cases into generated ones and back, and either into text.
package input

import (
	"slices"
	"strconv"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen"
)

// OfFinding returns the case on which a finding was made.
func OfFinding(finding *corpus.Finding) gen.Case {
	in := finding.Input
	c := gen.Case{
		Schema: in.Schema, SchemaText: in.SchemaText, Policies: in.Policies, Other: in.Other,
		Entities: in.Entities, Requests: in.Requests, Exprs: in.Exprs,
	}
	if in.RawKind != "" {
		c.Raw = &gen.Raw{Kind: in.RawKind, Text: in.RawText}
	}
	return c
}

// Stored is the inverse of [OfFinding].
func Stored(c gen.Case) corpus.Input {
	in := corpus.Input{
		Schema: c.Schema, SchemaText: c.SchemaText, Policies: c.Policies, Other: c.Other,
		Entities: c.Entities, Requests: c.Requests, Exprs: c.Exprs,
	}
	if c.Raw != nil {
		in.RawKind, in.RawText = c.Raw.Kind, c.Raw.Text
	}
	return in
}

// OfTest returns the case that a test is about.
func OfTest(test corpus.Test) gen.Case {
	return gen.Case{
		Schema: test.Schema, SchemaText: test.SchemaText, Policies: test.Policies, Entities: test.Entities,
		Requests: each.Of(test.Requests, func(r corpus.Request) ast.Request { return r.Request }),
	}
}

// Numbered names policies by their places, as other runners of the format do.
func Numbered(policies []*ast.Policy) []*ast.Policy {
	renamed := make([]*ast.Policy, len(policies))
	for i, policy := range policies {
		copied := *policy
		copied.ID = "policy" + strconv.Itoa(i)
		copied.Annotations = slices.DeleteFunc(slices.Clone(policy.Annotations), func(a ast.Annotation) bool { return a.Key == "id" })
		renamed[i] = &copied
	}
	return renamed
}

// OnlyPolicy returns one policy of a set, with its links.
func OnlyPolicy(set ast.PolicySet, id string) ast.PolicySet {
	return ast.PolicySet{
		Policies: slices.DeleteFunc(slices.Clone(set.Policies), func(policy *ast.Policy) bool { return policy.ID != id }),
		Links:    slices.DeleteFunc(slices.Clone(set.Links), func(link ast.Link) bool { return link.TemplateID != id }),
	}
}
