package partial

import (
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/core"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/internal/validate"
	"github.com/heartwood-authz/heartwood/engine/schema"
)

// Authorizer is valid policies, compiled and indexed. It decides requests against a [Loader], and lists actions. Either costs
// nothing for policies and links whose scope the request does not meet.
//
// Any number of goroutines may use it at once, but none while another changes it. To change one that is in use, change its
// [Authorizer.Clone], and swap that in.
type Authorizer struct {
	owner    table.Owner
	schema   *schema.Schema
	compiled *engine.PolicySet
	actions  *engine.Entities
	bodies   table.Map[*body] // by id, of the policies, templates and links that mention the context
}

// body is the conditions of a policy, or of a template and its links.
type body struct {
	policy *ast.Policy // with an open scope
	trees  sync.Map    // from each environment in which an unknown context has been needed, to a *core.Node
}

// NewAuthorizer returns an error unless the policies validate. They must not be changed afterwards.
func NewAuthorizer(s *schema.Schema, policies ast.PolicySet) (*Authorizer, error) {
	if err := engine.Validate(s, policies).Err(); err != nil {
		return nil, err
	}
	a, err := compile(s, policies)
	if err != nil {
		return nil, err
	}
	if a.actions, err = engine.EntitiesOf(s); err != nil {
		return nil, err
	}
	return a, nil
}

func compile(s *schema.Schema, policies ast.PolicySet) (*Authorizer, error) {
	compiled, err := engine.NewPolicySet(policies)
	if err != nil {
		return nil, err
	}
	a := &Authorizer{schema: s, compiled: compiled}
	for _, policy := range policies.Policies {
		a.keepBody(policy)
	}
	for _, link := range policies.Links {
		a.shareBody(link)
	}
	return a, nil
}

// Clone is as [engine.PolicySet.Clone]: its cost does not depend on the number of policies.
func (a *Authorizer) Clone() *Authorizer {
	return &Authorizer{owner: a.owner.Fork(), schema: a.schema, compiled: a.compiled.Clone(), actions: a.actions, bodies: a.bodies}
}

// Add adds a policy or a template, which must validate and must not be changed afterwards. After an error nothing has changed.
func (a *Authorizer) Add(policy *ast.Policy) error {
	if err := engine.Validate(a.schema, ast.PolicySet{Policies: []*ast.Policy{policy}}).Err(); err != nil {
		return err
	}
	if err := a.compiled.Add(policy); err != nil {
		return err
	}
	a.keepBody(policy)
	return nil
}

// Link adds the policy that a link makes of a template. The schema must declare the types of its entities.
// After an error nothing has changed.
func (a *Authorizer) Link(link ast.Link) error {
	if err := checkLink(a.schema, link); err != nil {
		return err
	}
	if err := a.compiled.Link(link); err != nil {
		return err
	}
	a.shareBody(link)
	return nil
}

// checkLink finds all the errors of validation that a link of a valid template can have.
func checkLink(s *schema.Schema, link ast.Link) error {
	if faults := validate.UndeclaredInLink(s, link); faults != nil {
		return engine.Diagnostic{PolicyID: link.ID, Fault: faults[0]}
	}
	return nil
}

// Remove removes a policy, a link, or a template that has no links.
func (a *Authorizer) Remove(id string) error {
	if err := a.compiled.Remove(id); err != nil {
		return err
	}
	if key := table.Name(id); a.bodies.Get(key) != nil {
		a.bodies.Delete(a.owner, key)
	}
	return nil
}

func (a *Authorizer) keepBody(policy *ast.Policy) {
	for _, condition := range policy.Conditions {
		for e := range condition.Body.All() {
			if e.Op == ast.OpContext {
				open := &ast.Policy{ID: policy.ID, Conditions: policy.Conditions, File: policy.File, Span: policy.Span}
				*a.bodies.Edit(a.owner, table.Name(policy.ID)) = &body{policy: open}
				return
			}
		}
	}
}

func (a *Authorizer) shareBody(link ast.Link) {
	if template := a.bodyOf(link.TemplateID); template != nil {
		*a.bodies.Edit(a.owner, table.Name(link.ID)) = template
	}
}

func (a *Authorizer) bodyOf(id string) *body {
	if found := a.bodies.Get(table.Name(id)); found != nil {
		return *found
	}
	return nil
}

func (b *body) treeIn(s *schema.Schema, environment schema.Environment) (*core.Node, error) {
	if tree, found := b.trees.Load(environment); found {
		return tree.(*core.Node), nil
	}
	tree, err := lower(s, b.policy, environment)
	if err == nil {
		b.trees.Store(environment, tree)
	}
	return tree, err
}
