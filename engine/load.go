package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// loader checks entities, and makes a store of them.
type loader struct {
	schema *schema.Schema
	all    store.Builder
	// With a schema, the given actions are checked on their own, and the schema's take their place.
	givenActions *store.Builder
	actions      []value.EntityUID
}

func (l *loader) reserve(size store.Size) {
	if l.schema != nil {
		size.Entities += len(l.schema.Actions())
	}
	l.all.Reserve(size)
}

// declarations visits each declared entity, and stops at an error. It can be called again.
type declarations func(visit func(*ast.Entity) error) error

// load gives each error the place of the declaration that it is about.
func (l *loader) load(each declarations) (*Entities, error) {
	if err := each(l.declare); err != nil {
		return nil, err
	}
	entities, culprit, fault := l.finish()
	if fault == nil {
		return entities, nil
	}
	if err := each(func(entity *ast.Entity) error {
		if entity.UID == culprit {
			return entity.File.Errorf(entity.Span, "%v", fault)
		}
		return nil
	}); err != nil {
		return nil, err
	}
	return nil, (*source.File)(nil).Errorf(source.Span{}, "%v", fault)
}

func (l *loader) declare(entity *ast.Entity) error {
	l.all.Copies = entity.File != nil && len(entity.File.Text) > largestKeptFile
	var content [2]value.Value
	for i, data := range [...]*ast.Expr{entity.Attrs, entity.Tags} {
		var err *eval.Error
		if content[i], err = eval.Data(data, &l.all); err != nil {
			return entity.File.Errorf(err.Span, "in `%s`: %s", entity.UID, err.Message).WithCode(code.EntityData)
		}
	}
	if err := l.add(&Entity{entity.UID, entity.Parents, content[0], content[1]}); err != nil {
		return entity.File.Errorf(entity.Span, "%v", err)
	}
	return nil
}

func (l *loader) add(entity *Entity) error {
	if err := entity.check(l.schema); err != nil {
		return err
	}
	builder := &l.all
	if l.schema != nil && entity.UID.IsAction() {
		if l.givenActions == nil {
			l.givenActions = new(store.Builder)
		}
		builder, l.actions = l.givenActions, append(l.actions, entity.UID)
	}
	if !builder.Declare(entity.UID, entity.Attrs, entity.Tags, entity.Parents) {
		return declaredTwice(entity.UID)
	}
	return nil
}

func declaredTwice(uid value.EntityUID) error {
	return code.Errorf(code.DuplicateEntity, "`%s` is declared twice, with different content", uid)
}

// check finds the faults that an entity can have alone. The schema may be nil.
func (e *Entity) check(s *schema.Schema) error {
	if e.UID.IsAction() {
		if i := slices.IndexFunc(e.Parents, func(parent value.EntityUID) bool { return !parent.IsAction() }); i >= 0 {
			return code.Errorf(code.ActionParent, "action `%s` has the parent `%s`, which is not an action", e.UID, e.Parents[i])
		}
	}
	if s == nil {
		return nil
	}
	return conform.Entity(s, e.UID, e.Attrs, e.Tags, e.Parents)
}

// finish returns the store, or a fault of the hierarchy and the entity at which to report it.
func (l *loader) finish() (entities *Entities, culprit value.EntityUID, err error) {
	if l.givenActions != nil {
		if culprit, err := l.checkActions(); err != nil {
			return nil, culprit, err
		}
	}
	if l.schema != nil {
		for _, action := range l.schema.Actions() {
			l.all.Declare(action.UID, value.Record(), value.Record(), action.Parents)
		}
	}
	built, cycle := l.all.Build()
	if cycle != nil {
		return nil, cycle[0], cycleError(cycle)
	}
	return &Entities{built, l.schema}, culprit, nil
}

// checkActions holds the hierarchy of the given actions to the schema's.
func (l *loader) checkActions() (culprit value.EntityUID, err error) {
	given, cycle := l.givenActions.Build()
	if cycle != nil {
		return cycle[0], cycleError(cycle)
	}
	for _, action := range l.actions {
		if err := conform.Action(l.schema, action, ancestorsOf(&given, action)); err != nil {
			return action, err
		}
	}
	return culprit, nil
}

func ancestorsOf(s *store.Store, uid value.EntityUID) (ancestors []value.EntityUID) {
	var walker store.Walker
	for _, run := range walker.Ancestry(walker.Place(s, s.Find(&uid), new(store.Entity)), new([]store.Run)) {
		for _, ancestor := range s.Numbered(run, new([]*store.Entity)) {
			if name := ancestor.Ref.AsEntity(); name != uid {
				ancestors = append(ancestors, name)
			}
		}
	}
	return ancestors
}

func cycleError(cycle []value.EntityUID) error {
	const shown = 20
	var names []string
	for i, uid := range cycle {
		if i < shown || i == len(cycle)-1 {
			names = append(names, uid.String())
		} else if i == shown {
			names = append(names, fmt.Sprintf("(%d more)", len(cycle)-shown-1))
		}
	}
	return code.Errorf(code.HierarchyCycle, "the hierarchy has a cycle: %s", strings.Join(names, " in "))
}
