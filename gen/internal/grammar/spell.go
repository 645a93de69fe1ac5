package grammar

import (
	"strings"
	"sync"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// The grammars do not say which names exist. These are the ones that mostly make sense in each place.
var (
	variables    = strings.Fields("principal action resource context")
	constructors = strings.Fields("ip decimal datetime duration")
	methods      = strings.Fields("contains containsAll containsAny isEmpty hasTag getTag isIpv4 isInRange lessThan offset toDate toDays")
	plainNames   = strings.Fields("A B C D E F G H a b _ x1")
	builtinTypes = strings.Fields("Long String Bool ipaddr decimal datetime duration")
	anyNames     = strings.Fields("Action Set Record Boolean ip contains context A Long")

	numbers = strings.Fields("0 1 7 007 9223372036854775807 9223372036854775808")
	texts   = []string{`""`, `"a"`, `"b"`, `"A"`, `"a*b"`, `"é\u{1F600}"`, `"\"\\\n\x7f"`, `"if"`}
)

var (
	policies = sync.OnceValue(func() grammar { return load(policyRules) })
	schemas  = sync.OnceValue(func() grammar { return load(schemaRules) })
)

// Policies draws the tokens of a text of policies. It is good Cedar unless a name, a number or a repeat is refused.
func Policies(d *dice.Dice) []string {
	return spell(d, policies().draw(d), func(before, after string, t token) []string {
		switch {
		case t.rule == "ActionEntity":
			return []string{"Action"}
		case t.rule == "Access" && after == "(":
			return methods
		case t.rule != "Named" || before == "::" || after == "::":
			return plainNames
		case after == "(":
			return constructors
		}
		return variables
	})
}

// Schema draws the tokens of a schema, whose references mostly name what it has declared before them.
func Schema(d *dice.Dice) []string {
	var entityTypes []string
	declaring := false
	return spell(d, schemas().draw(d), func(before, after string, t token) []string {
		if before != "," {
			declaring = before == "entity"
		}
		switch {
		case declaring && t.rule == "Decl":
			entityTypes = append(entityTypes, dice.Pick(d, plainNames...))
			return entityTypes[len(entityTypes)-1:]
		case after == "<":
			return []string{"Set"}
		case t.rule == "type" && (before == "::" || after != "::" && (len(entityTypes) == 0 || d.Coin())):
			return builtinTypes
		case t.rule == "type" && after == "::":
			return []string{"__cedar"}
		case (t.rule == "type" || t.rule == "EntOrTyps") && len(entityTypes) > 0:
			return entityTypes
		case t.rule == "Ref" && after == "::":
			return []string{"Action"}
		}
		return plainNames
	})
}

// spell gives each IDENT, INT and STR a text. An IDENT is one of the names that suit its place, or now and then another.
func spell(d *dice.Dice, tokens []token, suitable func(before, after string, t token) []string) []string {
	spelt := make([]string, len(tokens))
	at := func(i int) string {
		if i < 0 || i >= len(tokens) {
			return ""
		}
		return tokens[i].text
	}
	for i, t := range tokens {
		switch {
		case t.text == "INT":
			spelt[i] = dice.Pick(d, numbers...)
		case t.text == "STR":
			spelt[i] = dice.Pick(d, texts...)
		case t.text == "IDENT" && d.Chance(2):
			spelt[i] = dice.Pick(d, anyNames...)
		case t.text == "IDENT":
			spelt[i] = dice.Pick(d, suitable(at(i-1), at(i+1), t)...)
		default:
			spelt[i] = t.text
		}
	}
	return spelt
}
