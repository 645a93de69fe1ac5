package graph

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/policy"
)

// Roles is requests over one hierarchy of principals and resources, and another of actions.
type Roles struct {
	Entities []ast.Entity
	Requests []ast.Request

	d               *dice.Dice
	things, actions *Graph
	asked           []question // one for each request
}

// question is the nodes of a request.
type question struct{ principal, action, resource int }

// NewRoles generates hierarchies with about so many entities, and so many requests.
func NewRoles(d *dice.Dice, entities, requests int) *Roles {
	r := &Roles{d: d}
	r.things = New(d, entities, dice.Pick(d, []string{"Role"}, []string{"User", "Role"}, []string{"Role", "App::Role", "Doc"})...)
	r.actions = New(d, dice.Pick(d, 2, 3, 4, 6, 12), dice.Pick(d, []string{"Action"}, []string{"Action", "App::Action"})...)
	r.Entities = append(r.things.Entities(), r.actions.Entities()...)
	d.NextPart()
	for range requests {
		q := question{r.things.member(), r.actions.member(), r.things.member()}
		request := ast.Request{Principal: r.things.nodes[q.principal], Action: r.actions.nodes[q.action], Resource: r.things.nodes[q.resource]}
		switch d.Weighted(70, 20, 5, 5) {
		case 1:
			request.Resource = r.things.around(q.principal)
		case 2:
			request.Principal.ID = "ghost"
		case 3:
			request.Resource.ID = "ghost"
		}
		request.Context = ast.Record([]string{"groups"}, []*ast.Expr{r.groups(q.principal)})
		r.asked, r.Requests = append(r.asked, q), append(r.Requests, request)
	}
	return r
}

// AddBackEdge gives an ancestor of some entity that entity as a parent, which most often makes a cycle.
func (r *Roles) AddBackEdge() {
	node := r.things.member()
	ancestor := r.things.around(node)
	if i := slices.IndexFunc(r.Entities, func(e ast.Entity) bool { return e.UID == ancestor }); i >= 0 {
		r.Entities[i].Parents = append(r.Entities[i].Parents, r.things.nodes[node])
	}
}

func (r *Roles) literal(near int) *ast.Expr { return ast.Literal(value.Entity(r.things.around(near))) }

// groups returns a set of entities of which at most one was chosen to hold the node.
func (r *Roles) groups(node int) *ast.Expr {
	others := dice.Repeat([...]int{0, 1, 3, 20}[r.d.Weighted(8, 6, 5, 1)], func() *ast.Expr {
		uid := dice.Pick(r.d, r.things.nodes...)
		if r.d.Coin() {
			uid.ID += "?"
		}
		return ast.Literal(value.Entity(uid))
	})
	if r.d.Chance(70) {
		others = append(others, r.literal(node))
	}
	return ast.New(ast.OpSet, dice.Shuffle(r.d, others)...)
}

// AddQuestion adds a policy that turns on one membership, so that the determining policies show each answer.
func (r *Roles) AddQuestion(set *ast.PolicySet) {
	d, q := r.d, dice.Pick(r.d, r.asked...)
	p := &ast.Policy{Effect: ast.Effect(d.Weighted(97, 3))}
	principal, resource := ast.New(ast.OpPrincipal), ast.New(ast.OpResource)
	when := func(left, right *ast.Expr) {
		p.Conditions = []ast.Condition{{Body: ast.New(ast.OpIn, left, right)}}
	}
	switch d.Weighted(4, 2, 2, 3, 2, 1, 2, 2, 1) {
	case 0:
		p.Principal = ast.Scope{Op: ast.ScopeIn, Entity: r.things.around(q.principal)}
	case 1:
		p.Resource = ast.Scope{Op: ast.ScopeIn, Entity: r.things.around(q.resource)}
	case 2:
		p.Action, p.Principal = r.actionScope(q.action, 0), r.scope(q.principal, false)
	case 3:
		when(principal, r.literal(q.principal))
	case 4:
		when(principal, resource)
	case 5:
		when(resource, principal)
	case 6:
		when(principal, r.groups(q.principal))
	case 7:
		when(principal, ast.GetAttr(ast.New(ast.OpContext), "groups"))
	default:
		when(r.literal(q.resource), resource)
	}
	policy.Append(d, set, p)
}

