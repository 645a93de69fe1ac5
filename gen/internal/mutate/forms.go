package mutate

import (
	"slices"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/write"
)

// mixForms gives an object that has one of the keys those of a second form of value, so that a reader must choose between the two.
func mixForms(d *dice.Dice, all []slot, keys ...string) bool {
	marks := slices.DeleteFunc(slices.Clone(all), func(s slot) bool { return !slices.Contains(keys, s.key()) })
	if len(marks) == 0 {
		return false
	}
	text := func(s string) *write.JSON { return &write.JSON{Kind: write.String, Text: s} }
	with := func(key string, j *write.JSON) *write.JSON { return (&write.JSON{Kind: write.Object}).With(key, j) }
	entity := with("type", text("User")).With("id", text("a"))
	call := with("fn", text("ip")).With("arg", text("::1"))
	expr := with("__expr", text(`User::"a"`))

	object, second := dice.Pick(d, marks...).parent, dice.Pick(d, expr, expr, entity, call, with("__entity", entity), with("__extn", call))
	size := len(object.Keys)
	for i, key := range second.Keys {
		if !slices.Contains(object.Keys, key) {
			object.With(key, second.Items[i])
		}
	}
	return len(object.Keys) > size
}
