// Package corpus reads and writes stored cases. The cases that every build must pass are in its folder cases.
//
// A stored case is a test in the format of cedar-integration-tests, which any Cedar implementation can run: test.json,
// and the policy, schema and entities files that it names. What that format lacks is in finding.json beside it.
// docs/triage.md describes both.
package corpus

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// Case is a stored case.
type Case struct {
	Path string // of the test file, once it is read or written
	Test Test
	// Finding is nil for a plain test, and for one whose files were edited after it was written.
	Finding *Finding
	Edited  bool // there is a finding beside it, but not of these files
	// Unreadable is why the engine cannot read the files of a finding, in which case Test is empty.
	Unreadable error

	verbatim []file // as they were read. Those of a finding end with finding.json, so that copying it changes nothing
}

// Texts returns the policies and the entities as their files spell them, or "" if the case was not read from files.
func (c *Case) Texts() (policies, entities string) {
	if c.verbatim == nil {
		return "", ""
	}
	return c.verbatim[1].text, c.verbatim[2].text
}

// Test is policies and entities, and requests with the responses that they must get.
type Test struct {
	Schema         *schema.Schema // nil if the data need not conform
	SchemaText     string
	Policies       ast.PolicySet
	Entities       []ast.Entity
	ShouldValidate *bool // nil if the test does not say
	Requests       []Request
}

// Request is a request and its expected response.
type Request struct {
	ast.Request
	Description string
	Unchecked   bool // it is not checked against the schema

	Allowed     bool
	Determining []string
	Erroring    []string
}

// Finding is a disagreement that a target found, and the exact input on which it did.
type Finding struct {
	Target         string `json:"target"`
	Implementation string `json:"implementation"` // as --impl names it
	Version        string `json:"version"`        // as the implementation gave it
	// Signature, Title and Harm are absent from a finding that was stored before there were signatures.
	Signature string `json:"signature,omitzero"` // the same for cases that show one fault in one way
	Title     string `json:"title,omitzero"`
	Harm      string `json:"harm,omitzero"`
	Cause     string `json:"cause"` // broader than the signature
	Summary   string `json:"summary"`
	Reference string `json:"reference"` // what gave the expected answer
	Expected  string `json:"expected"`
	Actual    string `json:"actual"`
	Origin    string `json:"origin,omitzero"` // the command that first met it
	// Part is the part of Cedar at fault. With Rule and Needs it says which findings look like one fault.
	Part  string `json:"part,omitzero"`
	Rule  string `json:"rule,omitzero"`  // the code of the rule that is broken, or the operator at fault
	Needs string `json:"needs,omitzero"` // what the minimized case cannot lose
	// FailureRate is the share of runs in which the case fails, if it fails by chance.
	FailureRate float64 `json:"failureRate,omitzero"`
	// Uncovered says that the baseline is wrong there too, in another way, so that the finding fails no run.
	Uncovered bool `json:"uncovered,omitzero"`
	// NoFault says why the difference is no fault of the implementation, if it is one that its makers intend.
	NoFault string `json:"noFault,omitzero"`
	// Baseline is the version of the run's baseline, if it had one, and BaselineAnswer is what that said.
	Baseline       string `json:"baseline,omitzero"`
	BaselineAnswer string `json:"baselineAnswer,omitzero"`
	Input          Input  `json:"input"`
}

// Input is a target's input. It is stored as trees, so that it reads back whole even if the fault is in a printer or a parser.
type Input struct {
	Schema     *schema.Schema
	SchemaText string
	Policies   ast.PolicySet
	Other      ast.PolicySet
	Entities   []ast.Entity
	Requests   []ast.Request
	Exprs      []*ast.Expr
	RawKind    string // the kind of document in RawText, if there is one
	RawText    string
}
