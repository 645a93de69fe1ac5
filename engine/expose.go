package engine

import (
	"github.com/heartwood-authz/heartwood/engine/internal/expose"
	"github.com/heartwood-authz/heartwood/engine/internal/slicing"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
)

func init() {
	expose.Index = func(set any) *slicing.Index { return &set.(*PolicySet).index }
	expose.Store = func(entities any) *store.Store { return &entities.(*Entities).orNone().store }
	expose.Decide = func(response any, outcomes []slicing.Outcome) { response.(*Response).decide(outcomes) }
}
