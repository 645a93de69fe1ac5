package store

import (
	"iter"
	"slices"
	"sort"
	"sync"

	"github.com/heartwood-authz/heartwood/engine/internal/radix"
)

// derived is what is worked out from a list of entities when it is first needed. The stores that have the list share it.
type derived struct {
	lock   sync.Mutex
	sorted map[string][]*Entity // by type
	weight int
}

// sortedOfType returns some version of each listed entity of a type, sorted by id.
func (d *derived) sortedOfType(name string, list func() []*Entity) []*Entity {
	if d == nil {
		return nil
	}
	d.lock.Lock()
	defer d.lock.Unlock()
	if sorted, known := d.sorted[name]; known {
		return sorted
	}
	var ids []string
	var ofType []*Entity
	for _, entity := range list() {
		if entity.uid.Type == name {
			ids, ofType = append(ids, entity.uid.ID), append(ofType, entity)
		}
	}
	if len(ids) == 0 { // so that requests for ever new types cannot fill the memory
		return nil
	}
	sorted := make([]*Entity, 0, len(ids))
	for at := range radix.Order(ids) {
		sorted = append(sorted, ofType[at])
	}
	if d.sorted == nil {
		d.sorted = map[string][]*Entity{}
	}
	d.sorted[name] = sorted
	return sorted
}

// InOrder returns the declared entities of one type, sorted by id. If after is not nil, it starts past that id.
// The first call for a type sorts them. Later ones cost only what they yield, in stores made from this one too.
func (s *Store) InOrder(name string, after *string) iter.Seq[*Entity] {
	rest := func(sorted []*Entity) []*Entity {
		return sorted[sort.Search(len(sorted), func(i int) bool { return after == nil || sorted[i].uid.ID > *after }):]
	}
	return func(yield func(*Entity) bool) {
		var added []*Entity
		built := rest(s.ofBuilt.sortedOfType(name, func() []*Entity { return s.byNumber }))
		if s.changes != nil {
			added = rest(s.changes.ofAdded.sortedOfType(name, s.addedNames))
		}
		for len(built)+len(added) > 0 {
			next := &built
			if len(built) == 0 || len(added) > 0 && added[0].uid.ID < built[0].uid.ID {
				next = &added
			}
			entity := (*next)[0]
			if *next = (*next)[1:]; s.changes != nil {
				entity = s.changes.current(entity)
			}
			if entity.Declared && !yield(entity) {
				return
			}
		}
	}
}

// addedNames returns the entities that came after the store was built, without content that a later change would replace.
func (s *Store) addedNames() []*Entity {
	var buffer []*Entity
	added := slices.Clone(s.Numbered(Run{int32(len(s.byNumber)), s.changes.count - 1}, &buffer))
	for i, entity := range added {
		if entity.isHeavy() {
			added[i] = entity.withoutContent()
		}
	}
	return added
}
