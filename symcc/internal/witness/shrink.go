package witness

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/symcc/internal/tuning"
)

// Shrinking stops after this many tries, so that a large world costs little more than a small one.
const mostTries = tuning.MaxShrinkSteps

// Shrink puts absent entities back, drops edges, tags, elements and optional attributes, and makes values plain,
// while the test stays true of the world.
func (w *World) Shrink(test func() bool) {
	tries := 0
	holds := func() bool {
		tries++
		return tries <= mostTries && test()
	}
	// shrinkAt shrinks a value in its place.
	shrinkAt := func(at *value.Value, t *schema.Type) {
		w.shrink(*at, t, func(smaller value.Value) bool { return replace(at, smaller, holds) })
	}
	for _, uid := range w.Missing() {
		w.Absent[uid] = false
		w.Absent[uid] = !holds()
	}
	shrinkAt(&w.Context, w.schema.Action(w.Action).Context)
	for _, uid := range w.UIDs() {
		entity, declared := w.entities[uid], w.schema.EntityType(uid.Type)
		if declared == nil || w.Absent[uid] {
			continue
		}
		// The edges that skip a type are tried first, so that those which stay are the ones that the schema names.
		slices.SortStableFunc(entity.Parents, func(a, b value.EntityUID) int {
			return slices.Index(declared.Parents, a.Type) - slices.Index(declared.Parents, b.Type)
		})
		dropEach(entity.Parents, func(fewer []value.EntityUID) bool { return replace(&entity.Parents, fewer, holds) })
		tags := &schema.Type{Kind: schema.Record}
		for _, tag := range entity.Tags.Fields() {
			tags.Attrs = append(tags.Attrs, schema.Attr{Name: tag.Name, Type: declared.Tags, Optional: true})
		}
		shrinkAt(&entity.Tags, tags)
		if slices.Contains(w.Complete(), uid) {
			shrinkAt(&entity.Attrs, declared.Attrs)
		}
	}
}

// replace changes *at, and changes it back unless the test then holds.
func replace[T any](at *T, with T, holds func() bool) bool {
	before := *at
	if *at = with; holds() {
		return true
	}
	*at = before
	return false
}

// dropEach offers the list without each item in turn, and returns what is left.
func dropEach[T any](items []T, accept func([]T) bool) []T {
	for i := 0; i < len(items); {
		if fewer := slices.Delete(slices.Clone(items), i, i+1); accept(fewer) {
			items = fewer
		} else {
			i++
		}
	}
	return items
}

// shrink offers smaller values of the type, each made from the last that was accepted.
func (w *World) shrink(v value.Value, t *schema.Type, accept func(value.Value) bool) {
	if plainest := w.Plainest(t); t.Kind == schema.Entity || v.Equal(plainest) || accept(plainest) {
		return
	}
	switch {
	case t.Kind == schema.Long:
		towardZero(v.AsLong(), func(n int64) bool { return accept(value.Long(n)) })
	case t.Kind == schema.Extension && Numbers[t.Name] != nil:
		towardZero(extension.Number(v), func(n int64) bool { return accept(Numbers[t.Name](n)) })
	case t.Kind == schema.Set:
		acceptSet := func(elements []value.Value) bool { return accept(value.Set(slices.Clone(elements)...)) }
		elements := slices.Clone(dropEach(v.Elements(), acceptSet))
		for i := range elements {
			w.shrink(elements[i], t.Element, func(smaller value.Value) bool {
				return replace(&elements[i], smaller, func() bool { return acceptSet(elements) })
			})
		}
	case t.Kind == schema.Record:
		holds := func() bool { return accept(v) }
		for _, field := range v.Fields() {
			attr, _ := t.Attr(field.Name)
			others := slices.DeleteFunc(slices.Clone(v.Fields()), func(other value.Field) bool { return other.Name == field.Name })
			if !attr.Optional || !replace(&v, value.Record(others...), holds) {
				w.shrink(field.Value, attr.Type, func(smaller value.Value) bool { return replace(&v, With(v, field.Name, smaller), holds) })
			}
		}
	}
}

// towardZero bisects between zero, which is refused, and n. If n's neighbour is refused too, n is taken to be the only choice.
func towardZero(n int64, accept func(int64) bool) {
	step := min(1, max(-1, n))
	if n == step || !accept(n-step) {
		return
	}
	for refused, accepted := int64(0), n-step; accepted-refused != step; {
		if middle := refused + (accepted-refused)/2; accept(middle) {
			accepted = middle
		} else {
			refused = middle
		}
	}
}
