// Package schema is a Cedar schema once its names are resolved, and the types that the validator works with.
package schema

import (
	"slices"
	"strings"
	"sync"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// Schema declares entity types and actions. It is immutable.
type Schema struct {
	entityTypes []*EntityType
	actions     []*Action
	typeByName  map[string]*EntityType
	actionByUID map[value.EntityUID]*Action

	actionsByType map[string][]value.EntityUID
	enumerated    map[value.EntityUID]bool
	ancestorTypes sync.Map // from a type's name to a set of names
	groups        sync.Map // from an action's name to a set of names
}

// EntityType declares a type of entity other than an action.
type EntityType struct {
	Name    string
	Parents []string // the types of its direct parents
	Attrs   *Type    // a record type, never nil
	Tags    *Type    // nil if it has no tags
	Enum    []string // its only ids, if it is an enumeration
}

// Action declares an action, and the requests in which it may occur.
type Action struct {
	UID        value.EntityUID
	Parents    []value.EntityUID // the groups that it is directly in
	Principals []string
	Resources  []string
	Context    *Type // a record type, never nil
}

// Environment is a request environment: the types of a request's variables.
type Environment struct {
	Principal string
	Action    *Action
	Resource  string
}

// New makes a schema of declarations that are known to be consistent. It keeps the slices, and sorts them.
func New(entityTypes []*EntityType, actions []*Action) *Schema {
	slices.SortFunc(entityTypes, func(a, b *EntityType) int { return strings.Compare(a.Name, b.Name) })
	slices.SortFunc(actions, func(a, b *Action) int { return a.UID.Compare(b.UID) })
	s := &Schema{
		entityTypes: entityTypes, actions: actions,
		typeByName: map[string]*EntityType{}, actionByUID: map[value.EntityUID]*Action{},
		actionsByType: map[string][]value.EntityUID{}, enumerated: map[value.EntityUID]bool{},
	}
	for _, t := range entityTypes {
		s.typeByName[t.Name] = t
		for _, id := range t.Enum {
			s.enumerated[value.EntityUID{Type: t.Name, ID: id}] = true
		}
	}
	for _, action := range actions {
		s.actionByUID[action.UID] = action
		s.actionsByType[action.UID.Type] = append(s.actionsByType[action.UID.Type], action.UID)
	}
	return s
}

// EntityTypes returns the entity types, sorted by name.
func (s *Schema) EntityTypes() []*EntityType { return s.entityTypes }

// Actions returns the actions, sorted by name.
func (s *Schema) Actions() []*Action { return s.actions }

// EntityType returns the declaration of an entity type, or nil.
func (s *Schema) EntityType(name string) *EntityType { return s.typeByName[name] }

// Action returns the declaration of an action, or nil.
func (s *Schema) Action(uid value.EntityUID) *Action { return s.actionByUID[uid] }

// HasActionType reports whether some action has the type, such as "Shop::Action".
func (s *Schema) HasActionType(name string) bool { return s.actionsByType[name] != nil }

// Declares reports whether the schema allows an entity of that name: its type is declared and, if that is an
// enumeration, lists the id; or it is a declared action.
func (s *Schema) Declares(uid value.EntityUID) bool {
	if declared := s.EntityType(uid.Type); declared != nil {
		return len(declared.Enum) == 0 || s.enumerated[uid]
	}
	return s.Action(uid) != nil
}

// Environments returns every request environment, by action, then principal, then resource.
func (s *Schema) Environments() []Environment {
	var environments []Environment
	for _, action := range s.actions {
		for _, principal := range action.Principals {
			for _, resource := range action.Resources {
				environments = append(environments, Environment{principal, action, resource})
			}
		}
	}
	return environments
}
