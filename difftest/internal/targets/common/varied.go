package common

import (
	"fmt"
	"math/rand/v2"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest/internal/input"
	"github.com/heartwood-authz/heartwood/difftest/internal/vary"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/gen"
)

// Mutated puts one of every so many of a generator's cases through one of some changes.
func Mutated(g *rapid.Generator[gen.Case], oneIn int, changes ...func(gen.Case, *rand.Rand) gen.Case) *rapid.Generator[gen.Case] {
	return rapid.Map(g, func(c gen.Case) gen.Case {
		text := fmt.Sprint(len(c.Entities), c.SchemaText, syntax.PrintPolicies(c.Policies.Policies[:min(len(c.Policies.Policies), 1)]))
		for _, request := range c.Requests {
			text += input.Request(request)
		}
		if choices := ChoicesOf(text); choices.IntN(oneIn) == 0 {
			return OneOf(choices, changes...)(c, choices)
		}
		return c
	})
}

// Varied gives some of a generator's cases pinned unknowns, or twins of their policies. A valid case stays valid.
func Varied(g *rapid.Generator[gen.Case]) *rapid.Generator[gen.Case] {
	return Mutated(g, 3, vary.Pinned, func(c gen.Case, choices *rand.Rand) gen.Case {
		if len(c.Policies.Policies) == 0 {
			return vary.Pinned(c, choices)
		}
		return vary.Twins(c, choices, 3, true)
	})
}
