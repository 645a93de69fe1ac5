package world

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

var (
	namespaceSets = [][]string{
		{""}, {""}, {""}, {"App"}, {"A::B"}, {"", "App"}, {"", "App"}, {"A", "B"}, {"A", "A::B"}, {"B", "A::B"}, {"", "A", "B"},
		{"User", "App"}, {"context", "A::B::C"},
	}
	plainTypeNames = []string{"User", "User", "Group", "Group", "Doc", "Folder", "Team"}
	// Names that are like others, or that mean something else in some place.
	loadedTypeNames = []string{
		"user", "Users", "U", "_", "B", "principal", "resource", "permit", "when", "ip", "String", "Long", "Bool", "ipaddr", "decimal",
		"Set", "Record", "Entity", "entity", "type", "tags", "enum", "action", "MyAction", "Actions", "datetime", "D0", "D0_0", "Int", "Option", "__cedar_",
	}
)

// declare makes the schema.
func (w *World) declare() {
	d := w.d
	namespaces := dice.Pick(d, namespaceSets...)
	baseName := w.baseTypeName
	if w.rarelyLarge(30) {
		twins := sample.Twins(d, 5)
		baseName = func() string { return dice.Pick(d, twins...) }
	}
	for _, name := range w.names(1+w.size(2, 4), namespaces, baseName) {
		w.typeNames = append(w.typeNames, Qualify(name.namespace, name.base))
	}
	actions := w.names(w.size(3, 5), namespaces, w.actionID)
	// Inside a namespace that has actions, nothing can name the type of those outside any.
	w.actionType = Qualify(slices.MaxFunc(actions, func(a, b name) int { return len(a.namespace) - len(b.namespace) }).namespace, "Action")
	w.Names = sample.Distinct(2+w.size(3, 7), func() string { return sample.Name(d) })
	if w.rarelyLarge(40) {
		w.Names = sample.Twins(d, len(w.Names))
	}
	w.TagKeys = sample.Distinct(3, func() string { return dice.Pick(d, dice.Pick(d, w.Names...), sample.Name(d)) })
	if w.rarelyLarge(8) {
		for _, attr := range w.manyAttrs() {
			w.TagKeys = append(w.TagKeys, attr.Name)
		}
	}
	for _, name := range w.Names {
		w.attrs = append(w.attrs, schema.Attr{Name: name, Type: w.Type([...]int{2, 4}[d.Weighted(97, 3)]), Optional: d.Chance(35)})
	}
	var types []*schema.EntityType
	for i, name := range w.typeNames {
		if i > 0 && d.Chance(10) {
			twin := *types[i-1]
			twin.Name = name
			if twin.Enum == nil && d.Coin() {
				twin.Attrs = w.nearRecord(twin.Attrs)
			}
			types = append(types, &twin)
		} else {
			types = append(types, w.entityType(name, i > 0 && d.Chance(16)))
		}
	}
	declared := w.actions(actions)
	if w.rarelyLarge(60) {
		w.padAlike(types, declared)
	} else if w.rarelyLarge(50) {
		w.addHomographs(types, declared)
	}
	w.Schema = schema.New(types, declared)
}

// padAlike gives every shape and context one attribute with a long name, so that their texts differ only after a long way.
func (w *World) padAlike(types []*schema.EntityType, actions []*schema.Action) {
	addToAll(types, actions, schema.Attr{Name: strings.Repeat("A", 256*w.d.Size(32)), Type: Bool, Optional: true})
}

// addHomographs gives every shape and context paths that read alike once their names are joined by dots, as a.b and "a.b".
func (w *World) addHomographs(types []*schema.EntityType, actions []*schema.Action) {
	leaf := w.Type(0)
	inner := RecordOf(schema.Attr{Name: "r", Type: leaf, Optional: true})
	outer := RecordOf(schema.Attr{Name: "q", Type: inner}, schema.Attr{Name: "q.r", Type: leaf, Optional: true})
	addToAll(types, actions, schema.Attr{Name: "p", Type: outer}, schema.Attr{Name: "p.q", Type: inner})
}

