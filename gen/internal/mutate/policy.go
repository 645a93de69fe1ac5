package mutate

import (
	"strings"

	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

// The places where a name, a string or a number may stand. Each has a rule of its own in some parser.
var (
	namePlaces   = lines("context.$\ncontext has $\ncontext has a.$\n{$: 1}\n$::\"a\"\nA::$::\"a\"\n$::A::\"a\"\nprincipal is $\nprincipal is A::$\ncontext.$()\n$(1)")
	stringPlaces = lines("$\n$\n$\n\"\" like $\n\"\" like $\nA::$\ncontext[$]\ncontext has $\n{$: 1}")
	numberPlaces = lines("$\n-$\n- $\n--$\n-($)\n1 - $\n1 * -$\n-$.a\n[-$]")

	doubtfulScopes = [3][]string{
		lines(`principal == ?resource
principal in ?resource
principal is A in ?principal
principal is A == A::"a"
principal is A::"a"
principal is ?principal
principal in A::"a" is A
principal in [A::"a"]
principal != A::"a"
principal = A::"a"
principal == "a"
principal == A
principal == resource
principal == (A::"a")
principal == A::"a".b
principal == ? principal
principal : A
(principal)
resource
user`),
		lines(`action == A::"a"
action in A::"a"
action in [Action::"a", A::"a"]
action in [A::"a", Action::"a"]
action == Action::A::"a"
action == MyAction::"a"
action == A::Action::"a"
action == [Action::"a"]
action in [[Action::"a"]]
action in []
action in [,]
action in [Action::"a",]
action is Action
action is Action in Action::"a"
action == ?action
action in ?principal
action in [?principal]`),
		lines(`resource == ?principal
resource is A in ?principal
resource is A in ?resource
resource in []
resource is A::B in A::"a"
resource,
resource,,
resource, context
context
principal`),
	}
	doubtfulAnnotations = lines("@a @a\n@a(\"1\") @a(\"2\")\n@a(\"1\") @b @a(\"1\")\n@a @A\n@a()\n@a(1)\n@a(\"1\", \"2\")\n@a(\"1\",)\n@\"a\"\n@A::b\n@ a\n@")
)

// DoubtfulPolicy returns the tokens of a policy that is good but for one part, which lies on the edge of the grammar.
func DoubtfulPolicy(d *dice.Dice) []string {
	annotation, scopes, condition := "", []string{"principal", "action", "resource"}, "true"
	put := func(places []string, text string) { condition = strings.ReplaceAll(dice.Pick(d, places...), "$", text) }
	name := func() string {
		return dice.Pick(d, dice.Pick(d, sample.Reserved, sample.Reserved, []string{"__cedar"}, doubtfulNames)...)
	}
	switch d.Weighted(34, 22, 12, 4, 4, 4, 13, 7) {
	case 0:
		condition = Policies.Phrase(d) + " true"
	case 1:
		put(stringPlaces, Policies.Escape(d))
	case 2:
		put(namePlaces, name())
	case 3:
		put(numberPlaces, dice.Pick(d, "9223372036854775807", "9223372036854775808", "9223372036854775809", "18446744073709551616", "09223372036854775808"))
	case 4:
		condition = strings.Repeat(dice.Pick(d, "!", "-", "! ", "!-"), d.Between(3, 6)) + dice.Pick(d, "1", "true", "context", "(1)")
	case 5:
		key := func() string { return dice.Pick(d, "a", `"a"`, `"\u{61}"`, "b", "A") }
		condition = "{" + strings.Join(dice.Repeat(d.Between(2, 3), key), ": 1, ") + ": " + dice.Pick(d, "1", "2") + "}"
	case 6:
		which := d.Below(len(scopes))
		scopes[which] = dice.Pick(d, doubtfulScopes[which]...)
	default:
		annotation = dice.Pick(d, dice.Pick(d, doubtfulAnnotations...), dice.Pick(d, doubtfulAnnotations...), "@"+name(), "@a("+Policies.Escape(d)+")")
	}
	return []string{annotation + " " + dice.Pick(d, "permit", "forbid"), "(", strings.Join(scopes, ", "), ")", dice.Pick(d, "when", "unless"), "{", condition, "}", ";"}
}
