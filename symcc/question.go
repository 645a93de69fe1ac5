package symcc

import (
	"errors"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Question is the policies to analyse, and the requests to consider.
//
// A link stands for the policy that it makes. A template without links takes no part, but must validate.
// The exception is [Analyzer.Compare], which takes a set with no links at all to have any links.
type Question struct {
	Schema   *schema.Schema
	Policies ast.PolicySet
	Other    ast.PolicySet // the second policy or set, for a property that compares two

	// Each of these that is set keeps only the request environments that have it.
	PrincipalType string
	Action        value.EntityUID
	ResourceType  string
	// These add to the three above: an environment is kept if it has one of the principal types, one of the actions
	// and one of the resource types. It is an error if one that is named is in no environment that is kept.
	PrincipalTypes []string
	Actions        []value.EntityUID
	ResourceTypes  []string

	// LinksAreKnown says, of Policies and of Other, that [Analyzer.Compare] is to give it no links though it has none.
	LinksAreKnown [2]bool

	// AbsentEntities widens the question to stores that may lack any entity but the schema's actions.
	AbsentEntities bool
}

var (
	errNoSchema = errors.New("analysis needs a schema")
	errNoPolicy = errors.New("there is no policy to check: a template counts only through its links")
)

// validated returns the policies of each set that take part in authorization.
func validated(s *schema.Schema, sets ...ast.PolicySet) ([][]*ast.Policy, error) {
	var faults []error
	var active [][]*ast.Policy
	for _, set := range sets {
		policies, err := set.Linked()
		if err != nil {
			return nil, err
		}
		active, faults = append(active, policies), append(faults, engine.Validate(s, set).Err())
	}
	if err := errors.Join(faults...); err != nil {
		return nil, errors.Join(err, ErrInvalid)
	}
	return active, nil
}