func addToAll(types []*schema.EntityType, actions []*schema.Action, attrs ...schema.Attr) {
	for _, t := range types {
		if t.Enum == nil {
			t.Attrs = RecordOf(slices.Concat(t.Attrs.Attrs, attrs)...)
		}
	}
	for _, action := range actions {
		if len(action.Principals) > 0 {
			action.Context = RecordOf(slices.Concat(action.Context.Attrs, attrs)...)
		}
	}
}

type name struct{ namespace, base string }

// names returns up to n names in the namespaces. A schema may not have one both in the empty namespace and in another.
func (w *World) names(n int, namespaces []string, base func() string) []name {
	var names []name
	for range n + 2 {
		next := name{dice.Pick(w.d, namespaces...), base()}
		clashes := func(other name) bool {
			return other == next || !w.Schemaless && other.base == next.base && (other.namespace == "" || next.namespace == "")
		}
		if len(names) < n && !slices.ContainsFunc(names, clashes) {
			names = append(names, next)
		}
	}
	return names
}

func (w *World) baseTypeName() string {
	if w.d.Chance(12) {
		return dice.Pick(w.d, loadedTypeNames...)
	}
	return dice.Pick(w.d, plainTypeNames...)
}

func (w *World) entityType(name string, enum bool) *schema.EntityType {
	d := w.d
	t := &schema.EntityType{Name: name, Attrs: RecordOf()}
	if enum {
		t.Enum = sample.Distinct(d.Between(1, 3), w.id)
		if d.Chance(20) {
			t.Enum = slices.Insert(t.Enum, d.Below(len(t.Enum)+1), dice.Pick(d, t.Enum...))
		}
		return t
	}
	for _, parent := range w.typeNames {
		if d.Chance(45) {
			t.Parents = append(t.Parents, parent)
		}
	}
	slices.Sort(t.Parents)
	t.Attrs = w.shape(4)
	if d.Chance(40) {
		t.Tags = dice.Pick(d, w.Type(1), dice.Pick(d, w.attrs...).Type)
	}
	return t
}

// shape makes the record type of an entity or a context.
func (w *World) shape(most int) *schema.Type {
	d := w.d
	defer d.Leave(d.Enter())
	if d.Chance(8) {
		return RecordOf()
	}
	attrs := dice.Some(d, w.size(3, most+1), w.attrs)
	for i := range attrs {
		switch d.Weighted(84, 10, 6) {
		case 1:
			attrs[i].Optional = !attrs[i].Optional
		case 2:
			attrs[i].Type = w.NearType(attrs[i].Type)
		}
	}
	if w.rarelyLarge(8) {
		attrs = append(attrs, w.manyAttrs()...)
	}
	return RecordOf(attrs...)
}

func (w *World) manyAttrs() []schema.Attr {
	attrs := make([]schema.Attr, max(w.d.Size(66), w.d.Between(7, 10)))
	for i := range attrs {
		attrs[i] = schema.Attr{Name: fmt.Sprint("f", i), Type: Long, Optional: i%7 == 6}
	}
	return attrs
}

// Type returns a type of at most the given depth.
func (w *World) Type(depth int) *schema.Type {
	d := w.d
	defer d.Leave(d.Enter())
	nested := min(depth, 1)
	if depth > 2 {
		nested = 20
	}
	switch d.Weighted(8, 16, 13, 20, 17, 17*nested, 13*nested) {
	case 0:
		return Bool
	case 1:
		return Long
	case 2:
		return String
	case 3:
		if d.Chance(5) {
			return EntityOf(w.actionType)
		}
		return EntityOf(w.TypeName())
	case 4:
		return dice.Pick(d, Extensions...)
	case 5:
		return SetOf(w.Type(depth - 1))
	}
	switch d.Weighted(84, 5, 5, 3) {
	case 1: // as JSON writes an entity
		return RecordOf(schema.Attr{Name: "type", Type: String}, schema.Attr{Name: "id", Type: String})
	case 2: // as JSON writes an extension value
		return RecordOf(schema.Attr{Name: "fn", Type: String}, schema.Attr{Name: "arg", Type: String})
	case 3:
		if w.rarelyLarge(1000) {
			return RecordOf(w.manyAttrs()...)
		}
	}
	return RecordOf(dice.Repeat(d.Weighted(1, 6, 7, 3), func() schema.Attr {
		return schema.Attr{Name: dice.Pick(d, w.Names...), Type: w.Type(depth - 1), Optional: d.Chance(30)}
	})...)
}

