// Package conform checks entities and requests against a schema.
package conform

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/internal/code"
	"github.com/heartwood-authz/heartwood/engine/internal/suggest"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Entity checks an entity. Attrs and tags are records, or the zero Value for none.
//
// A parent may be of any type that the schema allows as an ancestor, so checking each entity's direct parents
// checks all of its ancestors. The groups of an action are left to [Action].
func Entity(s *schema.Schema, uid value.EntityUID, attrs, tags value.Value, parents []value.EntityUID) error {
	if err := Name(s, uid); err != nil {
		return err
	}
	if uid.IsAction() {
		if len(attrs.Fields())+len(tags.Fields()) > 0 {
			return code.Errorf(code.ActionData, "the action `%s` has attributes or tags, which a schema cannot give it", uid)
		}
		return nil
	}
	declared := s.EntityType(uid.Type)
	if fault := checkFields(s, attrs, declared.Attrs); fault != nil {
		return fault.within(code.BadAttributes, "`"+uid.String()+"`")
	}
	for _, tag := range tags.Fields() {
		if declared.Tags == nil {
			return code.Errorf(code.UndeclaredTags, "`%s` has the tag %s, but the schema gives `%s` no tags", uid, value.Quote(tag.Name), uid.Type)
		}
		if fault := checkValue(s, tag.Value, declared.Tags); fault != nil {
			return fault.within(code.BadTag, fmt.Sprintf("the tag %s of `%s`", value.Quote(tag.Name), uid))
		}
	}
	for _, parent := range parents {
		if !s.MayHaveAncestor(uid.Type, parent.Type) {
			return code.Errorf(code.ParentType, "`%s` has the parent `%s`, but the schema does not let `%s` be in `%s`", uid, parent, uid.Type, parent.Type)
		}
		if err := Name(s, parent); err != nil {
			return code.Errorf(code.BadParent, "a parent of `%s`: %w", uid, err)
		}
	}
	return nil
}

// Action checks that an action given as an entity has exactly the ancestors that the schema gives it.
func Action(s *schema.Schema, uid value.EntityUID, ancestors []value.EntityUID) error {
	if err := Name(s, uid); err != nil {
		return err
	}
	given := make(map[value.EntityUID]bool, len(ancestors))
	for _, ancestor := range ancestors {
		if given[ancestor] = true; ancestor == uid || !s.ActionIn(uid, ancestor) {
			return code.Errorf(code.ExtraActionGroup, "the action `%s` is in `%s` here, but not in the schema", uid, ancestor)
		}
	}
	missing := slices.DeleteFunc(s.ActionAncestors(uid), func(group value.EntityUID) bool { return given[group] })
	if len(missing) > 0 {
		return code.Errorf(code.MissingActionGroup, "the action `%s` is in `%s` in the schema, but not here", uid, missing[0])
	}
	return nil
}

// Request checks a request. The context is a record, or the zero Value for the empty one.
func Request(s *schema.Schema, principal, action, resource, context value.Value) error {
	declared := s.Action(action.AsEntity())
	if declared == nil {
		return undeclaredAction(s, action.AsEntity())
	}
	if err := checkVariable(s, declared, "principal", principal.AsEntity(), declared.Principals); err != nil {
		return err
	}
	if err := checkVariable(s, declared, "resource", resource.AsEntity(), declared.Resources); err != nil {
		return err
	}
	if context.Kind() == value.KindNone {
		context = value.Record()
	}
	if fault := checkValue(s, context, declared.Context); fault != nil {
		return fault.within(code.BadContext, "the context of `"+declared.UID.String()+"`")
	}
	return nil
}

func checkVariable(s *schema.Schema, action *schema.Action, variable string, uid value.EntityUID, allowed []string) error {
	if err := Name(s, uid); err != nil {
		return code.Errorf(code.BadVariable, "the %s: %w", variable, err)
	}
	switch {
	case slices.Contains(allowed, uid.Type):
		return nil
	case len(allowed) == 0:
		return code.Errorf(code.ActionAppliesToNothing, "`%s` applies to no %s, so no request can have it as its action", action.UID, variable)
	}
	return code.Errorf(code.ActionDoesNotApply, "`%s` does not apply to a %s of type `%s`, only to `%s`", action.UID, variable, uid.Type, strings.Join(allowed, "`, `"))
}

// Name checks that the schema allows an entity of that name.
func Name(s *schema.Schema, uid value.EntityUID) error {
	switch {
	case s.Declares(uid):
		return nil
	case uid.IsAction():
		return undeclaredAction(s, uid)
	case s.EntityType(uid.Type) == nil:
		return withHint(code.UndeclaredEntityType,
			fmt.Sprintf("the schema has no entity type `%s`, the type of `%s`", uid.Type, uid), suggest.EntityType(s, uid.Type))
	}
	return withHint(code.UndeclaredEnumerationID,
		fmt.Sprintf("the enumeration `%s` has no id %s", uid.Type, value.Quote(uid.ID)),
		suggest.EnumID(s.EntityType(uid.Type), uid))
}

func undeclaredAction(s *schema.Schema, uid value.EntityUID) error {
	return withHint(code.UndeclaredAction, fmt.Sprintf("the schema has no action `%s`", uid), suggest.Action(s, uid))
}

func withHint(rule, message, hint string) error {
	if hint != "" {
		message += "; " + hint
	}
	return code.Errorf(rule, "%s", message)
}
