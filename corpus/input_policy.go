package corpus

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

type storedPolicySet struct {
	Policies []storedPolicy `json:"policies,omitzero"`
	Links    []storedLink   `json:"links,omitzero"`
}

type storedPolicy struct {
	ID          string            `json:"id"`
	Annotations [][2]string       `json:"annotations,omitzero"`
	Forbid      bool              `json:"forbid,omitzero"`
	Principal   storedScope       `json:"principal,omitzero"`
	Action      storedScope       `json:"action,omitzero"`
	Resource    storedScope       `json:"resource,omitzero"`
	Conditions  []storedCondition `json:"conditions,omitzero"`
}

type storedScope struct {
	Is     string      `json:"is,omitzero"`
	Op     string      `json:"op,omitzero"`
	Slot   bool        `json:"slot,omitzero"`
	Entity storedUID   `json:"entity,omitzero"`
	List   []storedUID `json:"list,omitzero"`
}

type storedCondition struct {
	Unless bool        `json:"unless,omitzero"`
	Body   *storedExpr `json:"body"`
}

type storedLink struct {
	ID        string     `json:"id"`
	Template  string     `json:"template"`
	Principal *storedUID `json:"principal,omitzero"`
	Resource  *storedUID `json:"resource,omitzero"`
}

var scopeOps = []string{ast.ScopeAny: "", ast.ScopeEq: "==", ast.ScopeIn: "in", ast.ScopeInList: "in list"}

func storePolicySet(set ast.PolicySet) storedPolicySet {
	scope := func(s ast.Scope) storedScope {
		return storedScope{s.Is, scopeOps[s.Op], s.Slot, storeUID(s.Entity), each(s.List, storeUID)}
	}
	return storedPolicySet{
		Policies: each(set.Policies, func(p *ast.Policy) storedPolicy {
			return storedPolicy{
				ID: p.ID, Forbid: p.Effect == ast.Forbid, Principal: scope(p.Principal), Action: scope(p.Action), Resource: scope(p.Resource),
				Annotations: each(p.Annotations, func(a ast.Annotation) [2]string { return [2]string{a.Key, a.Value} }),
				Conditions:  each(p.Conditions, func(c ast.Condition) storedCondition { return storedCondition{c.Unless, storeExpr(c.Body)} }),
			}
		}),
		Links: each(set.Links, func(l ast.Link) storedLink {
			return storedLink{l.ID, l.TemplateID, (*storedUID)(l.Principal), (*storedUID)(l.Resource)}
		}),
	}
}

func (l *loader) policySet(stored storedPolicySet) ast.PolicySet {
	return ast.PolicySet{
		Policies: each(stored.Policies, l.policy),
		Links: each(stored.Links, func(s storedLink) ast.Link {
			return ast.Link{ID: s.ID, TemplateID: s.Template, Principal: (*value.EntityUID)(s.Principal), Resource: (*value.EntityUID)(s.Resource)}
		}),
	}
}

func (l *loader) policy(stored storedPolicy) *ast.Policy {
	policy := &ast.Policy{
		ID: stored.ID, Principal: l.scope(stored.Principal), Action: l.scope(stored.Action), Resource: l.scope(stored.Resource),
		Annotations: each(stored.Annotations, func(a [2]string) ast.Annotation { return ast.Annotation{Key: a[0], Value: a[1]} }),
		Conditions:  each(stored.Conditions, func(c storedCondition) ast.Condition { return ast.Condition{Unless: c.Unless, Body: l.expr(c.Body)} }),
	}
	if stored.Forbid {
		policy.Effect = ast.Forbid
	}
	return policy
}

func (l *loader) scope(stored storedScope) ast.Scope {
	op := slices.Index(scopeOps, stored.Op)
	if op < 0 {
		l.err = fmt.Errorf("a scope has the unknown op %q", stored.Op)
	}
	return ast.Scope{Is: stored.Is, Op: ast.ScopeOp(op), Slot: stored.Slot, Entity: loadUID(stored.Entity), List: each(stored.List, loadUID)}
}
