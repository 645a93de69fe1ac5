package library

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/targets/common"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

func init() {
	register(common.OfEngine("schema-methods", "what a schema's methods say of its hierarchies, names and types follows from its declarations", common.SchemasAlone(), checkSchemaMethods))
}

func checkSchemaMethods(c gen.Case) error {
	if c.Schema == nil {
		return trial.ErrDiscarded
	}
	return common.WithText(c.SchemaText, cmp.Or(checkHierarchies(c.Schema), checkDeclared(c.Schema), checkTypes(c.Schema)))
}

// above returns what lies one or more steps up from a start.
func above[T comparable](start T, parents map[T][]T) []T {
	var found []T
	var climb func(T)
	climb = func(from T) {
		for _, parent := range parents[from] {
			if !slices.Contains(found, parent) {
				found = append(found, parent)
				climb(parent)
			}
		}
	}
	climb(start)
	return found
}

func checkHierarchies(s *schema.Schema) error {
	parents, groups, ancestors := map[string][]string{}, map[value.EntityUID][]value.EntityUID{}, map[string][]string{}
	names := []string{"Undeclared"}
	for _, t := range s.EntityTypes() {
		names, parents[t.Name] = append(names, t.Name), t.Parents
	}
	for _, name := range names {
		ancestors[name] = above(name, parents)
	}
	for _, action := range s.Actions() {
		names, groups[action.UID] = append(names, action.UID.Type), action.Parents
	}
	for _, action := range s.Actions() {
		expected := slices.SortedFunc(slices.Values(above(action.UID, groups)), value.EntityUID.Compare)
		if actual := s.ActionAncestors(action.UID); !slices.Equal(expected, actual) {
			return common.Broken("misreads a schema's hierarchy", expected, actual)
		}
		for _, other := range s.Actions() {
			if within := other == action || slices.Contains(expected, other.UID); s.ActionIn(action.UID, other.UID) != within {
				return common.Broken("misreads a schema's hierarchy", fmt.Sprint(action.UID, " in ", other.UID, ": ", within), !within)
			}
		}
		for _, group := range expected {
			ancestors[action.UID.Type] = append(ancestors[action.UID.Type], group.Type)
		}
	}
	for _, lower := range names {
		for _, upper := range names {
			if may := slices.Contains(ancestors[lower], upper); s.MayHaveAncestor(lower, upper) != may {
				return common.Broken("misreads a schema's hierarchy", fmt.Sprint(lower, " in ", upper, ": ", may), !may)
			}
		}
	}
	return nil
}

func checkDeclared(s *schema.Schema) error {
	types, ids := []string{"Undeclared"}, []string{"undeclared"}
	for _, t := range s.EntityTypes() {
		types, ids = append(types, t.Name), append(ids, t.Enum...)
	}
	for _, action := range s.Actions() {
		types, ids = append(types, action.UID.Type), append(ids, action.UID.ID)
	}
	for _, name := range slices.Compact(types) {
		for _, id := range ids {
			uid := value.EntityUID{Type: name, ID: id}
			expected := slices.ContainsFunc(s.Actions(), func(a *schema.Action) bool { return a.UID == uid }) ||
				slices.ContainsFunc(s.EntityTypes(), func(t *schema.EntityType) bool {
					return t.Name == name && (len(t.Enum) == 0 || slices.Contains(t.Enum, id))
				})
			if s.Declares(uid) != expected {
				return common.Broken("misreads a schema's names", fmt.Sprint(uid, " is declared: ", expected), !expected)
			}
		}
	}
	return nil
}

// typesIn returns the first so many of a schema's types and their parts.
func typesIn(s *schema.Schema, most int) (types []*schema.Type) {
	for _, t := range s.EntityTypes() {
		types = append(types, t.Attrs, cmp.Or(t.Tags, t.Attrs))
	}
	for _, action := range s.Actions() {
		types = append(types, action.Context)
	}
	for i := 0; i < len(types) && len(types) < most; i++ {
		if types[i].Element != nil {
			types = append(types, types[i].Element)
		}
		for _, attr := range types[i].Attrs {
			types = append(types, attr.Type)
		}
	}
	return types[:min(len(types), most)]
}

// changedOnce returns a copy of a type, with the place of that number changed. It counts the places down as it passes them.
func changedOnce(t *schema.Type, place *int) *schema.Type {
	isNext := func() bool { *place--; return *place == -1 }
	if isNext() {
		return &schema.Type{Kind: schema.Set, Element: t}
	}
	copied := &schema.Type{Kind: t.Kind, Name: t.Name}
	if t.Name != "" && isNext() {
		copied.Name += "2"
	}
	if t.Element != nil {
		copied.Element = changedOnce(t.Element, place)
	}
	for _, attr := range t.Attrs {
		if isNext() {
			attr.Name += "\x00"
		}
		if attr.Optional = attr.Optional != isNext(); !isNext() {
			copied.Attrs = append(copied.Attrs, schema.Attr{Name: attr.Name, Optional: attr.Optional, Type: changedOnce(attr.Type, place)})
		}
	}
	return copied
}

func plainCopy(t *schema.Type) *schema.Type { return changedOnce(t, new(-1)) }

func checkTypes(s *schema.Schema) error {
	const mostTypes, mostPlaces = 40, 12
	types := typesIn(s, mostTypes)
	for i, t := range types {
		others := []*schema.Type{types[max(i-1, 0)], plainCopy(t)}
		for place := range mostPlaces {
			others = append(others, changedOnce(t, &place))
		}
		for _, other := range others {
			if same := reflect.DeepEqual(plainCopy(t), plainCopy(other)); t.Equal(other) != same || other.Equal(t) != same || t.Equal(nil) {
				return common.Broken("takes two types for one, or one for two", fmt.Sprint("equal: ", same), fmt.Sprint(t, " and ", other))
			}
		}
		if err := typeReadsBack(t); err != nil {
			return err
		}
	}
	return nil
}

// typeReadsBack reads a type's text in a schema of its own, which declares the entity types that it names.
func typeReadsBack(t *schema.Type) error {
	const surelyWhole = 2000
	text := t.String()
	if len(text) > surelyWhole {
		return nil
	}
	names, builtIn := map[string]bool{}, []string{"Bool", "Long", "String", "Set", "ipaddr", "decimal", "datetime", "duration"}
	for pending := []*schema.Type{t}; len(pending) > 0; pending = pending[1:] {
		if part := pending[0]; part.Kind == schema.Entity {
			names[part.Name] = true
		} else if part.Element != nil {
			pending = append(pending, part.Element)
		}
		for _, attr := range pending[0].Attrs {
			pending = append(pending, attr.Type)
		}
	}
	declarations := map[string]string{"": "entity Holder_ tags " + text + ";"}
	for name := range names {
		cut := strings.LastIndex(name, "::")
		if slices.Contains(builtIn, name) || strings.HasSuffix("::"+name, "::Action") { // the text does not say which is meant, or needs an action
			return nil
		}
		declarations[name[:max(cut, 0)]] += "entity " + strings.TrimPrefix(name[max(cut, 0):], "::") + ";"
	}
	whole := declarations[""]
	for namespace, inner := range declarations {
		if namespace != "" {
			whole += "namespace " + namespace + " {" + inner + "}"
		}
	}
	read, err := engine.ParseSchemaAs("type", []byte(whole), engine.SchemaCedar)
	if err != nil || !reflect.DeepEqual(plainCopy(t), plainCopy(read.EntityType("Holder_").Tags)) {
		return common.Broken("misprints a type", "a text that reads back", fmt.Sprint(text, " ", err))
	}
	return nil
}