// NearType returns a type that most often differs from t in one place.
func (w *World) NearType(t *schema.Type) *schema.Type {
	d := w.d
	switch namesake := w.namesake(t); {
	case namesake != nil && d.Chance(60):
		return namesake
	case d.Chance(12):
		return SetOf(t)
	case d.Chance(15):
		return w.Type(1)
	case t.Kind == schema.Set:
		return dice.Pick(d, t.Element, SetOf(w.NearType(t.Element)), SetOf(w.NearType(t.Element)))
	case t.Kind == schema.Entity:
		return dice.Pick(d, EntityOf(w.TypeName()), EntityOf(w.TypeName()), String)
	case t.Kind == schema.Extension:
		return dice.Pick(d, Decimal, IP, Datetime, Duration, Long, String)
	case t.Kind != schema.Record:
		return dice.Pick(d, Bool, Long, String, dice.Pick(d, Extensions...))
	}
	return w.nearRecord(t)
}

// namesake returns the entity type that has a built-in type's name, or the reverse; or nil.
func (w *World) namesake(t *schema.Type) *schema.Type {
	for _, builtin := range append([]*schema.Type{Bool, Long, String}, Extensions...) {
		switch name := builtin.String(); {
		case t == builtin && slices.Contains(w.typeNames, name):
			return EntityOf(name)
		case t.Kind == schema.Entity && t.Name == name:
			return builtin
		}
	}
	return nil
}

// nearRecord returns a record type that most often differs from t in one attribute.
func (w *World) nearRecord(t *schema.Type) *schema.Type {
	d, attrs := w.d, slices.Clone(t.Attrs)
	if len(attrs) == 0 || d.Chance(25) {
		return RecordOf(append(attrs, schema.Attr{Name: dice.Pick(d, w.Names...), Type: w.Type(0), Optional: d.Coin()})...)
	}
	switch i := d.Below(len(attrs)); d.Below(4) {
	case 0:
		attrs = slices.Delete(attrs, i, i+1)
	case 1:
		attrs[i].Optional = !attrs[i].Optional
	case 2:
		attrs[i].Name = dice.Pick(d, w.Names...)
	default:
		attrs[i].Type = w.NearType(attrs[i].Type)
	}
	return RecordOf(attrs...)
}

// TypeName returns the name of an entity type other than an action's.
func (w *World) TypeName() string { return dice.Pick(w.d, w.typeNames...) }

func (w *World) actionID() string {
	if w.d.Chance(15) {
		return dice.Pick(w.d, sample.Name(w.d), w.id())
	}
	return dice.Pick(w.d, "view", "view", "edit", "delete", "read", "all", "View")
}

// actions declares actions, each in groups that come after it. The first applies to some request.
func (w *World) actions(names []name) []*schema.Action {
	d := w.d
	actions := make([]*schema.Action, len(names))
	someTypes := func() []string {
		return slices.Sorted(slices.Values(dice.Some(d, 1+d.Weighted(12, 6, 1), w.typeNames)))
	}
	context := w.shape(3)
	for i, name := range slices.Backward(names) {
		action := &schema.Action{UID: value.EntityUID{Type: Qualify(name.namespace, "Action"), ID: name.base}, Context: RecordOf()}
		for distance, group := range actions[i+1:] {
			if d.Chance(55 / (1 + distance)) {
				action.Parents = append(action.Parents, group.UID)
			}
		}
		slices.SortFunc(action.Parents, value.EntityUID.Compare)
		if i == 0 || d.Chance(65) {
			switch d.Weighted(45, 35, 20) {
			case 1:
				context = w.shape(3)
			case 2:
				context = w.nearRecord(context)
			}
			action.Principals, action.Resources, action.Context = someTypes(), someTypes(), context
		}
		actions[i] = action
	}
	return actions
}
