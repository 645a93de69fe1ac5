package gen

import (
	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/graph"
)

// Roles generates chains, trees, diamonds, grids and wide memberships, at times of hundreds of entities, with
// policies that each turn on one membership. It has no schema. A few of its stores have a cycle, and must be refused.
func Roles() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		roles := graph.NewRoles(d, hierarchySize(d, 8), requestsPerCase)
		if d.Chance(4) {
			roles.AddBackEdge()
		}
		c := Case{Entities: roles.Entities, Requests: roles.Requests}
		for range d.Between(1, 5) + len(c.Entities)/25 {
			d.NextPart()
			roles.AddQuestion(&c.Policies)
		}
		return c
	})
}

// Slicing generates many policies, templates and links with scopes of every form, over the hierarchies of [Roles].
// Some cases have more ancestors than policies, and some far fewer.
func Slicing() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		size, grants := hierarchySize(d, 3), d.Weighted(80, 12, 8)
		if grants > 0 {
			size = max(size, d.Between(24, 50))
		}
		roles := graph.NewRoles(d, size, requestsPerCase)
		c := Case{Entities: roles.Entities, Requests: roles.Requests}
		for range grants {
			roles.AddGrants(&c.Policies)
		}
		links := [...]int{3, 10, 60}[d.Weighted(60, 36, 4)]
		for range dice.Pick(d, d.Between(1, 5), d.Between(4, 16)) {
			d.NextPart()
			roles.AddScoped(&c.Policies, links)
		}
		return c
	})
}

func hierarchySize(d *dice.Dice, hugePercent int) int {
	switch d.Weighted(100-4*hugePercent, 3*hugePercent, hugePercent) {
	case 0:
		return d.Between(3, 16)
	case 1:
		return d.Between(17, 80)
	default:
		return d.Between(100, 400)
	}
}
