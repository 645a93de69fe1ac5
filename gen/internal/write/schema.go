package write

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
)

// Schema writes a schema in either syntax.
func Schema(d *dice.Dice, s *schema.Schema) string {
	defer d.Leave(d.Enter())
	if d.Chance(25) {
		return JoinJSON(d, SchemaJSON(d, s).Tokens(d))
	}
	return Join(d, SchemaTokens(d, s))
}

// layout is what the two syntaxes share: the namespaces, the common types, and how a name is written.
type layout struct {
	d          *dice.Dice
	schema     *schema.Schema
	namespaces []string
	commons    []common // each may use those before it
}

type common struct {
	name string
	typ  *schema.Type
}

func newLayout(d *dice.Dice, s *schema.Schema) *layout {
	defer d.Leave(d.Enter())
	l := &layout{d: d, schema: s}
	declare := func(name string) {
		if namespace, _ := world.Split(name); !slices.Contains(l.namespaces, namespace) {
			l.namespaces = append(l.namespaces, namespace)
		}
	}
	var types []*schema.Type
	for _, t := range s.EntityTypes() {
		declare(t.Name)
		types = append(types, t.Attrs, t.Tags)
	}
	for _, action := range s.Actions() {
		declare(action.UID.Type)
		types = append(types, action.Context)
	}
	if d.Chance(15) {
		declare(dice.Pick(d, "T", "Types::T"))
	}
	share := dice.Pick(d, 0, 8, 25)
	for _, t := range types {
		l.findCommons(t, share)
	}
	dice.Shuffle(d, l.namespaces)
	return l
}

func (l *layout) findCommons(t *schema.Type, percent int) {
	if t == nil {
		return
	}
	l.findCommons(t.Element, percent)
	for _, attr := range t.Attrs {
		l.findCommons(attr.Type, percent)
	}
	for len(l.commons) < 6 && l.d.Chance(percent) {
		namespace, number := dice.Pick(l.d, l.namespaces...), len(l.commons)
		name := world.Qualify(namespace, fmt.Sprint("T", number))
		// Two namespaces may use one name for different types.
		if shared := world.Qualify(namespace, "Shared"); namespace != "" && !slices.ContainsFunc(l.commons, func(c common) bool { return c.name == shared }) {
			name = shared
		}
		l.commons = append(l.commons, common{name, t})
	}
}

// place is where a type is written.
type place struct {
	namespace string
	commons   int // how many of the common types it may use
}

func (l *layout) in(namespace string) place { return place{namespace, len(l.commons)} }

// commonName returns the name of a common type that stands for t, or "".
func (l *layout) commonName(at place, t *schema.Type) string {
	for _, c := range slices.Backward(l.commons[:at.commons]) {
		if world.Same(c.typ, t) && l.d.Chance(70) {
			return l.relative(at.namespace, c.name)
		}
	}
	return ""
}

// relative returns a name as it may be written in a namespace.
func (l *layout) relative(from, name string) string {
	if namespace, base := world.Split(name); namespace == from && l.d.Chance(75) {
		return base
	}
	return name
}

// builtin returns the name of a primitive or extension type, which an entity type may shadow.
func (l *layout) builtin(from string, t *schema.Type) string {
	name := t.String()
	if l.schema.EntityType(name) != nil || l.schema.EntityType(world.Qualify(from, name)) != nil || l.d.Chance(6) {
		return "__cedar::" + name
	}
	return name
}

// groupType returns the type with which an action names a group, or "" if it can do without.
func (l *layout) groupType(from string, group value.EntityUID) string {
	if name := l.relative(from, group.Type); name != "Action" || group.Type != world.Qualify(from, "Action") || l.d.Chance(30) {
		return name
	}
	return ""
}

// repeating returns a list, at times with one item twice, which Cedar lets a schema's lists of types and groups have.
func repeating[T any](d *dice.Dice, items []T) []T {
	if len(items) == 0 || !d.Chance(6) {
		return items
	}
	return slices.Insert(slices.Clone(items), d.Below(len(items)+1), dice.Pick(d, items...))
}

func declaredIn(namespace, name string) (string, bool) {
	own, base := world.Split(name)
	return base, own == namespace
}

type schemaWriter struct {
	writer
	layout *layout
}

// SchemaTokens writes a schema in Cedar's syntax.
func SchemaTokens(d *dice.Dice, s *schema.Schema) []string {
	defer d.Leave(d.Enter())
	l := newLayout(d, s)
	w := schemaWriter{writer{d: d}, l}
	for _, namespace := range l.namespaces {
		var declarations []func()
		for i, c := range l.commons {
			if base, here := declaredIn(namespace, c.name); here {
				declarations = append(declarations, func() {
					w.put("type", base, "=")
					w.typ(place{namespace, i}, c.typ)
				})
			}
		}
		types := slices.DeleteFunc(slices.Clone(s.EntityTypes()), func(t *schema.EntityType) bool { _, here := declaredIn(namespace, t.Name); return !here })
		for _, group := range alike(d, types, sameEntityBody) {
			declarations = append(declarations, func() { w.entity(namespace, group) })
		}
		actions := slices.DeleteFunc(slices.Clone(s.Actions()), func(a *schema.Action) bool { return a.UID.Type != world.Qualify(namespace, "Action") })
		for _, group := range alike(d, actions, sameActionBody) {
			declarations = append(declarations, func() { w.action(namespace, group) })
		}
		w.namespace(namespace, dice.Shuffle(d, declarations))
	}
	return w.tokens
}

