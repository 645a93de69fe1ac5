package policy

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// Add appends a policy to a set, or at times a template and its links. Its scope is aimed at one of the world's requests.
func (b *Builder) Add(set *ast.PolicySet, depth int) {
	d := b.d
	defer d.Leave(d.Enter())
	d.NextPart()
	p := &ast.Policy{Effect: ast.Effect(d.Weighted(78, 22))}
	b.scope(p, d.Chance(b.TemplatePercent))
	for range d.Weighted(10, 70, 16, 4) {
		p.Conditions = append(p.Conditions, b.conditions(depth)...)
	}
	if Append(d, set, p); !p.IsTemplate() && d.Chance(3) {
		twin := clone(p) // which differs in its id, and may in its effect
		twin.Effect = dice.Pick(d, p.Effect, ast.Permit)
		Append(d, set, twin)
	}
	if p.IsTemplate() {
		for range d.Weighted(1, 6, 4, 2) {
			b.link(set, p)
		}
	}
}

// Append adds a policy to a set, with an id and at times annotations.
func Append(d *dice.Dice, set *ast.PolicySet, p *ast.Policy) {
	p.ID, p.Annotations = fmt.Sprint("policy", len(set.Policies)), nil
	for _, key := range sample.Distinct(d.Weighted(80, 15, 5), func() string { return dice.Pick(d, "id", "id", "note", "Id", "_", "if", "permit", "in") }) {
		annotation := ast.Annotation{Key: key, Value: dice.Pick(d, "", sample.Text(d, false), sample.Text(d, false))}
		if key == "id" {
			annotation.Value = orLookalike(d, set, annotation.Value+fmt.Sprint("#", len(set.Policies)))
			p.ID = annotation.Value
		} else if d.Chance(20) {
			annotation.Value = fmt.Sprint("policy", d.Below(len(set.Policies)+2))
		}
		p.Annotations = append(p.Annotations, annotation)
	}
	set.Policies = append(set.Policies, p)
}

// conditions returns one condition, after any that guard it.
func (b *Builder) conditions(depth int) (conditions []ast.Condition) {
	d := b.d
	defer d.Leave(d.Enter())
	var body *ast.Expr
	switch {
	case b.Loose && b.slip(20):
		body = b.Wild(depth + 1)
	case !b.Loose && b.slip(30):
		body = b.nearMiss()
	case b.slip(2):
		body = b.expr(b.someType(), depth)
	case !b.w.Solvable && d.Chance(1):
		body = b.chain()
	case !b.w.Solvable && d.Chance(10):
		body = b.Probe()
	case d.Chance(1):
		body = boolean(d.Coin())
	default:
		body = b.connective(depth)
	}
	if d.Chance(75) {
		body = b.discharge(0, body)
	}
	for _, guard := range b.take(0) {
		conditions = append(conditions, ast.Condition{Unless: b.slip(30), Body: guard})
	}
	conditions = append(conditions, ast.Condition{Unless: d.Chance(22), Body: body})
	if len(conditions) > 1 && b.slip(30) {
		slices.Reverse(conditions)
	}
	return conditions
}

// scope fills a policy's scopes, and enters the environments that they let through.
func (b *Builder) scope(p *ast.Policy, template bool) {
	d := b.d
	defer d.Leave(d.Enter())
	request := dice.Pick(d, b.w.Requests...)
	slots := 0
	if template {
		slots = d.Between(1, 3)
	}
	p.Principal, p.Action, p.Resource = b.entityScope(request.Principal, slots&1 != 0), b.actionScope(request.Action), b.entityScope(request.Resource, slots&2 != 0)
	b.enterScope(p)
	// The conditions are made for the scope as it was, so these can also leave them ill-typed.
	if b.slip(6) || b.Loose && d.Chance(6) {
		scope := dice.Pick(d, &p.Principal, &p.Resource)
		switch other := dice.Pick(d, b.w.Stranger(), b.w.UID(b.w.TypeName())); {
		case d.Chance(30):
			p.Action = dice.Pick(d, ast.Scope{}, ast.Scope{Op: ast.ScopeInList}, ast.Scope{Op: ast.ScopeIn, Entity: b.w.Action()},
				ast.Scope{Op: ast.ScopeEq, Entity: value.EntityUID{Type: dice.Pick(d, request.Action.Type, "Other::Action"), ID: b.otherName(request.Action.ID)}})
		case scope.Is != "":
			scope.Is = other.Type
		case !scope.Slot:
			*scope = dice.Pick(d, ast.Scope{}, ast.Scope{Op: ast.ScopeEq, Entity: other}, ast.Scope{Op: ast.ScopeIn, Entity: other})
		}
	}
}

