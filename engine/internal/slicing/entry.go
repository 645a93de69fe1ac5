package slicing

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Entry is a policy, or a link, in an index. It does not refer to the policy's tree, which is several times its size.
type Entry struct {
	Condition eval.Condition // what the index does not decide
	Conjuncts eval.Conjuncts // the same in parts, for a [Listing]
	ID        string
	Order     int // its place in a response
	File      *source.File
	Effect    ast.Effect

	ops      [3]ast.ScopeOp    // by variable
	entities []value.EntityUID // those that the scope names: the principal's, the resource's, then the action's
	types    *scopeTypes       // nil if the scope has no `is`
}

// NewEntry makes an entry of a policy. That of a template must not be added to an index.
func NewEntry(policy *ast.Policy, condition eval.Condition, order int) Entry {
	entry := Entry{Condition: condition, ID: policy.ID, Order: order, File: policy.File, Effect: policy.Effect}
	entry.ops[eval.Principal], entry.ops[eval.Action], entry.ops[eval.Resource] = policy.Principal.Op, policy.Action.Op, policy.Resource.Op
	named := make([]value.EntityUID, 0, 8)
	for _, scope := range [...]*ast.Scope{&policy.Principal, &policy.Resource, &policy.Action} {
		if scope.Op == ast.ScopeInList {
			named = append(named, scope.List...)
		} else if scope.Op != ast.ScopeAny {
			named = append(named, scope.Entity)
		}
	}
	entry.entities = append(entry.entities, named...)
	if policy.Principal.Is != "" || policy.Resource.Is != "" {
		entry.types = &scopeTypes{policy.Principal.Is, policy.Resource.Is}
	}
	return entry
}

// Outcome is a policy that is satisfied, or that met an error.
type Outcome struct {
	*Entry
	Err *eval.Error
}

// step is one variable's part of a scope.
type step struct {
	variable uint8
	op       ast.ScopeOp
	entities []value.EntityUID
}

// steps returns the entry's way down an index.
func (e *Entry) steps() [3]step {
	rest := e.entities
	next := func(variable uint8) step {
		s := step{variable: variable, op: e.ops[variable]}
		if s.op != ast.ScopeAny {
			s.entities, rest = rest[:1], rest[1:]
		}
		return s
	}
	principal, resource := next(eval.Principal), next(eval.Resource)
	action := step{eval.Action, e.ops[eval.Action], rest}
	if resource.op == ast.ScopeEq && principal.op != ast.ScopeEq {
		return [...]step{action, resource, principal}
	}
	return [...]step{action, principal, resource}
}
