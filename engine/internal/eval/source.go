package eval

import (
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Source supplies the entities that an Env's store has never heard of, as they are loaded.
type Source interface {
	// Get returns an entity, or nil if it has not been loaded.
	Get(ref value.Value) *Loaded
	// Want asks for an entity that has not been loaded.
	Want(ref value.Value)
}

// Loaded is an entity from a [Source].
type Loaded struct {
	Attrs, Tags value.Value           // the zero Value if there is no such entity
	Within      table.Table[struct{}] // itself and its ancestors
}

var notLoaded Loaded

// load returns an entity from the Source. If it must be asked for, the evaluation is suspended until it is there. Where that
// cannot be done, the evaluation is marked as blocked, and goes on to its end with no further effect.
func (env *Env) load(ref value.Value) *Loaded {
	if env.Blocked {
		return &notLoaded
	}
	if loaded := env.Source.Get(ref); loaded != nil {
		return loaded
	}
	env.Source.Want(ref)
	if env.Suspend != nil && env.Suspend(struct{}{}) {
		return env.Source.Get(ref)
	}
	env.Blocked = true
	return &notLoaded
}

// loadedIn reports whether an entity from the Source is in any of some others.
func (env *Env) loadedIn(ref value.Value, containers ...value.Value) Verdict {
	within := &env.load(ref).Within
	for _, container := range containers {
		if within.Get(container) != nil {
			return Yes
		}
	}
	return No
}
