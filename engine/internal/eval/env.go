// Package eval compiles expressions to closures, and runs them.
//
// A closure that fails records why in its [Env], and returns the zero Value or [Failed]. Nothing is allocated otherwise:
// sets and records that are made on the way live in the Env until its next request.
package eval

import (
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// The variables that are entities, as indexes of Env.Vars.
const (
	Principal = iota
	Action
	Resource
)

// Env is a request, a store, and the working memory to evaluate in them. It serves one goroutine.
type Env struct {
	Vars    [3]Var
	Store   *store.Store
	Walker  store.Walker
	Err     *Error // why the last evaluation that failed did so
	context value.Value

	request uint64          // counts them
	leads   *[maxPaths]lead // by the slot of a path
	placed  [4]store.Entity // room for store.Walker.Place: for each variable, then for the left of an in

	listing bool   // see [Env.Open]
	varying ast.Op // the variable that is open then

	Source  Source              // nil if the store is all there is
	Suspend func(struct{}) bool // if it is not nil, it returns once the Source has what was wanted, or else reports false
	Blocked bool                // the evaluation needed an entity that the Source lacks, so its result means nothing

	values arena[value.Value]
	fields arena[value.Field]
}

// Var is the principal, action or resource.
type Var struct {
	Ref    value.Value
	Entity *store.Entity   // nil if the store has never heard of it
	uid    value.EntityUID // what Ref then points at
}

var emptyRecord = value.Record()

// Begin starts a request, whose entities are then given to [Env.Set]. Values from the last request are no longer valid.
func (env *Env) Begin(entities *store.Store, context value.Value) {
	if context.Kind() == value.KindNone {
		context = emptyRecord
	}
	env.Store, env.context = entities, context
	env.values.used, env.fields.used = 0, 0
	env.request++
	if env.leads == nil {
		env.leads = new([maxPaths]lead)
	}
}

// Set sets the principal, action or resource.
func (env *Env) Set(variable int, uid *value.EntityUID) {
	switch entity, v := env.Store.Find(uid), &env.Vars[variable]; {
	case entity == nil:
		v.uid = *uid
		v.Ref, v.Entity = value.EntityAt(&v.uid), nil
	case env.Store.IsChanged():
		env.SetEntity(variable, entity)
	default: // the usual case, without another call
		v.Ref, v.Entity = entity.Ref, entity
	}
}

// SetEntity is [Env.Set] for an entity of the store.
func (env *Env) SetEntity(variable int, entity *store.Entity) {
	v := &env.Vars[variable]
	v.Ref, v.Entity = entity.Ref, env.Walker.Place(env.Store, entity, &env.placed[variable])
}

// Open makes the request stand for all those that have another entity of the same type as that variable, which [Env.Vary] then
// gives. From now on errors are not worded, and paths from the other variables are followed once. The Env serves no other request.
func (env *Env) Open(variable int) {
	env.listing, env.varying = true, ast.OpPrincipal+ast.Op(variable)
	env.Vars[variable].Entity = nil
}

// Vary puts an entity of the store in the open place.
func (env *Env) Vary(entity *store.Entity) {
	env.SetEntity(int(env.varying-ast.OpPrincipal), entity)
	env.values.used, env.fields.used = 0, 0
	env.request++
}

// content returns the attributes and tags of the entity that a reference names, or nil if there is no such entity.
func (env *Env) content(ref value.Value) (attrs, tags *value.Value) {
	entity := env.Store.Lookup(ref)
	if entity != nil && entity.Declared {
		return &entity.Attrs, entity.Tags
	}
	if entity == nil && env.Source != nil {
		if loaded := env.load(ref); !failed(loaded.Attrs) {
			return &loaded.Attrs, &loaded.Tags
		}
	}
	return nil, nil
}

// arena hands out slices of one block. When that is full it takes a larger one, and what it gave out stays valid.
type arena[T any] struct {
	block []T
	used  int
}

func (a *arena[T]) take(count int) []T {
	if a.used+count > len(a.block) {
		a.block, a.used = make([]T, max(count, 2*len(a.block))), 0
	}
	a.used += count
	return a.block[a.used-count : a.used : a.used]
}
