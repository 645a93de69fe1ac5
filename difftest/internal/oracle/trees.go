package oracle

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// This file decodes the trees that the model has read, as spec/lean/Oracle/Trees.lean writes them.
// It uses none of the engine's parsers.

var opsByName = func() map[string]ast.Op {
	ops := map[string]ast.Op{}
	for _, op := range ast.Ops() {
		ops[op.String()] = op
	}
	return ops
}()

// within reads an array that has a fixed layout.
func within[T any](d *decoder, read func() T) T {
	d.expect('[')
	defer d.expect(']')
	return read()
}

func (d *decoder) entityUID() value.EntityUID {
	parts := exactly(d, 2, d.string)
	return value.EntityUID{Type: parts[0], ID: parts[1]}
}

// atMostOne reads an array of no or one item.
func atMostOne[T any](d *decoder, read func() T) *T {
	items := list(d, read)
	if d.require(len(items) <= 1); len(items) == 0 {
		return nil
	}
	return &items[0]
}

func (d *decoder) expr() *ast.Expr { return within(d, d.flatExpr) }

func (d *decoder) flatExpr() *ast.Expr {
	form := d.string()
	switch form {
	case "bool":
		return ast.Literal(value.Bool(d.bool()))
	case "long":
		return ast.Literal(value.Long(d.long()))
	case "string":
		return ast.Literal(value.String(d.string()))
	case "entity":
		return ast.Literal(value.Entity(d.entityUID()))
	}
	op, known := opsByName[form]
	d.require(known)
	e, operands := ast.New(op), d.long()
	switch op {
	case ast.OpGetAttr, ast.OpIs, ast.OpCall:
		e.Name = d.string()
	case ast.OpHas, ast.OpRecord:
		e.Names = list(d, d.string)
	case ast.OpLike:
		e.Pattern = list(d, d.string)
	default: // the form has only its operands
	}
	for ; operands > 0 && !d.bad; operands-- {
		e.Args = append(e.Args, d.flatExpr())
	}
	return e
}

// optionalRecord gives nil for an empty record, as the trees of entities have it.
func (d *decoder) optionalRecord() *ast.Expr {
	if record := d.expr(); len(record.Args) > 0 {
		return record
	}
	return nil
}

var scopeOps = map[string]ast.ScopeOp{"": ast.ScopeAny, "==": ast.ScopeEq, "in": ast.ScopeIn, "list": ast.ScopeInList}

func (d *decoder) scope() ast.Scope {
	return within(d, func() ast.Scope {
		op, known := scopeOps[d.string()]
		d.require(known)
		scope := ast.Scope{Op: op, Is: d.string()}
		switch entities := list(d, d.entityUID); {
		case op == ast.ScopeInList:
			scope.List = entities
		case len(entities) > 0:
			scope.Entity = entities[0]
		default:
			scope.Slot = op != ast.ScopeAny
		}
		return scope
	})
}

func (d *decoder) policy() *ast.Policy {
	return within(d, func() *ast.Policy {
		policy := &ast.Policy{ID: d.string(), Annotations: list(d, func() ast.Annotation {
			pair := exactly(d, 2, d.string)
			return ast.Annotation{Key: pair[0], Value: pair[1]}
		})}
		if d.bool() {
			policy.Effect = ast.Forbid
		}
		policy.Principal, policy.Action, policy.Resource = d.scope(), d.scope(), d.scope()
		policy.Conditions = list(d, func() ast.Condition {
			return within(d, func() ast.Condition { return ast.Condition{Unless: d.bool(), Body: d.expr()} })
		})
		return policy
	})
}

func (d *decoder) link() ast.Link {
	return within(d, func() ast.Link {
		return ast.Link{
			TemplateID: d.string(), ID: d.string(), Principal: atMostOne(d, d.entityUID), Resource: atMostOne(d, d.entityUID),
		}
	})
}

func (d *decoder) policySet() ast.PolicySet {
	return within(d, func() ast.PolicySet { return ast.PolicySet{Policies: list(d, d.policy), Links: list(d, d.link)} })
}

func (d *decoder) entities() []ast.Entity {
	return list(d, func() ast.Entity {
		return within(d, func() ast.Entity {
			return ast.Entity{UID: d.entityUID(), Attrs: d.optionalRecord(), Tags: d.optionalRecord(), Parents: list(d, d.entityUID)}
		})
	})
}

func (d *decoder) declaredRequest() ast.Request {
	return within(d, func() ast.Request {
		return ast.Request{Principal: d.entityUID(), Action: d.entityUID(), Resource: d.entityUID(), Context: d.expr()}
	})
}

var typeKinds = map[string]schema.Kind{
	"Bool": schema.Bool, "Long": schema.Long, "String": schema.String, "Entity": schema.Entity,
	"Extension": schema.Extension, "Set": schema.Set, "Record": schema.Record,
}

func (d *decoder) declaredType() *schema.Type { return within(d, d.flatType) }

func (d *decoder) flatType() *schema.Type {
	kind, known := typeKinds[d.string()]
	d.require(known)
	t := &schema.Type{Kind: kind}
	switch kind {
	case schema.Entity, schema.Extension:
		t.Name = d.string()
	case schema.Set:
		t.Element = d.flatType()
	case schema.Record:
		for count := d.long(); count > 0 && !d.bad; count-- {
			t.Attrs = append(t.Attrs, schema.Attr{Name: d.string(), Optional: d.bool(), Type: d.flatType()})
		}
	}
	return t
}

// entityTypeSet sorts the names and drops repeats, as a schema in Go has them.
func (d *decoder) entityTypeSet() []string {
	names := list(d, d.string)
	slices.Sort(names)
	return slices.Compact(names)
}

func (d *decoder) entityType() *schema.EntityType {
	return within(d, func() *schema.EntityType {
		declared := &schema.EntityType{Name: d.string(), Parents: d.entityTypeSet(), Attrs: d.declaredType()}
		if tags := atMostOne(d, d.declaredType); tags != nil {
			declared.Tags = *tags
		}
		declared.Enum = list(d, d.string)
		return declared
	})
}

func (d *decoder) action() *schema.Action {
	return within(d, func() *schema.Action {
		uid, parents := d.entityUID(), list(d, d.entityUID)
		slices.SortFunc(parents, value.EntityUID.Compare)
		return &schema.Action{
			UID: uid, Parents: slices.Compact(parents),
			Principals: d.entityTypeSet(), Resources: d.entityTypeSet(), Context: d.declaredType(),
		}
	})
}

func (d *decoder) schema() *schema.Schema {
	return within(d, func() *schema.Schema { return schema.New(list(d, d.entityType), list(d, d.action)) })
}
