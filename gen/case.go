// Package gen generates Cedar test cases: a schema, then entities that conform to it, then policies and requests
// that refer to what exists.
//
// Each generator is a rapid generator of [Case]. A seed gives the same case in every process.
package gen

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// Case is one input of a target. Each generator says which fields it fills.
//
// Outside Raw, every tree is one that Cedar text can express. Trees may share nodes.
type Case struct {
	// Schema is what SchemaText is meant to resolve to. Both are unset if the data need not conform.
	Schema *schema.Schema
	// SchemaText is in either syntax: JSON if it starts with a brace.
	SchemaText string

	// Policies have the ids policy0, policy1, … by position, unless an @id annotation gives another.
	Policies ast.PolicySet
	// Entities include the actions if there is no schema, and may if there is one.
	Entities []ast.Entity
	Requests []ast.Request
	// Exprs are evaluated in each request.
	Exprs []*ast.Expr

	// Other is a second policy set, to be compared with Policies.
	Other ast.PolicySet
	// Raw is a document given as text, which may be malformed.
	Raw *Raw
}

// Raw is the text of a document.
type Raw struct {
	Kind string // one of the Raw constants
	Text string
}

// The kinds of document.
const (
	RawPolicies     = "policies"
	RawPoliciesJSON = "policies-json"
	RawSchema       = "schema"
	RawSchemaJSON   = "schema-json"
	RawEntities     = "entities" // to be read with the case's schema, if it has one
)
