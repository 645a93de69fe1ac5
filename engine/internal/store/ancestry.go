package store

// Walker answers questions about ancestors, and keeps its working memory for the next. It serves one goroutine.
type Walker struct {
	seen    []uint32 // by entity number: the last walk that reached it
	walk    uint32
	pending []*Entity
	met     map[int32]bool // takes the place of seen in a changed store
}

// In reports whether ancestor is the entity itself or one of its ancestors. The entity must have been through [Walker.Place].
func (w *Walker) In(entity, ancestor *Entity) bool {
	if entity.runs != nil {
		return Within(entity.runs, ancestor)
	}
	w.start(entity)
	for next := w.next(); next != nil; next = w.next() {
		switch {
		case next.number < ancestor.number: // an ancestor's number is never the greater
		case next.number == ancestor.number || Within(next.runs, ancestor):
			return true
		case next.runs == nil:
			w.reach(next.Parents)
		}
	}
	return false
}

// Ancestry returns the runs of an entity and its ancestors, in order. If they must be gathered, that is done in *buffer.
func (w *Walker) Ancestry(entity *Entity, buffer *[]Run) []Run {
	if entity.runs != nil {
		return entity.runs
	}
	runs := (*buffer)[:0]
	w.start(entity)
	for next := w.next(); next != nil; next = w.next() {
		if next.runs != nil {
			runs = append(runs, next.runs...)
		} else {
			runs = append(runs, Run{next.number, next.number})
			w.reach(next.Parents)
		}
	}
	*buffer = runs
	return merge(runs)
}

// Within reports whether an entity is in one of the runs, which are in order.
func Within(runs []Run, entity *Entity) bool {
	for len(runs) > 4 {
		if middle := len(runs) / 2; entity.number < runs[middle].First {
			runs = runs[:middle]
		} else {
			runs = runs[middle:]
		}
	}
	for _, run := range runs {
		if entity.number <= run.Last {
			return run.First <= entity.number
		}
	}
	return false
}

func (w *Walker) start(entity *Entity) {
	if needed := int(entity.number) + 1; needed > len(w.seen) {
		w.seen = make([]uint32, max(needed, 2*len(w.seen)))
	}
	if w.walk++; w.walk == 0 {
		clear(w.seen)
		w.walk = 1
	}
	w.pending = append(w.pending[:0], entity)
}

func (w *Walker) reach(entities []*Entity) {
	for _, entity := range entities {
		if w.seen[entity.number] != w.walk {
			w.seen[entity.number] = w.walk
			w.pending = append(w.pending, entity)
		}
	}
}

func (w *Walker) next() *Entity {
	if len(w.pending) == 0 {
		return nil
	}
	entity := w.pending[len(w.pending)-1]
	w.pending = w.pending[:len(w.pending)-1]
	return entity
}
