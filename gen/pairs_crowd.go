package gen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
)

// The attribute f0 has a name that an analysis might give a symbol, and the ids are those that it might make up.
const crowdSchema = `entity Org;
entity Team in [Org];
entity User in [Team] { age: Long, codes: Set<Long>, f0: Long, name: String };
entity Doc;
action use;
action read, edit in [use] appliesTo { principal: User, resource: Doc };
`

// crowd makes two sets with a policy for each of many users, which differ, if at all, for one user. An analysis that
// leaves policies out, takes them in batches or remembers its answers must still come to that one.
//
// Users are numbered from 0. The last has no policy.
type crowd struct {
	d      *dice.Dice
	size   int // of the users that have a policy
	names  []string
	test   func(user int) string // holds of that user alone, in the store
	effect ast.Effect
	aimed  []int // the users for whom the sets may differ
}

func crowdPair(d *dice.Dice) Case {
	c := &crowd{d: d, effect: ast.Effect(d.Weighted(7, 3))}
	c.size = [...]int{d.Between(2, 5), d.Between(6, 16), d.Between(17, 70)}[d.Weighted(50, 42, 8)]
	c.names, c.test = lookAlikes(d, c.size+1), c.drawTest()
	change := []func(user int) (before, after []crowdPolicy){c.opposed, c.flipped, c.merged, c.rewritten, c.overlapped}[d.Weighted(5, 2, 4, 4, 3)]
	actions := []string{dice.Pick(d, "action", `action in Action::"use"`, `action == Action::"read"`)}
	if c.size < 10 && d.Chance(40) { // two environments whose queries are nearly the same
		actions = []string{`action == Action::"edit"`, `action == Action::"read"`}
	}
	var texts [2]string
	for _, action := range actions {
		user := dice.Pick(d, c.size-1, c.size-1, d.Below(c.size), c.size)
		c.aimed = append(c.aimed, user)
		before, after := change(user)
		texts[0], texts[1] = texts[0]+c.write(before, action), texts[1]+c.write(after, action)
	}
	if d.Chance(30) {
		slices.Reverse(texts[:])
	}
	return c.caseOf(texts)
}

// lookAlikes returns distinct names, of which the last are one character and what a faulty escape would make of it.
func lookAlikes(d *dice.Dice, count int) []string {
	character := dice.Pick(d, ')', '=', '?', '"', '\\', 'é', '\u2028', '😀')
	misread, _ := strconv.ParseInt(strconv.Itoa(int(character)), 16, 32)
	names := dice.Shuffle(d, []string{
		string(character), string(rune(misread % 0xd800)), string(character&0x7f | 0x100), fmt.Sprintf(`\u{%x}`, character), string([]rune{character, character}),
	})
	for len(names) < count {
		names = slices.Insert(names, 0, fmt.Sprint("other", len(names)))
	}
	return names[:count]
}

func (c *crowd) drawTest() func(user int) string {
	return dice.Pick(c.d,
		func(user int) string { return fmt.Sprint("principal.f0 == ", user) },
		func(user int) string { return fmt.Sprintf("(%d <= principal.f0 && principal.f0 < %d)", user, user+1) },
		func(user int) string { return "principal == " + crowdUID("User", user).String() },
		func(user int) string { return "principal.name == " + value.Quote(c.names[user]) },
		dice.Pick(c.d,
			func(user int) string { return "principal in " + crowdUID("Team", user).String() },
			func(user int) string { return fmt.Sprintf("principal.codes.contains(%d)", user) }))
}

func crowdUID(entityType string, number int) value.EntityUID {
	return value.EntityUID{Type: entityType, ID: fmt.Sprint(strings.ToLower(entityType), number+1)}
}

type crowdPolicy struct {
	effect ast.Effect
	test   string
}

func (c *crowd) each() (policies []crowdPolicy) {
	for user := range c.size {
		policies = append(policies, crowdPolicy{c.effect, c.test(user)})
	}
	return policies
}

func (c *crowd) opposite() ast.Effect { return ast.Permit + ast.Forbid - c.effect }

// opposed adds a policy with the other effect, which meets one of the rest or none, or else all and much besides.
func (c *crowd) opposed(user int) (before, after []crowdPolicy) {
	return c.each(), append(c.each(), crowdPolicy{c.opposite(), dice.Pick(c.d, c.test(user), c.test(user), "principal.age == 5")})
}