// alike groups declarations that can be written as one.
func alike[T any](d *dice.Dice, items []T, same func(a, b T) bool) (groups [][]T) {
	for _, item := range items {
		if i := slices.IndexFunc(groups, func(group []T) bool { return same(group[0], item) }); i >= 0 && d.Chance(80) {
			groups[i] = append(groups[i], item)
		} else {
			groups = append(groups, []T{item})
		}
	}
	return groups
}

func sameEntityBody(a, b *schema.EntityType) bool {
	return slices.Equal(a.Parents, b.Parents) && slices.Equal(a.Enum, b.Enum) && world.Same(a.Attrs, b.Attrs) && world.Same(a.Tags, b.Tags)
}

func sameActionBody(a, b *schema.Action) bool {
	return slices.Equal(a.Parents, b.Parents) && slices.Equal(a.Principals, b.Principals) && slices.Equal(a.Resources, b.Resources) && world.Same(a.Context, b.Context)
}

func (w *schemaWriter) namespace(name string, declarations []func()) {
	if name != "" {
		w.annotations()
		w.put("namespace")
		w.path(name)
		w.put("{")
		defer w.put("}")
	}
	for _, declare := range declarations {
		w.annotations()
		declare()
		w.put(";")
	}
}

func (w *schemaWriter) annotations() {
	if w.d.Chance(4) {
		w.annotation(dice.Pick(w.d, "doc", "type", "in"), sample.Text(w.d, false))
	}
}

// oneOrList writes items in square brackets, which one alone can do without.
func (w *schemaWriter) oneOrList(n int, item func(i int)) {
	if n == 1 && w.d.Coin() {
		item(0)
	} else {
		w.list("[", "]", n, false, item)
	}
}

func (w *schemaWriter) typeNames(namespace string, names []string) {
	names = repeating(w.d, dice.Some(w.d, len(names), names))
	w.oneOrList(len(names), func(i int) { w.path(w.layout.relative(namespace, names[i])) })
}

func (w *schemaWriter) entity(namespace string, group []*schema.EntityType) {
	defer w.d.Leave(w.d.Enter())
	for i, t := range group {
		_, base := world.Split(t.Name)
		w.put([]string{"entity", ","}[min(i, 1)], base)
	}
	t, at := group[0], w.layout.in(namespace)
	if t.Enum != nil {
		w.put("enum")
		w.list("[", "]", len(t.Enum), false, func(i int) { w.put(w.quote(t.Enum[i])) })
		return
	}
	if len(t.Parents) > 0 || w.d.Chance(10) {
		w.put("in")
		w.typeNames(namespace, t.Parents)
	}
	if len(t.Attrs.Attrs) > 0 || w.d.Chance(30) {
		if w.d.Chance(30) {
			w.put("=")
		}
		w.record(at, t.Attrs)
	}
	if t.Tags != nil {
		w.put("tags")
		w.typ(at, t.Tags)
	}
}

func (w *schemaWriter) action(namespace string, group []*schema.Action) {
	defer w.d.Leave(w.d.Enter())
	for i, action := range group {
		w.put([]string{"action", ","}[min(i, 1)])
		w.key(action.UID.ID)
	}
	action := group[0]
	if parents := repeating(w.d, action.Parents); len(parents) > 0 {
		w.put("in")
		w.oneOrList(len(parents), func(i int) {
			if name := w.layout.groupType(namespace, parents[i]); name != "" {
				w.uid(value.EntityUID{Type: name, ID: parents[i].ID})
			} else {
				w.key(parents[i].ID)
			}
		})
	}
	if len(action.Principals) == 0 {
		return
	}
	keys := []string{"principal", "resource"}
	if len(action.Context.Attrs) > 0 || w.d.Chance(30) {
		keys = append(keys, "context")
	}
	if w.d.Chance(25) {
		dice.Shuffle(w.d, keys)
	}
	w.put("appliesTo")
	w.list("{", "}", len(keys), true, func(i int) {
		switch w.put(keys[i], ":"); keys[i] {
		case "principal":
			w.typeNames(namespace, action.Principals)
		case "resource":
			w.typeNames(namespace, action.Resources)
		default:
			w.typ(w.layout.in(namespace), action.Context)
		}
	})
}

func (w *schemaWriter) typ(at place, t *schema.Type) {
	defer w.d.Leave(w.d.Enter())
	switch name := w.layout.commonName(at, t); {
	case name != "":
		w.path(name)
	case t.Kind == schema.Entity:
		w.path(w.layout.relative(at.namespace, t.Name))
	case t.Kind == schema.Set:
		w.put("Set", "<")
		w.typ(at, t.Element)
		w.put(">")
	case t.Kind == schema.Record:
		w.record(at, t)
	default:
		w.path(w.layout.builtin(at.namespace, t))
	}
}

func (w *schemaWriter) record(at place, t *schema.Type) {
	attrs := dice.Some(w.d, len(t.Attrs), t.Attrs)
	if len(attrs) > 0 && w.d.Chance(2) { // of two with one name, the last counts
		repeated := dice.Pick(w.d, attrs...)
		attrs = slices.Insert(attrs, 0, schema.Attr{Name: repeated.Name, Type: world.Long, Optional: w.d.Coin()})
	}
	w.list("{", "}", len(attrs), true, func(i int) {
		w.annotations()
		if w.key(attrs[i].Name); attrs[i].Optional {
			w.put("?")
		}
		w.put(":")
		w.typ(at, attrs[i].Type)
	})
}
