package schemasyntax

import (
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// actionCycle returns actions of which each is in the next and the last in the first, or nil if there are none.
// It keeps its own stack, since a chain of groups may be of any length.
func actionCycle(s *schema.Schema) []value.EntityUID {
	const onPath, finished = 1, 2
	state, parentsSeen := map[value.EntityUID]int{}, map[value.EntityUID]int{}
	for _, start := range s.Actions() {
		for path := []value.EntityUID{start.UID}; len(path) > 0; {
			last := path[len(path)-1]
			parents := s.Action(last).Parents[parentsSeen[last]:]
			if len(parents) == 0 {
				state[last], path = finished, path[:len(path)-1]
				continue
			}
			state[last] = onPath
			parentsSeen[last]++
			if state[parents[0]] == onPath {
				return path[slices.Index(path, parents[0]):]
			}
			path = append(path, parents[0])
		}
	}
	return nil
}

// describeCycle names the members of a cycle, or the first few of a long one, and then the first again.
func describeCycle[T any](cycle []T, nameOf func(T) string, link string) string {
	const shown = 8
	var names []string
	for _, member := range cycle[:min(len(cycle), shown)] {
		names = append(names, "`"+nameOf(member)+"`")
	}
	if len(cycle) > shown {
		names = append(names, "…")
	}
	return strings.Join(append(names, names[0]), link)
}
