package witness

import (
	"slices"

	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/value"
)

const year = 365 * 24 * 60 * 60 * 1000 // in milliseconds

// Everyday has the least and greatest number that a reader takes in at a glance, for each extension type that is
// a number. Those of Long are under the empty name.
var Everyday = map[string][2]int64{
	"":         {-1e6, 1e6},
	"decimal":  {-1e10, 1e10},
	"datetime": {0, 130 * year},
	"duration": {-year, year},
}

// IsEveryday reports whether every number in the world is an everyday one.
func (w *World) IsEveryday() bool {
	return !isOdd(w.Context) && !slices.ContainsFunc(w.Complete(), func(uid value.EntityUID) bool {
		entity := w.entities[uid]
		return !w.Absent[uid] && (isOdd(entity.Attrs) || isOdd(entity.Tags))
	})
}

func isOdd(v value.Value) bool {
	outside := func(n int64, limits [2]int64) bool { return n < limits[0] || limits[1] < n }
	if v.Kind() == value.KindLong {
		return outside(v.AsLong(), Everyday[""])
	}
	if t, _ := v.AsExtension(); t != nil && Numbers[t.Name] != nil {
		return outside(extension.Number(v), Everyday[t.Name])
	}
	return slices.ContainsFunc(v.Elements(), isOdd) || slices.ContainsFunc(v.Fields(), func(f value.Field) bool { return isOdd(f.Value) })
}
