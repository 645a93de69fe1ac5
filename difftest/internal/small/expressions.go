package small

import (
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// The enumerations end at these sizes.
const (
	MaxUntypedSize = 5
	MaxTypedSize   = 6
)

const schemaText = `entity Group in [Group];
entity User in [Group] { b: Bool, n: Long, o?: Long } tags Long;
action act appliesTo { principal: User, resource: Group, context: {
  b: Bool, n: Long, s: String, set: Set<Long>, who: User, o?: Long, time: datetime
} };`

// In the first request each operand that can fail does so, and in the second none does.
var contexts = []string{
	`{b: true, n: 9223372036854775807, s: "a", set: [1], who: User::"absent", time: datetime("2000-01-01")}`,
	`{b: false, n: 0, s: "o", set: [0, 1], who: User::"a", o: 1, time: datetime("1970-01-01")}`,
}

var world = sync.OnceValue(func() gen.Case {
	user, group := value.EntityUID{Type: "User", ID: "a"}, value.EntityUID{Type: "Group", ID: "g"}
	users := []value.EntityUID{user, {Type: "User", ID: "b"}}
	c := withSchemaText(gen.Case{Entities: []ast.Entity{
		{UID: users[1], Attrs: mustParse(`{b: false, n: 0, o: 0}`)},
		{UID: user, Attrs: mustParse(`{b: true, n: 1}`), Tags: mustParse(`{a: 1}`), Parents: []value.EntityUID{group}}, {UID: group},
	}}, schemaText)
	for i, context := range contexts {
		c.Requests = append(c.Requests, ast.Request{Principal: users[i], Action: act, Resource: group, Context: mustParse(context)})
	}
	return c
})

var act = value.EntityUID{Type: "Action", ID: "act"}

// withSchemaText leaves a case without its schema if the engine refuses that. The targets then discard it.
func withSchemaText(c gen.Case, text string) gen.Case {
	if s, err := engine.ParseSchema("schema", []byte(text)); err == nil {
		c.Schema, c.SchemaText = s, text
	}
	return c
}

// spelt gives the forms of a list, in which $ and a letter stand for an operand of that sort, and # and a name for an unknown.
func spelt(forms string) []string {
	operands := strings.NewReplacer("$B", `B::""`, "$L", `L::""`, "$S", `S::""`, "$U", `U::""`, "$G", `G::""`, "$C", `C::""`, "$T", `T::""`, "$D", `D::""`, "$X", `X::""`)
	unknowns := strings.NewReplacer(
		"#most", forFirstUser("9223372036854775807", "0"), "#least", forFirstUser("-9223372036854775808", "1"),
		"#span", forFirstUser(`duration("9223372036854775807ms")`, `duration("0ms")`),
		"#early", forFirstUser(`datetime("1970-01-01").offset(duration("-9223372036854775808ms"))`, `datetime("1970-01-01")`),
	)
	return strings.Split(unknowns.Replace(operands.Replace(forms)), ";")
}

// forFirstUser spells an unknown that reads nothing.
func forFirstUser(value, otherwise string) string {
	return fmt.Sprintf(`(if principal == User::"a" then %s else %s)`, value, otherwise)
}

var untyped = sync.OnceValue(func() *grammar {
	return newGrammar(MaxUntypedSize, map[string][]string{"X": spelt(`
		true; false; 0; 1; 9223372036854775807; "a"; [1]; {n: 1}; User::"absent"; principal; resource; context.b; context.n; context.missing;
		$X && $X; $X || $X; !$X; if $X then $X else $X; $X == $X; $X != $X; $X < $X; $X <= $X; $X > $X; $X >= $X; $X + $X; $X - $X; $X * $X; -$X;
		$X in $X; $X is User; $X is User in $X; $X.n; $X has n; $X.getTag($X); $X.hasTag($X); $X like "a*";
		$X.contains($X); $X.containsAll($X); $X.containsAny($X); $X.isEmpty(); [$X]; [$X, $X]; {n: $X}; decimal($X); $X.isIpv4()`)})
})

// The typed pool has a failing operand for each operator that can fail in a valid policy. Nothing else in it can fail, as
// even a read of the context might.
var typed = sync.OnceValue(func() *grammar {
	return newGrammar(MaxTypedSize, map[string][]string{
		"B": spelt(`true; false; context.b; context.who.b; $B && $B; $B || $B; !$B; $L == $L; $L < $L; $L <= $L; $T < $T; $D < $D; $B == $B;
			if $B then $B else $B; $S == $S; $S like "a*"; $U == $U; $U in $U; $U in $G; $U is User; $U is Group; $U is User in $G; $U has o; $U has n;
			$U has x; $U.b; $U.hasTag($S); $C.contains($L); $C.containsAll($C); $C.containsAny($C); $C == $C; $C.isEmpty()`),
		"L": spelt(`0; 1; context.n; #most + 1; #least - 1; #most * 2; -#least; context.who.n;
			$L + $L; $L - $L; $L * $L; -$L; $U.n; if $B then $L else $L`),
		"S": spelt(`"a"; context.s`),
		"U": spelt(`principal; context.who; User::"a"; if $B then $U else $U`),
		"G": spelt(`resource; Group::"h"`),
		"C": spelt(`context.set; [1]; [$L]; [$L, $L]`),
		"T": spelt(`context.time; datetime("2000-01-01").offset(#span); #early.toDate()`),
		"D": spelt(`duration("0ms"); datetime("2000-01-01").durationSince(#early)`),
	})
})

// Enumeration is cases by their numbers.
type Enumeration struct {
	Count func() int
	Case  func(i int) gen.Case
}

// expressions packs so many of a sort into each case.
func expressions(g func() *grammar, sort string, maxSize, perCase int, put func(*gen.Case, *ast.Expr)) Enumeration {
	total := func() int { return g().upTo(sort, maxSize) }
	return Enumeration{
		Count: func() int { return (total() + perCase - 1) / perCase },
		Case: func(i int) gen.Case {
			c := world()
			for n, end := i*perCase, min((i+1)*perCase, total()); n < end; n++ {
				put(&c, g().nth(sort, n))
			}
			return c
		},
	}
}

func addCondition(c *gen.Case, e *ast.Expr) {
	c.Policies.Policies = append(c.Policies.Policies, &ast.Policy{ID: "policy" + strconv.Itoa(len(c.Policies.Policies)), Conditions: []ast.Condition{{Body: e}}})
}

// The enumerations of expressions.
var (
	// Untyped has every expression, of any type or none, in Exprs.
	Untyped = expressions(untyped, "X", MaxUntypedSize, 64, func(c *gen.Case, e *ast.Expr) { c.Exprs = append(c.Exprs, e) })
	// UntypedPolicies has them as conditions. Those that can be no Boolean are compared with themselves.
	UntypedPolicies = expressions(untyped, "X", MaxUntypedSize, 24, func(c *gen.Case, e *ast.Expr) {
		switch e.Op {
		case ast.OpAdd, ast.OpSub, ast.OpMul, ast.OpNeg, ast.OpGetAttr, ast.OpGetTag, ast.OpSet, ast.OpRecord, ast.OpCall, ast.OpIf:
			addCondition(c, ast.New(ast.OpEq, e, e))
		default:
			addCondition(c, e)
		}
	})
	// Typed has every well-typed condition.
	Typed = expressions(typed, "B", MaxTypedSize, 64, addCondition)
)

// Alternating takes a case from each enumeration in turn, for as long as that has any.
func Alternating(first, second Enumeration) Enumeration {
	return Enumeration{
		Count: func() int { return first.Count() + second.Count() },
		Case: func(i int) gen.Case {
			switch both := min(first.Count(), second.Count()); {
			case i < 2*both:
				return [...]Enumeration{first, second}[i%2].Case(i / 2)
			case first.Count() > both:
				return first.Case(i - both)
			default:
				return second.Case(i - both)
			}
		},
	}
}
