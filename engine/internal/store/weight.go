package store

import (
	"math"
	"unsafe"

	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

const entitySize = int(unsafe.Sizeof(Entity{}))

// weight is about how many bytes an entity holds. It stops counting once that is past a limit.
func (e *Entity) weight(limit int) int {
	weight := entitySize + 8*len(e.Parents)
	if e.Declared {
		weight = addWeight(addWeight(weight, e.Attrs, limit), *e.Tags, limit)
	}
	return weight
}

func addWeight(weight int, v value.Value, limit int) int {
	elements, fields := v.Elements(), v.Fields()
	weight += len(v.AsString()) + len(elements)*int(unsafe.Sizeof(v)) + len(fields)*int(unsafe.Sizeof(value.Field{}))
	for i := 0; i < len(elements) && weight <= limit; i++ {
		weight = addWeight(weight, elements[i], limit)
	}
	for i := 0; i < len(fields) && weight <= limit; i++ {
		weight = addWeight(weight, fields[i].Value, limit)
	}
	return weight
}

// isHeavy reports whether the entity's content outweighs a copy of it that has none.
func (e *Entity) isHeavy() bool { return e.weight(2*entitySize) > 2*entitySize }

// withoutContent returns a copy that serves for the entity's name and its place in the hierarchy.
func (e *Entity) withoutContent() *Entity {
	bare := *e
	bare.Attrs, bare.Tags, bare.Declared = value.Value{}, nil, false
	return &bare
}

// mostlyReplaced reports whether over a third of what was built, by weight, is kept for nothing.
func (s *Store) mostlyReplaced() bool {
	const slack = tuning.ReplacedSlack
	replaced := 3 * (s.changes.replaced - slack)
	if replaced <= entitySize*len(s.byNumber) { // the least that it can weigh
		return false
	}
	d := s.ofBuilt
	d.lock.Lock()
	defer d.lock.Unlock()
	if d.weight == 0 {
		for _, entity := range s.byNumber {
			d.weight += entity.weight(math.MaxInt)
		}
	}
	return replaced > d.weight
}
