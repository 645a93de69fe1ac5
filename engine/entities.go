package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/internal/conform"
	"github.com/heartwood-authz/heartwood/engine/internal/eval"
	"github.com/heartwood-authz/heartwood/engine/internal/store"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Entities is an immutable store of entities and their hierarchy. Any number of goroutines may share it.
type Entities struct {
	store store.Store
}

// ParseEntities reads entities as JSON. The schema may be nil; see [NewEntities].
// With one, entity references and extension values need no __entity or __extn wrapper.
func ParseEntities(name string, data []byte, s *schema.Schema) (*Entities, error) {
	file, err := source.Decode(name, data)
	if err != nil {
		return nil, err
	}
	return load(s, func(visit func(ast.Entity) error) error { return cedarjson.EachEntity(file, s, visit) })
}

// NewEntities makes a store. An entity may be declared twice only with the same content, and the hierarchy must have no cycle.
// If the schema is not nil, the entities must conform to it, and it supplies the actions.
func NewEntities(entities []ast.Entity, s *schema.Schema) (*Entities, error) {
	return load(s, func(visit func(ast.Entity) error) error {
		for _, entity := range entities {
			if err := visit(entity); err != nil {
				return err
			}
		}
		return nil
	})
}

// declarations visits each declared entity, and stops at an error. It can be called again.
type declarations func(visit func(ast.Entity) error) error

func load(s *schema.Schema, each declarations) (*Entities, error) {
	// With a schema, the file's actions are checked on their own, and the schema's take their place.
	var all, givenActions store.Builder
	var actions []ast.Entity
	err := each(func(entity ast.Entity) error {
		if s != nil && entity.UID.IsAction() {
			actions = append(actions, entity)
			return declare(&givenActions, entity, s)
		}
		return declare(&all, entity, s)
	})
	if err != nil {
		return nil, err
	}
	if s != nil {
		if err := checkActions(&givenActions, actions, s, each); err != nil {
			return nil, err
		}
		for _, action := range s.Actions() {
			all.Declare(action.UID, value.Record(), value.Record(), action.Parents)
		}
	}
	built, cycle := all.Build()
	if cycle != nil {
		return nil, cycleError(cycle, each)
	}
	return &Entities{*built}, nil
}

func declare(builder *store.Builder, entity ast.Entity, s *schema.Schema) error {
	var content [2]value.Value
	for i, data := range [...]*ast.Expr{entity.Attrs, entity.Tags} {
		var err *eval.Error
		if content[i], err = eval.Data(data, builder); err != nil {
			return entity.File.Errorf(err.Span, "in `%s`: %s", entity.UID, err.Message)
		}
	}
	attrs, tags := content[0], content[1]
	if entity.UID.IsAction() {
		if i := slices.IndexFunc(entity.Parents, func(parent value.EntityUID) bool { return !parent.IsAction() }); i >= 0 {
			return entity.File.Errorf(entity.Span, "action `%s` has the parent `%s`, which is not an action", entity.UID, entity.Parents[i])
		}
	}
	if s != nil {
		if err := conform.Entity(s, entity.UID, attrs, tags, entity.Parents); err != nil {
			return entity.File.Errorf(entity.Span, "%v", err)
		}
	}
	if !builder.Declare(entity.UID, attrs, tags, entity.Parents) {
		return entity.File.Errorf(entity.Span, "`%s` is declared twice, with different content", entity.UID)
	}
	return nil
}

// checkActions holds the hierarchy of the actions in a file to the schema's.
func checkActions(builder *store.Builder, actions []ast.Entity, s *schema.Schema, each declarations) error {
	given, cycle := builder.Build()
	if cycle != nil {
		return cycleError(cycle, each)
	}
	var walker store.Walker
	for _, action := range actions {
		var ancestors []value.EntityUID
		for _, run := range walker.Ancestry(given.Lookup(value.Entity(action.UID)), new([]store.Run)) {
			for _, ancestor := range given.Numbered(run) {
				if uid := ancestor.AsEntity(); uid != action.UID {
					ancestors = append(ancestors, uid)
				}
			}
		}
		if err := conform.Action(s, action.UID, ancestors); err != nil {
			return action.File.Errorf(action.Span, "%v", err)
		}
	}
	return nil
}

// cycleError names a cycle, at the declaration of its first entity.
func cycleError(cycle []value.EntityUID, each declarations) error {
	const shown = 20
	var names []string
	for i, uid := range cycle {
		if i < shown || i == len(cycle)-1 {
			names = append(names, uid.String())
		} else if i == shown {
			names = append(names, fmt.Sprintf("(%d more)", len(cycle)-shown-1))
		}
	}
	message := "the hierarchy has a cycle: " + strings.Join(names, " in ")
	if err := each(func(entity ast.Entity) error {
		if entity.UID == cycle[0] {
			return entity.File.Errorf(entity.Span, "%s", message)
		}
		return nil
	}); err != nil {
		return err
	}
	return &source.Error{Message: message}
}
