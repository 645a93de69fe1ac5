package partial

import (
	"context"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/table"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Loader is the caller's own store of entities.
type Loader interface {
	// Load answers for each of the uids, which are sorted and distinct. To leave one out is an error: it is never taken to
	// be absent, which could switch off a forbid. All the calls for one request should see one state of the store.
	Load(ctx context.Context, uids []value.EntityUID) (map[value.EntityUID]Loaded, error)
}

// Loaded is all about one entity.
type Loaded struct {
	Absent      bool        // there is no such entity
	Attrs, Tags value.Value // records; the zero Value is the empty one
	// Ancestors must be all of them, not only the parents. Nothing can check that.
	Ancestors []value.EntityUID
}

// loadedEntities is the entities that one request has asked for. It is an [eval.Source].
type loadedEntities struct {
	byName table.Table[*loadedEntity]
	all    []*loadedEntity // those in the table, then spare ones
	wanted []*loadedEntity // for the next round
}

type loadedEntity struct {
	eval.Loaded
	uid     value.EntityUID
	ref     value.Value
	arrived bool
	names   []value.EntityUID // of the ancestors; a copy, since a loader may reuse its memory
}

func (l *loadedEntities) Get(ref value.Value) *eval.Loaded {
	if found := l.byName.Get(ref); found != nil && (*found).arrived {
		return &(*found).Loaded
	}
	return nil
}

func (l *loadedEntities) Want(ref value.Value) {
	if l.byName.Get(ref) != nil {
		return
	}
	if l.byName.Len() == len(l.all) {
		l.all = append(l.all, new(loadedEntity))
	}
	e := l.all[l.byName.Len()]
	e.uid = ref.AsEntity()
	e.ref = value.EntityAt(&e.uid)
	l.byName.Put(e.ref, e)
	l.wanted = append(l.wanted, e)
}

// reset forgets the entities, and keeps the memory.
func (l *loadedEntities) reset() {
	for _, e := range l.all[:l.byName.Len()] {
		e.Attrs, e.Tags, e.arrived = value.Value{}, value.Value{}, false
		e.Within.Clear()
	}
	l.byName.Clear()
	l.wanted = l.wanted[:0]
}

// load asks for the entities that are wanted.
func (l *loadedEntities) load(ctx context.Context, s *schema.Schema, loader Loader) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	slices.SortFunc(l.wanted, func(a, b *loadedEntity) int { return a.uid.Compare(b.uid) })
	batch := make([]value.EntityUID, len(l.wanted))
	for i, e := range l.wanted {
		batch[i] = e.uid
	}
	answers, err := loader.Load(ctx, batch)
	if err != nil {
		return fmt.Errorf("cannot load entities: %w", err)
	}
	for _, e := range l.wanted {
		answer, answered := answers[e.uid]
		if !answered {
			return fmt.Errorf("the loader gave no answer for `%s`; if there is no such entity, it must say so", e.uid)
		}
		if err := l.accept(s, e, &answer); err != nil {
			return fmt.Errorf("the loader's answer is bad: %w", err)
		}
	}
	l.wanted = l.wanted[:0]
	return nil
}

func (l *loadedEntities) accept(s *schema.Schema, e *loadedEntity, answer *Loaded) error {
	e.arrived = true
	e.Within.Put(e.ref, struct{}{})
	if answer.Absent {
		return nil
	}
	if !isRecordOrUnknown(answer.Attrs) || !isRecordOrUnknown(answer.Tags) {
		return fmt.Errorf("the attributes and tags of `%s` must be records", e.uid)
	}
	if err := conform.Entity(s, e.uid, answer.Attrs, answer.Tags, answer.Ancestors); err != nil {
		return err
	}
	e.Attrs, e.Tags = orEmpty(answer.Attrs), orEmpty(answer.Tags)
	e.names = append(e.names[:0], answer.Ancestors...)
	for i := range e.names {
		ancestor := value.EntityAt(&e.names[i])
		if above := l.Get(ancestor); above != nil && above.Within.Get(e.ref) != nil {
			return fmt.Errorf("the hierarchy has a cycle: %s in %s in %s", e.uid, e.names[i], e.uid)
		}
		if e.Within.Get(ancestor) == nil {
			e.Within.Put(ancestor, struct{}{})
		}
	}
	return nil
}

func orEmpty(record value.Value) value.Value {
	if record.Kind() == value.KindNone {
		return value.Record()
	}
	return record
}
