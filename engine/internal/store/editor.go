package store

import (
	"cmp"
	"math"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/digest"
	"github.com/heartwood-authz/heartwood/engine/internal/tuning"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Editor makes a store that differs from another, which it leaves as it is.
type Editor struct {
	from *Store
	*changes

	unsettled  []*Entity // those with other parents, whose runs and filters are still to be gathered
	state      map[int32]settling
	moved      []move
	superseded []*Entity // the built ones that get their first later version
	runs       slab[Run]
}

// settling is how far [Editor.Finish] has got with an entity. The zero settling is for one that the edit has not met.
type settling uint8

const (
	waiting settling = iota + 1
	begun
	settled
)

// Edit starts an edit of a store that is not [Store.Exhausted].
func (s *Store) Edit() Editor {
	next := &changes{built: s.directory, count: int32(len(s.byNumber)), epoch: 1}
	if s.changes != nil {
		*next = *s.changes
	}
	return Editor{from: s, changes: next, state: map[int32]settling{}}
}

func (ed *Editor) write(version *Entity) {
	hash := version.Ref.EntityHash()
	if int(version.number) >= len(ed.from.byNumber) {
		ed.added = ed.added.with(uint64(version.number), version)
	} else if ed.versions.get(hash, &version.uid) == nil {
		ed.superseded = append(ed.superseded, ed.from.byNumber[version.number])
	}
	ed.versions = ed.versions.with(hash, version)
	ed.writes++
}

// asParent returns what a child keeps of the latest version of an entity, which is settled. The child may outlive that version,
// and must not keep its content alive then. The children of one version share one copy.
func (ed *Editor) asParent(parent *Entity) *Entity {
	hash := parent.Ref.EntityHash()
	latest := ed.versions.find(hash, &parent.uid)
	if latest == nil || !parent.isHeavy() { // what was built stays anyway
		return parent
	}
	if latest.bare == nil {
		ed.versions = ed.versions.with(hash, parent) // the node may be shared, and its copy is not
		latest = ed.versions.find(hash, &parent.uid)
		latest.bare = parent.withoutContent()
	}
	return latest.bare
}

// version returns the latest version of an entity, and whether the name is new. The caller must then write it.
func (ed *Editor) version(uid value.EntityUID) (entity *Entity, isNew bool) {
	hash, words, short := digest.Of(uid.Type, uid.ID)
	if known := ed.find(&uid, hash, &words, short); known != nil {
		return known, false
	}
	entity = &Entity{uid: uid, words: words, number: ed.count, epoch: ed.epoch}
	entity.Ref = value.Entity(uid) // later versions share it, so it must not point into this one
	entity.gatherFilter()
	entity.gatherRuns(nil, &ed.runs)
	ed.count, ed.ofAdded = ed.count+1, nil
	return entity, true
}

// parent returns an entity that is marked as having a child.
func (ed *Editor) parent(uid value.EntityUID) *Entity {
	entity, isNew := ed.version(uid)
	if entity.hasChild {
		return entity
	}
	if !isNew {
		entity = new(*entity)
	}
	entity.hasChild = true
	ed.write(entity)
	return entity
}

// Declare adds an entity, or replaces all of its content.
func (ed *Editor) Declare(uid value.EntityUID, attrs, tags value.Value, parentUIDs []value.EntityUID) {
	parents := make([]*Entity, len(parentUIDs))
	for i, parent := range parentUIDs {
		parents[i] = ed.parent(parent)
	}
	entity, isNew := ed.version(uid)
	if !isNew {
		entity = new(*entity)
	}
	entity.declare(attrs, tags)
	ed.setParents(entity, inOrder(parents))
	ed.write(entity)
}

// Remove makes an entity one that is only referred to.
func (ed *Editor) Remove(uid value.EntityUID) {
	ref := value.Entity(uid)
	if known := ed.lookup(ref); known != nil && known.Declared {
		entity := new(*known)
		entity.Declared, entity.Attrs, entity.Tags = false, value.Value{}, nil
		ed.setParents(entity, nil)
		ed.write(entity)
	}
}

func (ed *Editor) setParents(entity *Entity, parents []*Entity) {
	if slices.EqualFunc(entity.Parents, parents, sameNumber) {
		return
	}
	entity.Parents = parents
	ed.state[entity.number], ed.unsettled = waiting, append(ed.unsettled, entity)
	// The children that it gets in this edit are unsettled anyway.
	if before := ed.from.Lookup(entity.Ref); before != nil && before.hasChild {
		ed.moved = append(ed.moved, move{entity.number, ed.from.epoch() + 1})
	}
}

func (s *Store) epoch() uint16 {
	if s.changes == nil {
		return 1
	}
	return s.changes.epoch
}

// Finish returns the new store, or in its place a cycle, as [Builder.Build] does. An overlay does not copy the moves
// of the store below it.
func (ed *Editor) Finish(overlay bool) (Store, []value.EntityUID) {
	if len(ed.moved) > 0 {
		ed.epoch++
		ed.moves = ed.moves.with(ed.moved, overlay)
	}
	for _, entity := range ed.unsettled {
		if cycle := ed.settle(ed.current(entity)); cycle != nil {
			return Store{}, cycle
		}
	}
	if !overlay { // which does not last, and whose cost must not depend on what it hides
		for _, entity := range ed.superseded {
			ed.replaced += entity.weight(math.MaxInt)
		}
	}
	if ed.ofAdded == nil && ed.added != nil {
		ed.ofAdded = new(derived)
	}
	return Store{directory: directory{changes: ed.changes}, byNumber: ed.from.byNumber, ofBuilt: ed.from.ofBuilt, serial: serials.Add(1)}, nil
}

// Past this many, an overlay joins its moves to the top layer.
const maxLayers = tuning.MaxLayers

func (m *moves) layers() (count int) {
	for ; m != nil; m = m.below {
		count++
	}
	return count
}

// with returns the moves and some later ones, which it sorts.
func (m *moves) with(later []move, ownLayer bool) *moves {
	slices.SortFunc(later, func(a, b move) int { return cmp.Compare(a.number, b.number) })
	if m == nil || ownLayer && m.layers() < maxLayers {
		return &moves{later, m}
	}
	earlier, sorted := m.sorted, make([]move, 0, len(m.sorted)+len(later))
	for _, next := range later {
		at, again := slices.BinarySearchFunc(earlier, next.number, byNumber)
		sorted = append(append(sorted, earlier[:at]...), next)
		if again {
			at++
		}
		earlier = earlier[at:]
	}
	return &moves{append(sorted, earlier...), m.below}
}

// settle gathers the runs and the filter of an entity, and before that of each ancestor that waits or is stale.
// Any cycle goes through those alone.
func (ed *Editor) settle(start *Entity) (cycle []value.EntityUID) {
	if ed.state[start.number] == settled {
		return nil
	}
	buffer := make([]Run, 0, 32)
	ed.state[start.number] = begun
	for path := append(make([]step, 0, 8), step{entity: start}); len(path) > 0; {
		top := &path[len(path)-1]
		entity := top.entity
		if top.nextParent == len(entity.Parents) {
			for i, parent := range entity.Parents {
				entity.Parents[i] = ed.asParent(parent)
			}
			entity.filter, entity.runs, entity.epoch = filter{}, nil, ed.epoch
			entity.gatherFilter()
			buffer = entity.gatherRuns(buffer[:0], &ed.runs)
			ed.state[entity.number], path = settled, path[:len(path)-1]
			continue
		}
		parent := ed.current(entity.Parents[top.nextParent])
		state := ed.state[parent.number]
		if state == 0 && ed.stale(parent) {
			parent, state = new(*parent), waiting
			parent.Parents = slices.Clone(parent.Parents)
			ed.write(parent)
		}
		entity.Parents[top.nextParent] = parent
		top.nextParent++
		switch state {
		case begun:
			return cycleOf(append(path, step{entity: parent}))
		case waiting:
			ed.state[parent.number], path = begun, append(path, step{entity: parent})
		}
	}
	return nil
}
