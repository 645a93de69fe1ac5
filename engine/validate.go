package engine

import (
	"errors"
	"fmt"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/validate"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
)

// Validation is what [Validate] found, by policy and then by place.
type Validation struct {
	Errors   []Diagnostic
	Warnings []Diagnostic
}

// Valid reports whether there are no errors. There may be warnings.
func (v Validation) Valid() bool { return len(v.Errors) == 0 }

// Err returns all the errors as one, or nil.
func (v Validation) Err() error {
	errs := make([]error, len(v.Errors))
	for i, diagnostic := range v.Errors {
		errs[i] = diagnostic
	}
	return errors.Join(errs...)
}

// Diagnostic is an error or a warning about a policy, a template or a link.
type Diagnostic struct {
	PolicyID string
	// Fault has the place, the cause and perhaps a suggestion.
	Fault *source.Error
	// Environments are those in which the fault occurs. There are none for one that depends on none, such as an undeclared name.
	Environments []schema.Environment
}

// Error gives the fault, then the policy and the first of the environments.
func (d Diagnostic) Error() string {
	text := d.Fault.Error()
	if d.PolicyID != "" {
		text += fmt.Sprintf("\n  in policy %#q", d.PolicyID)
	}
	if len(d.Environments) > 0 {
		first := d.Environments[0]
		text += fmt.Sprintf(", for principal `%s`, action `%s`, resource `%s`", first.Principal, first.Action.UID, first.Resource)
	}
	if len(d.Environments) > 1 {
		text += fmt.Sprintf(" (and %d more)", len(d.Environments)-1)
	}
	return text
}

// Unwrap returns the fault.
func (d Diagnostic) Unwrap() error { return d.Fault }

// Validate checks policies, templates and links against a schema, in Cedar's strict mode.
//
// On requests and entities that conform to the schema, a valid policy can fail only by an overflow, an error
// of an extension function, or an entity that is missing from the store.
func Validate(s *schema.Schema, policies ast.PolicySet) Validation {
	return validationOf(validate.Policies(s, policies))
}

// Typecheck returns the typing of a policy in one request environment, or the errors that it has there.
//
// The expression is principal && (action && (resource && conditions)), where each scope is the test that it
// stands for or else true, and unless e is !e. In a template, the scope's own variable stands in for a slot:
// that gives the template's type, but only a linked policy gives an expression to evaluate.
func Typecheck(s *schema.Schema, policy *ast.Policy, environment schema.Environment) (*schema.TypedExpr, error) {
	typed, findings := validate.Typecheck(s, policy, environment)
	return typed, validationOf(findings).Err()
}

func validationOf(findings []validate.Finding) Validation {
	var v Validation
	for _, finding := range findings {
		if finding.Fault.Warning {
			v.Warnings = append(v.Warnings, Diagnostic(finding))
		} else {
			v.Errors = append(v.Errors, Diagnostic(finding))
		}
	}
	return v
}
