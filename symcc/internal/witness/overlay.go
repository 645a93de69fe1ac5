package witness

import (
	"maps"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Overlay returns a new world with what is not plain in either of two worlds that have one request environment. Where
// both have something, the first has its way. The caller must try it: it may be what neither was, and may have a cycle.
func (w *World) Overlay(other *World) *World {
	both := New(w.schema)
	both.Principal, both.Action, both.Resource = w.Principal, w.Action, w.Resource
	both.Context = w.overlay(w.Context, other.Context, w.schema.Action(w.Action).Context)
	both.Roots = slices.Concat(w.Roots, other.Roots)
	for _, source := range []*World{w, other} {
		maps.Copy(both.Absent, source.Absent)
		for _, uid := range source.Complete() {
			from, to := source.entities[uid], both.Entity(uid)
			declared := w.schema.EntityType(uid.Type)
			if declared == nil {
				continue
			}
			to.Attrs = w.overlay(to.Attrs, from.Attrs, declared.Attrs)
			to.Tags = value.Record(slices.Concat(to.Tags.Fields(), from.Tags.Fields())...)
			for _, parent := range from.Parents {
				both.AddParent(uid, parent)
			}
		}
	}
	return both
}

func (w *World) overlay(a, b value.Value, t *schema.Type) value.Value {
	switch {
	case t.Kind == schema.Set:
		return value.Set(slices.Concat(a.Elements(), b.Elements())...)
	case t.Kind == schema.Record:
		for _, field := range b.Fields() {
			if own, has := a.Get(field.Name); has {
				attr, _ := t.Attr(field.Name)
				field.Value = w.overlay(own, field.Value, attr.Type)
			}
			a = With(a, field.Name, field.Value)
		}
	case a.Equal(w.Plainest(t)):
		return b
	}
	return a
}