// AddScoped adds a policy with scopes of any form, or a template with up to so many links.
func (r *Roles) AddScoped(set *ast.PolicySet, links int) {
	d, q := r.d, dice.Pick(r.d, r.asked...)
	slots := d.Weighted(5, 2, 2, 3)
	p := &ast.Policy{Effect: ast.Effect(d.Weighted(94, 6)), Principal: r.scope(q.principal, slots&1 != 0), Action: r.actionScope(q.action, 4), Resource: r.scope(q.resource, slots&2 != 0)}
	switch d.Weighted(80, 12, 8) {
	case 1:
		p.Conditions = []ast.Condition{{Unless: d.Coin(), Body: ast.New(ast.OpIn, ast.New(ast.OpPrincipal), r.literal(q.principal))}}
	case 2: // an error shows that the policy was reached, whatever the decision
		p.Conditions = []ast.Condition{{Body: ast.GetAttr(ast.New(ast.OpContext), "nothing")}}
	}
	if policy.Append(d, set, p); slots == 0 {
		return
	}
	for range d.Below(links + 1) {
		q = dice.Pick(d, r.asked...)
		link := ast.Link{ID: fmt.Sprint("link", len(set.Links)), TemplateID: p.ID}
		if p.Principal.Slot {
			link.Principal = new(r.target(p.Principal.Op, q.principal))
		}
		if p.Resource.Slot {
			link.Resource = new(r.target(p.Resource.Op, q.resource))
		}
		set.Links = append(set.Links, link)
	}
}

// AddGrants adds a template with one slot, linked to most of the entities, so that an index has many keys side by side.
func (r *Roles) AddGrants(set *ast.PolicySet) {
	d := r.d
	p, slot := &ast.Policy{}, ast.Scope{Op: dice.Pick(d, ast.ScopeIn, ast.ScopeIn, ast.ScopeIn, ast.ScopeEq), Slot: true}
	*dice.Pick(d, &p.Principal, &p.Resource) = slot
	policy.Append(d, set, p)
	for _, uid := range dice.Some(d, min(len(r.things.nodes)*3/4, 48), r.things.nodes) {
		link := ast.Link{ID: fmt.Sprint("link", len(set.Links)), TemplateID: p.ID, Principal: &uid}
		if p.Resource.Slot {
			link.Principal, link.Resource = nil, &uid
		}
		set.Links = append(set.Links, link)
	}
}

func (r *Roles) target(op ast.ScopeOp, node int) value.EntityUID {
	if op == ast.ScopeEq && r.d.Chance(60) {
		return r.things.nodes[node]
	}
	return r.things.around(node)
}

func (r *Roles) scope(node int, slot bool) ast.Scope {
	scope := ast.Scope{Op: dice.Pick(r.d, ast.ScopeEq, ast.ScopeIn, ast.ScopeIn), Slot: slot}
	if !slot && r.d.Chance(30) {
		scope.Op = ast.ScopeAny
	} else if !slot {
		scope.Entity = r.target(scope.Op, node)
	}
	if scope.Op != ast.ScopeEq && r.d.Chance(30) {
		scope.Is = r.things.nodes[dice.Pick(r.d, node, node, r.things.member())].Type
	}
	return scope
}

func (r *Roles) actionScope(node, unconstrained int) ast.Scope {
	near := func() value.EntityUID { return r.actions.around(node) }
	switch r.d.Weighted(unconstrained, 2, 2, 3) {
	case 0:
		return ast.Scope{}
	case 1:
		return ast.Scope{Op: ast.ScopeEq, Entity: dice.Pick(r.d, r.actions.nodes[node], near())}
	case 2:
		return ast.Scope{Op: ast.ScopeIn, Entity: near()}
	default:
		return ast.Scope{Op: ast.ScopeInList, List: dice.Repeat(r.d.Weighted(1, 3, 4, 3), near)}
	}
}
