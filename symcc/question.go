package symcc

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Question is the policies to analyse, and the requests to consider.
//
// A link stands for the policy that it makes. A template without links takes no part, but must validate.
type Question struct {
	Schema   *schema.Schema
	Policies ast.PolicySet
	Other    ast.PolicySet // the second policy or set, for a property that compares two

	// Each of these that is set keeps only the request environments that have it.
	PrincipalType string
	Action        value.EntityUID
	ResourceType  string

	// AbsentEntities widens the question to stores that may lack any entity but the schema's actions.
	AbsentEntities bool
}

var (
	errNoSchema = errors.New("analysis needs a schema")
	errNoPolicy = errors.New("there is no policy to check: a template counts only through its links")
)

// environments fails rather than return none, in which everything would hold.
func (q Question) environments() ([]schema.Environment, error) {
	if q.Schema == nil {
		return nil, errNoSchema
	}
	all := q.Schema.Environments()
	if len(all) == 0 {
		return nil, errors.New("the schema allows no request: no action applies to a principal and a resource")
	}
	var wanted []string
	keep := func(what string, test func(schema.Environment) bool) {
		wanted = append(wanted, what)
		all = slices.DeleteFunc(all, func(e schema.Environment) bool { return !test(e) })
	}
	if q.PrincipalType != "" {
		keep("principal type `"+q.PrincipalType+"`", func(e schema.Environment) bool { return e.Principal == q.PrincipalType })
	}
	if q.Action != (value.EntityUID{}) {
		keep("action `"+q.Action.String()+"`", func(e schema.Environment) bool { return e.Action.UID == q.Action })
	}
	if q.ResourceType != "" {
		keep("resource type `"+q.ResourceType+"`", func(e schema.Environment) bool { return e.Resource == q.ResourceType })
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("the schema allows no request with %s", strings.Join(wanted, " and "))
	}
	return all, nil
}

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
