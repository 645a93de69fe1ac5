// Package expose gives package partial the insides of package engine's types, which would otherwise have to be exported.
// Package engine sets these functions, and cannot be imported here, so its types stand as any.
package expose

import (
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
)

var (
	// Index returns the index of an *engine.PolicySet.
	Index func(set any) *slicing.Index
	// Store returns the store of an *engine.Entities, which may be nil.
	Store func(entities any) *store.Store
	// Decide fills in an empty *engine.Response.
	Decide func(response any, outcomes []slicing.Outcome)
)