// flipped changes only an effect.
func (c *crowd) flipped(user int) (before, after []crowdPolicy) {
	after = c.each()
	after[user%c.size].effect = c.opposite()
	return c.each(), after
}

// merged puts one policy in the place of them all. It may miss a user, or take in more.
func (c *crowd) merged(user int) (before, after []crowdPolicy) {
	var tests []string
	for other := range c.size {
		tests = append(tests, c.test(other))
	}
	before = c.each()
	switch c.d.Weighted(2, 4, 1) {
	case 1:
		before = slices.Delete(before, user%c.size, user%c.size+1)
	case 2:
		tests = append(tests, "principal.age == 5")
	}
	return before, []crowdPolicy{{c.effect, strings.Join(tests, " || ")}}
}

// rewritten adds a condition that is always true to many policies. In one it may be false or fail, at the users' age.
func (c *crowd) rewritten(user int) (before, after []crowdPolicy) {
	after = c.each()
	for other := dice.Pick(c.d, 0, c.size-1, max(c.size-12, 0)); other < c.size; other++ {
		extra := "principal.age < 5 || principal.age > 4"
		if other == user {
			extra = dice.Pick(c.d, "principal.age < 5 || principal.age > 5", "principal.age + 9223372036854775803 == principal.age + 9223372036854775803")
		}
		after[other].test += " && (" + extra + ")"
	}
	return c.each(), after
}

// overlapped adds a test of a name's start and end. One pattern for both misses the name in which the two overlap.
func (c *crowd) overlapped(user int) (before, after []crowdPolicy) {
	name := strings.Join(dice.Some(c.d, c.d.Between(3, 5), []string{"a", "b", "c", "é", "/"}), "")
	letters := []rune(name)
	shared := c.d.Between(1, len(letters)-2)
	start, end := string(letters[:shared+1]), string(letters[shared:])
	c.names[user] = name
	apart := fmt.Sprintf(`principal.name like "%s*" && principal.name like "*%s"`, start, end)
	joined := fmt.Sprintf(`principal.name like "%s*%s"`, start, end)
	if c.d.Chance(25) {
		joined += " || principal.name == " + value.Quote(name)
	}
	return append(c.each(), crowdPolicy{c.effect, apart}), append(c.each(), crowdPolicy{c.effect, joined})
}

// write gives forbids a permit to override.
func (c *crowd) write(policies []crowdPolicy, action string) (text string) {
	for _, p := range policies {
		text += fmt.Sprintf("%s (principal, %s, resource) when { %s };\n", p.effect, action, p.test)
	}
	if c.effect == ast.Forbid {
		text += fmt.Sprintf("permit (principal in Org::\"org1\", %s, resource);\n", action)
	}
	return text
}

func (c *crowd) caseOf(texts [2]string) Case {
	made := Case{SchemaText: crowdSchema, Entities: []ast.Entity{{UID: crowdUID("Org", 0)}, {UID: crowdUID("Doc", 0)}}}
	var errs [3]error
	made.Schema, errs[0] = engine.ParseSchema("schema", []byte(crowdSchema))
	made.Policies.Policies, errs[1] = syntax.ParsePolicies(&source.File{Text: texts[0]})
	made.Other.Policies, errs[2] = syntax.ParsePolicies(&source.File{Text: texts[1]})
	if errs != [3]error{} {
		panic(fmt.Sprint("gen: a crowd does not parse: ", errs))
	}
	for user, name := range c.names {
		number := ast.Literal(value.Long(int64(user)))
		attrs := ast.Record([]string{"age", "codes", "f0", "name"},
			[]*ast.Expr{ast.Literal(value.Long(5)), ast.New(ast.OpSet, number), number, ast.Literal(value.String(name))})
		made.Entities = append(made.Entities,
			ast.Entity{UID: crowdUID("User", user), Attrs: attrs, Parents: []value.EntityUID{crowdUID("Team", user)}},
			ast.Entity{UID: crowdUID("Team", user), Parents: []value.EntityUID{crowdUID("Org", 0)}})
	}
	for _, user := range append(c.aimed, 0) {
		for _, action := range []string{"read", "edit"} {
			made.Requests = append(made.Requests, ast.Request{
				Principal: crowdUID("User", user), Action: value.EntityUID{Type: "Action", ID: action}, Resource: crowdUID("Doc", 0),
			})
		}
	}
	return made
}