// enterScope enters the environments that a policy's scopes let through, or all if they let none.
func (b *Builder) enterScope(p *ast.Policy) {
	all := b.w.Schema.Environments()
	admitted := filter(all, func(env schema.Environment) bool {
		return b.admits(p.Principal, env.Principal) && b.admits(p.Resource, env.Resource) && b.admitsAction(p.Action, env.Action.UID)
	})
	if len(admitted) == 0 {
		admitted = all
	}
	b.enter(admitted)
}

func (b *Builder) entityScope(uid value.EntityUID, slot bool) ast.Scope {
	var scope ast.Scope
	plain := 1
	if slot {
		plain = 0
	}
	switch b.d.Weighted(42*plain, 20*plain, 10, 18, 10) {
	case 0:
		return scope
	case 1:
		return ast.Scope{Is: uid.Type}
	case 2:
		scope.Op = ast.ScopeEq
	case 3:
		scope.Op = ast.ScopeIn
	default:
		scope.Op, scope.Is = ast.ScopeIn, uid.Type
	}
	if scope.Slot = slot; !slot {
		scope.Entity = b.aimedAt(scope, uid)
	}
	return scope
}

// aimedAt returns an entity with which a scope admits uid, or one of the same type.
func (b *Builder) aimedAt(scope ast.Scope, uid value.EntityUID) value.EntityUID {
	if scope.Op == ast.ScopeIn {
		uid = b.w.Ancestor(uid)
	}
	if b.d.Chance(15) {
		return b.w.UID(uid.Type)
	}
	return uid
}

func (b *Builder) actionScope(action value.EntityUID) ast.Scope {
	d := b.d
	switch d.Weighted(40, 25, 17, 18) {
	case 0:
		return ast.Scope{}
	case 1:
		return ast.Scope{Op: ast.ScopeEq, Entity: action}
	case 2:
		return ast.Scope{Op: ast.ScopeIn, Entity: b.w.Ancestor(action)}
	}
	list := []value.EntityUID{b.w.Ancestor(action)}
	for range d.Below(4) {
		if other := b.w.Action(); other.Type == list[0].Type || b.loosely(60) {
			list = append(list, other)
		}
	}
	return ast.Scope{Op: ast.ScopeInList, List: dice.Shuffle(d, list)}
}

func (b *Builder) admits(scope ast.Scope, entityType string) bool {
	switch {
	case scope.Is != "" && scope.Is != entityType:
		return false
	case scope.Slot || scope.Op == ast.ScopeAny:
		return true
	case scope.Op == ast.ScopeEq:
		return scope.Entity.Type == entityType
	default:
		return b.w.CanBeIn(entityType, scope.Entity.Type)
	}
}

func (b *Builder) admitsAction(scope ast.Scope, action value.EntityUID) bool {
	within := func(group value.EntityUID) bool { return b.w.ActionIn(action, group) }
	switch scope.Op {
	case ast.ScopeEq:
		return action == scope.Entity
	case ast.ScopeIn:
		return within(scope.Entity)
	case ast.ScopeInList:
		return slices.ContainsFunc(scope.List, within)
	default:
		return true
	}
}

// link links a template whose environments the Builder is in.
func (b *Builder) link(set *ast.PolicySet, template *ast.Policy) {
	d := b.d
	defer d.Leave(d.Enter())
	request := dice.Pick(d, filter(b.w.Requests, func(r ast.Request) bool {
		return slices.Contains(b.envs, schema.Environment{Principal: r.Principal.Type, Action: b.w.Schema.Action(r.Action), Resource: r.Resource.Type})
	})...)
	fill := func(scope ast.Scope, uid value.EntityUID) *value.EntityUID {
		if !scope.Slot {
			return nil
		}
		if uid = b.aimedAt(scope, uid); b.loosely(12) {
			uid = dice.Pick(d, b.w.Stranger(), b.w.UID(b.w.TypeName()))
		}
		return &uid
	}
	set.Links = append(set.Links, ast.Link{ID: linkID(d, set), TemplateID: template.ID,
		Principal: fill(template.Principal, request.Principal), Resource: fill(template.Resource, request.Resource)})
}
