package gen

import (
	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/policy"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
	"github.com/heartwood-authz/heartwood/gen/internal/write"
)

const requestsPerCase = 8

func generator(build func(*dice.Dice) Case) *rapid.Generator[Case] {
	return rapid.Custom(func(t *rapid.T) Case { return dice.Roll(t, build) })
}

// caseOf returns a case with a world's data, and its schema unless that is to stay unseen.
func caseOf(d *dice.Dice, w *world.World) Case {
	c := Case{Entities: w.Entities, Requests: w.Requests}
	if !w.Schemaless {
		c.Schema, c.SchemaText = w.Schema, write.Schema(d, w.Schema)
	}
	return c
}

// spoilSome changes a schemaless world's data behind its policies' backs.
func spoilSome(d *dice.Dice, w *world.World) {
	for range d.Weighted(5, 3, 2) {
		w.SpoilStore()
	}
	for i := range w.Requests {
		if d.Chance(8) {
			w.SpoilRequest(&w.Requests[i])
		}
	}
}

func policyCount(d *dice.Dice) int {
	if d.Chance(2) {
		return d.Between(6, 20)
	}
	return 1 + d.Weighted(2, 4, 5, 4, 2)
}

func depth(d *dice.Dice) int { return d.Weighted(20, 40, 30, 9, 1) }

// Authorize generates policies, templates and links, with a store and requests that they refer to.
//
// Some cases are those of [WellTyped]. The others have no schema, and may have ill-typed expressions,
// missing attributes and entities of types that no policy expects.
func Authorize() *rapid.Generator[Case] { return generator(authorize) }

func authorize(d *dice.Dice) Case {
	if d.Chance(40) {
		return wellTyped(d)
	}
	w := world.New(d, world.Options{Schemaless: true, Requests: requestsPerCase})
	b := policy.New(d, w)
	b.Loose = true
	var c Case
	for range policyCount(d) {
		b.Slips = d.Weighted(55, 33, 12)
		b.Add(&c.Policies, depth(d))
	}
	d.NextPart()
	spoilSome(d, w)
	c.Entities, c.Requests = w.Entities, w.Requests
	return c
}

// WellTyped generates a schema, policies that validate against it, and a store and requests that conform to it.
func WellTyped() *rapid.Generator[Case] { return generator(wellTyped) }

func wellTyped(d *dice.Dice) Case {
	w := world.New(d, world.Options{Requests: requestsPerCase})
	c, b := caseOf(d, w), policy.New(d, w)
	for range policyCount(d) {
		b.Add(&c.Policies, depth(d))
	}
	return c
}

// NearMiss is [WellTyped] with up to one mistake in each policy: a guard dropped or put in the wrong place, a type or name
// changed, an error behind a test that may or may not rule it out. About half of its cases validate.
func NearMiss() *rapid.Generator[Case] { return generator(nearMiss) }

func nearMiss(d *dice.Dice) Case {
	w := world.New(d, world.Options{Requests: requestsPerCase})
	c := caseOf(d, w)
	c.Policies = nearMissPolicies(d, w)
	return c
}

func nearMissPolicies(d *dice.Dice, w *world.World) (set ast.PolicySet) {
	b := policy.New(d, w)
	for range d.Between(1, 2) {
		b.Slips = 1
		b.Add(&set, d.Weighted(3, 5, 2))
	}
	switch d.Weighted(70, 13, 10, 7) { // many in a few cases, so that many other cases stay valid as a whole
	case 1:
		for range 6 {
			policy.Append(d, &set, b.Misapplied())
		}
	case 2:
		for range 6 {
			b.AddAlmostGuarded(&set)
		}
	case 3:
		b.AddStrayLinks(&set)
	}
	return set
}

// Conformance generates a schema, with a store and requests of which about half break it in one place. It has no policies.
func Conformance() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		w := world.New(d, world.Options{Requests: requestsPerCase})
		spoilHalf(d, w)
		return caseOf(d, w)
	})
}

func spoilHalf(d *dice.Dice, w *world.World) {
	if d.Chance(65) {
		w.SpoilStore()
	}
	for i := range w.Requests {
		if d.Chance(55) {
			w.SpoilRequest(&w.Requests[i])
		}
	}
}

// Evaluate generates expressions of all types, well-typed and not, with a store and one request. It has no schema.
func Evaluate() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		w := world.New(d, world.Options{Schemaless: true, Requests: 1})
		b := policy.New(d, w)
		b.Loose = true
		b.Focus(w.Requests[0])
		var c Case
		for range 24 {
			d.NextPart()
			b.Slips = d.Weighted(5, 3, 2)
			switch d.Weighted(42, 9, 43, 6) {
			case 0:
				c.Exprs = append(c.Exprs, b.Any(d.Weighted(3, 4, 2, 1)))
			case 1:
				c.Exprs = append(c.Exprs, b.Wild(d.Between(1, 3)))
			case 2:
				c.Exprs = append(c.Exprs, b.Probe())
			default:
				c.Exprs = append(c.Exprs, b.Extension())
			}
		}
		d.NextPart()
		spoilSome(d, w)
		c.Entities, c.Requests = w.Entities, w.Requests
		return c
	})
}

// Extensions generates calls of the extension functions on boundary values, and on literals that are nearly valid.
// It has one request, with an empty context, and no store or schema.
func Extensions() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		w := world.New(d, world.Options{Schemaless: true, Small: true, Requests: 1})
		b := policy.New(d, w)
		b.Loose = true
		b.Focus(w.Requests[0])
		c := Case{Requests: w.Requests}
		c.Requests[0].Context = nil
		for range 28 {
			d.NextPart()
			b.Slips = 1
			c.Exprs = append(c.Exprs, b.Extension())
		}
		return c
	})
}
