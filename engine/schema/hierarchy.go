package schema

import (
	"maps"
	"slices"
	"sync"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// MayHaveAncestor reports whether an entity of one type may have an entity of another among its ancestors.
// The two may be types of actions.
func (s *Schema) MayHaveAncestor(entityType, ancestorType string) bool {
	if declared := s.EntityType(entityType); declared != nil && slices.Contains(declared.Parents, ancestorType) {
		return true
	}
	if s.HasActionType(entityType) {
		return s.groupTypes(entityType)[ancestorType]
	}
	return remember(&s.ancestorTypes, entityType, func() map[string]bool {
		return reachable([]string{entityType}, func(name string) []string {
			if declared := s.EntityType(name); declared != nil {
				return declared.Parents
			}
			return nil
		})
	})[ancestorType]
}

// ActionIn reports whether the action is the group or is within it, as Cedar's in does.
func (s *Schema) ActionIn(action, group value.EntityUID) bool {
	return action == group || s.groupsOf(action)[group]
}

// ActionAncestors returns the groups that an action is within, directly or not, sorted by name.
func (s *Schema) ActionAncestors(action value.EntityUID) []value.EntityUID {
	return slices.SortedFunc(maps.Keys(s.groupsOf(action)), value.EntityUID.Compare)
}

func (s *Schema) groupsOf(action value.EntityUID) map[value.EntityUID]bool {
	if len(s.directGroups(action)) == 0 {
		return nil
	}
	return remember(&s.groups, action, func() map[value.EntityUID]bool {
		return reachable([]value.EntityUID{action}, s.directGroups)
	})
}

func (s *Schema) directGroups(action value.EntityUID) []value.EntityUID {
	if declared := s.Action(action); declared != nil {
		return declared.Parents
	}
	return nil
}

// groupTypes returns the types of the groups that actions of one type are within.
func (s *Schema) groupTypes(actionType string) map[string]bool {
	return remember(&s.ancestorTypes, actionType, func() map[string]bool {
		types := map[string]bool{}
		for group := range reachable(s.actionsByType[actionType], s.directGroups) {
			types[group.Type] = true
		}
		return types
	})
}

// reachable returns what lies one or more steps from the starts.
func reachable[T comparable](starts []T, next func(T) []T) map[T]bool {
	found := map[T]bool{}
	for pending := append([]T(nil), starts...); len(pending) > 0; pending = pending[1:] {
		for _, node := range next(pending[0]) {
			if !found[node] {
				found[node] = true
				pending = append(pending, node)
			}
		}
	}
	return found
}

// remember computes a closure when it is first asked for: all of them together can be quadratic in the schema.
func remember[K, V any](cache *sync.Map, key K, compute func() V) V {
	known, found := cache.Load(key)
	if !found {
		known, _ = cache.LoadOrStore(key, compute())
	}
	return known.(V)
}
