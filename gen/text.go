package gen

import (
	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/grammar"
	"github.com/heartwood-authz/heartwood/gen/internal/mutate"
	"github.com/heartwood-authz/heartwood/gen/internal/policy"
	"github.com/heartwood-authz/heartwood/gen/internal/world"
	"github.com/heartwood-authz/heartwood/gen/internal/write"
)

// Spellings is [Authorize] with the policies also in Raw, as text that no printer would write: comments, odd white
// space, redundant parentheses, trailing commas, other escapes. The text parses to the very same policies.
func Spellings() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case { return spelt(d, authorize(d), RawPolicies) })
}

// JSONSpellings is [Authorize] with the policy set or the entities also in Raw, as JSON in any of the forms that
// mean the same. The order of policies, of annotations and of a record's attributes may differ.
func JSONSpellings() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		c := authorize(d)
		if d.Coin() {
			return spelt(d, c, RawPoliciesJSON)
		}
		return spelt(d, c, RawEntities)
	})
}

// Respell returns a case of [Spellings] or [JSONSpellings] with Raw written anew from its trees, as the seed chooses.
func Respell(c Case, seed uint64) Case { return spelt(dice.New(seed), c, c.Raw.Kind) }

func spelt(d *dice.Dice, c Case, kind string) Case {
	switch kind {
	case RawPolicies:
		c.Raw = &Raw{kind, write.Join(d, write.PolicyTokens(d, c.Policies.Policies))}
	case RawPoliciesJSON:
		c.Raw = &Raw{kind, write.JoinJSON(d, write.PolicySetJSON(d, c.Policies).Tokens(d))}
	default:
		c.Raw = &Raw{kind, write.JoinJSON(d, write.EntitiesJSON(d, c.Entities, c.Schema).Tokens(d))}
	}
	return c
}

func changes(d *dice.Dice) int { return d.Weighted(3, 90, 7) }

func mutatedText(d *dice.Dice, language *mutate.Language, tokens []string) string {
	for range changes(d) {
		tokens = mutate.Tokens(d, language, tokens)
	}
	return write.Join(d, tokens)
}

func mutatedJSON(d *dice.Dice, format mutate.Format, tree *write.JSON) string {
	if d.Chance(8) {
		return write.JoinJSON(d, mutate.Tokens(d, mutate.JSONText, tree.Tokens(d)))
	}
	for range changes(d) {
		mutate.JSON(d, format, tree)
	}
	return write.JoinJSON(d, tree.Tokens(d))
}

// FromGrammar generates Raw alone: policies or a schema, as text that is drawn from the Lean model's own grammar.
// It may still be bad Cedar, by a name that does not exist or one that is given twice.
func FromGrammar() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		if d.Chance(60) {
			return Case{Raw: &Raw{RawPolicies, write.Join(d, grammar.Policies(d))}}
		}
		return Case{Raw: &Raw{RawSchema, write.Join(d, grammar.Schema(d))}}
	})
}

// MalformedPolicies generates Raw alone: good policies, as text or as a JSON policy set, with a small change that
// may or may not spoil them.
func MalformedPolicies() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		kind := d.Weighted(48, 24, 28)
		if kind == 0 {
			d.Background()
			return Case{Raw: &Raw{RawPolicies, write.Join(d, mutate.DoubtfulPolicy(d))}}
		}
		b := policy.New(d, world.New(d, world.Options{Schemaless: true, Small: true, Requests: 1}))
		b.Loose, b.TemplatePercent = true, 40
		d.Background()
		var set ast.PolicySet
		for range d.Weighted(0, 4, 1) {
			b.Slips = d.Below(2)
			b.Add(&set, d.Below(2))
		}
		if d.NextPart(); kind == 1 {
			return Case{Raw: &Raw{RawPolicies, mutatedText(d, mutate.Policies, write.PolicyTokens(d, set.Policies))}}
		}
		return Case{Raw: &Raw{RawPoliciesJSON, mutatedJSON(d, mutate.PolicyFormat, write.PolicySetJSON(d, set))}}
	})
}

// MalformedSchemas generates Raw alone: a good schema, in either syntax, with a small change that may or may not spoil it.
func MalformedSchemas() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		s := world.New(d, world.Options{Small: true}).Schema
		d.Background()
		switch d.Weighted(32, 33, 35) {
		case 0:
			return Case{Raw: &Raw{RawSchema, mutatedText(d, mutate.Schemas, write.SchemaTokens(d, s))}}
		case 1:
			return Case{Raw: &Raw{RawSchema, write.Join(d, append(write.SchemaTokens(d, s), mutate.Schemas.Phrase(d)))}}
		default:
			return Case{Raw: &Raw{RawSchemaJSON, mutatedJSON(d, mutate.SchemaFormat, write.SchemaJSON(d, s))}}
		}
	})
}

// MalformedEntities generates Raw, and in half of its cases a schema: a good entities file with a small change, a
// cycle, or an entity given twice.
func MalformedEntities() *rapid.Generator[Case] {
	return generator(func(d *dice.Dice) Case {
		w := world.New(d, world.Options{Schemaless: d.Coin(), Small: true})
		c := caseOf(d, w)
		c.Entities = nil
		if d.Chance(30) {
			w.Tangle()
			c.Raw = &Raw{RawEntities, write.JoinJSON(d, write.EntitiesJSON(d, w.Entities, c.Schema).Tokens(d))}
		} else {
			c.Raw = &Raw{RawEntities, mutatedJSON(d, mutate.EntityFormat, write.EntitiesJSON(d, w.Entities, c.Schema))}
		}
		return c
	})
}
