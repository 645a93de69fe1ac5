package store

import (
	"cmp"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Run is the entities numbered First to Last.
type Run struct {
	First, Last int32
}

// An entity keeps at most this many runs, so that a store's size is linear in its entities and edges.
const (
	runsPerEntity = tuning.RunsPerEntity
	runsPerParent = tuning.RunsPerParent
)

// Marks that stand in an entity's number during the walk.
const (
	unseen int32 = -1
	onPath int32 = -2
)

// number numbers the entities, ancestors first, and returns them in that order. Or it returns a cycle that it meets.
func number(entities []*Entity) (numbered []*Entity, cycle []value.EntityUID) {
	for _, entity := range entities {
		entity.number = unseen
		for _, parent := range entity.Parents {
			parent.hasChild = true
		}
	}
	walk := numbering{numbered: make([]*Entity, 0, len(entities)), path: make([]step, 0, 8)}
	// Starting from the entities with no children keeps each chain in one run.
	for _, withChildren := range []bool{false, true} {
		for _, start := range entities {
			if start.number == unseen && start.hasChild == withChildren && !walk.upFrom(start) {
				return nil, cycleOf(walk.path)
			}
		}
	}
	return walk.numbered, nil
}

// numbering is a depth-first walk. It keeps its own stack, since a chain may be millions long.
type numbering struct {
	numbered []*Entity
	path     []step
}

type step struct {
	entity     *Entity
	nextParent int
}

// upFrom numbers an entity and its ancestors. It reports false if the path meets itself, and leaves it ending there.
func (n *numbering) upFrom(start *Entity) bool {
	for n.path = append(n.path, step{entity: start}); len(n.path) > 0; {
		top := &n.path[len(n.path)-1]
		top.entity.number = onPath
		if top.nextParent == len(top.entity.Parents) {
			top.entity.number = int32(len(n.numbered))
			n.numbered, n.path = append(n.numbered, top.entity), n.path[:len(n.path)-1]
			continue
		}
		parent := top.entity.Parents[top.nextParent]
		top.nextParent++
		if parent.number == unseen || parent.number == onPath {
			if n.path = append(n.path, step{entity: parent}); parent.number == onPath {
				return false
			}
		}
	}
	return true
}

func cycleOf(path []step) []value.EntityUID {
	start := slices.IndexFunc(path, func(s step) bool { return s.entity == path[len(path)-1].entity })
	var cycle []value.EntityUID
	for _, s := range path[start:] {
		cycle = append(cycle, s.entity.uid)
	}
	return cycle
}

// gatherRuns sets the entity's runs from its parents', if they are few enough. It returns the buffer for reuse.
func (e *Entity) gatherRuns(buffer []Run, kept *slab[Run]) []Run {
	if len(e.Parents) == 0 {
		e.runs = kept.take(1)
		e.runs[0] = Run{e.number, e.number}
		return buffer
	}
	limit := runsPerEntity + runsPerParent*len(e.Parents)
	for _, parent := range e.Parents {
		// Merging may shrink a list, so one somewhat over the limit is still worth trying.
		if parent.runs == nil || len(buffer)+len(parent.runs) > 8*limit {
			return buffer
		}
		buffer = append(buffer, parent.runs...)
	}
	if buffer = merge(append(buffer, Run{e.number, e.number})); len(buffer) <= limit {
		e.runs = kept.take(len(buffer))
		copy(e.runs, buffer)
	}
	return buffer
}

// merge sorts runs in place, and joins those that touch.
func merge(runs []Run) []Run {
	for i := 1; i < len(runs); i++ {
		if runs[i].First < runs[i-1].First {
			slices.SortFunc(runs, func(a, b Run) int { return cmp.Compare(a.First, b.First) })
			break
		}
	}
	merged := runs[:1]
	for _, run := range runs[1:] {
		if last := &merged[len(merged)-1]; run.First <= last.Last+1 {
			last.Last = max(last.Last, run.Last)
		} else {
			merged = append(merged, run)
		}
	}
	return merged
}
