package mutate

import "strings"

func lines(text string) []string { return strings.Split(strings.TrimSpace(text), "\n") }

var doubtfulNames = strings.Fields(`größe é _ __ __cedar__ a-b a$ 1a Action principal context permit when Set Long String Bool Boolean Record Entity
	Extension EntityOrCommon ipaddr entity action type namespace tags enum appliesTo A::B __cedar::Long A::__cedar A::if ::A`)

var cedarEscapes = append(strings.Fields(`\a \b \f \v \e \/ \* \\* \' \? \0 \00 \1 \101 \x \x4 \x41 \x7f \x80 \xff \xg0 \X41 \x2a \u \u0041 \U00000041
	\u{} \u{0} \u{2a} \u{41 \u{000041} \u{0000041} \u{4_1} \u{_41} \u{41_} \u{+41} \u{g} \u{d7ff} \u{d800} \u{dfff} \u{10ffff} \u{110000} \u{ffffffff} \N \ " \é`),
	"\n", "\r", "\r\n", "\t", "\x00", "\\\n", "\\\n  ", "\\\r\n", `\ `, `\u{ 41}`, "\u202e", "\ufeff")

var strayTokens = append(strings.Fields(`, , , ; ; : :: . ( ) [ ] { } @ ? = < > " ' # \ /* */ /**/ // $ ~ ^ 0 "" a`), "\x00", "\ufeff", "\u200b", "\u0085", "\u3000", "\x1c", "`")

// Policies is the language of policies. Each phrase is an operand and an operator, to go before an expression.
var Policies = &Language{
	words: append(strings.Fields(`permit forbid when unless principal action resource context ?principal ?resource ?action ?context ?x if then else
		true false in is has like == != <= >= && || ! - + * / % & | => <> === and not null contains isEmpty ip A::"a" Action::"a" 1.5 0x1 1_0
		9223372036854775807 9223372036854775808 18446744073709551616`), strayTokens...),
	before:  []string{"{", "&&", "||", "if"},
	escapes: cedarEscapes,
	phrases: suffixed(" ||", lines(`
!!!!true
!!!!!true
----1
-----1
-----a
!-1
-!true
!(!!!!true)
+1
1 - - 1
1 -1
9223372036854775807
9223372036854775808
-9223372036854775808
- 9223372036854775808
--9223372036854775808
-(9223372036854775808)
-9223372036854775809
1 - 9223372036854775808
-9223372036854775808.a
-9223372036854775808["a"]
18446744073709551617
000000000000000000000001
1e3
1.a
1 / 2
1 % 2
1 < 2 < 3
1 == 2 == 3
1 = 1
1 < 2 == true
1 in 2 in 3
context has a == true
context has a has b
context has a.b.c
context has a."b"
context has "a".b
context has "a.b"
context has a["b"]
context has (a)
context has a.if
context has if
context has true
context has __cedar
context has principal
context has principal.context
context has 1
context has -a
context has a + 1
context has a::b
context has a()
context.if
context.true
context.__cedar
context.principal
context.a::b
context."a"
context[a]
context[1]
context[("a")]
context["a", "b"]
context["a"]()
context[]
context()
context.a()
"a" like "\*"
"a" like ("a")
"a" like context
"a" like "a" like "a"
"a" like 1
"a" like "a".b
"\*" == ""
"a" "b"
'a'
principal is A
principal is A::B in resource
principal is (A)
principal is "A"
principal is A::"a"
principal is A is A
principal is A in resource in resource
principal in resource is A
principal is A == true
principal is principal
principal is true
principal is __cedar
principal is A.b
A
A::B
A::"a"::"b"
A :: "a"
A::{a: 1}
principal::"a"
if::"a"
true::"a"
__cedar::"a"
A::__cedar::B::"a"
::A::"a"
?principal
principal == ?resource
[,]
[1,]
[1,,]
[,1]
{,}
{a: 1,}
{a: 1, a: 1}
{a: 1, "\x61": 2}
{if: 1}
{true: 1}
{in: 1}
{principal: 1}
{__cedar: 1}
{1: 1}
{("a"): 1}
{A::b: 1}
{a}
{a.b: 1}
()
(1,)
[].contains()
[].contains(1, 2)
[].contains(1,)
[].containsAll()
[].containsAny([], [])
[].isEmpty(1)
[].isEmpty(,)
[].isEmpty
principal.getTag()
principal.hasTag("a", "b")
contains([], 1)
isEmpty([])
isIpv4(ip("::"))
lessThan(1, 2)
"::".ip()
"1.0".decimal()
ip()
ip("a", "b")
ip("::",)
ip
ip("::")("::")
(ip)("::")
A::ip("::")
ipaddr("::")
unknown("a")
nothing(1)
ip("::").isIpv4(1)
ip("::").isInRange()
ip("::").isIPv4()
if true then true
1 + if true then 1 else 2
!if true then true else true
true && if true then true else true
if if true then true else true then true else true
True`)),
}

func suffixed(suffix string, phrases []string) []string {
	for i := range phrases {
		phrases[i] += suffix
	}
	return phrases
}

// Schemas is the language of schemas. Each phrase is declarations.
var Schemas = &Language{
	words: append(strings.Fields(`entity action type namespace in enum tags appliesTo principal resource context attributes Set Long String Bool
		Boolean ipaddr ip __cedar Action {} [] Set<Long> @doc`), strayTokens...),
	before:  []string{";"},
	escapes: cedarEscapes,
	phrases: lines(`
entity X, X;
entity X, Y,;
entity X; entity X;
entity Action;
entity __cedar;
entity if;
entity Set; entity X { a: Set, b: Set<Set> };
entity X::Y;
entity "X";
entity X in [];
entity X in [X,];
entity X in [X, X];
entity X in [Nothing];
entity X in [Action];
entity X = {};
entity X =;
entity X { a: Long, a: Long };
entity X { a: Long, "a"?: String };
entity X { if: Long };
entity X { __cedar: Long };
entity X { a: Action };
entity X { a: Boolean };
entity X { a: ip };
entity X { a: Set<> };
entity X { a: Set<Long, Long> };
entity X { a: __cedar::Nothing };
entity X { a: __cedar::Set<Long> };
entity X { , };
entity X tags Long tags Long;
entity X tags {};
entity X tags Long {};
entity X enum [];
entity X enum ["a", "a"];
entity X enum ["a",];
entity X enum [a];
entity X in [X] enum ["a"];
entity X enum ["a"] {};
entity X enum ["a"] tags Long;
entity X enum ["a"]; entity Y in X;
type X = X;
type X = Set<X>;
type X = { a?: Y }; type Y = X;
type X = Long; type X = Long;
type X = Long; entity X;
type X = Long; entity Y in [X];
type X = {}; entity Y X;
type X = {}; entity Y = X;
type X = Nothing;
type X, Y = Long;
type Long = String;
type Bool = Long;
type Boolean = Long;
type Set = Long;
type Record = Long;
type Entity = Long;
type Extension = Long;
type ipaddr = Long;
type decimal = decimal;
type Action = Long;
action x, x;
action x; action "x";
action if;
action "__cedar";
action x in x;
action x in [y]; action y in [x];
action x in [];
action y; action x in [y,];
action y; action x in [y, y];
action x in [nothing];
entity X; action x in [X::"a"];
action x attributes {};
action x appliesTo {};
entity X; action x appliesTo { principal: X };
entity X; action x appliesTo { resource: X };
entity X; action x appliesTo { principal: [], resource: X };
entity X; action x appliesTo { principal: X, resource: [] };
entity X; action x appliesTo { principal: [X, X], resource: X };
entity X; action x appliesTo { principal: X, principal: X, resource: X };
entity X; action x appliesTo { principal: X, resource: X, context: {}, context: {} };
entity X; action x appliesTo { principal: X, resource: X, context: X };
entity X; action x appliesTo { principal: X, resource: X, context: Long };
entity X; action x appliesTo { principal: X, resource: X, context: Set<{}> };
entity X; action x appliesTo { principal: X, resource: X, action: X };
entity X; action x appliesTo { principal: Action, resource: X };
entity X; type Y = X; action x appliesTo { principal: Y, resource: X };
entity X; type Y = Long; action x appliesTo { principal: X, resource: X, context: Y };
namespace N {}
namespace N {};
namespace N {} namespace N {}
namespace N { namespace M {} }
namespace {}
namespace __cedar {}
namespace N::__cedar { entity X; }
namespace N::if {}
entity X; namespace N { entity X; }
entity X; namespace N { type X = Long; }
type X = Long; namespace N { entity X; }
action x; namespace N { action x; }
action x; namespace N::M { action "x", y; }
namespace N { action x; } action y, x;
type X = Long; namespace N { type X = Long; }
namespace N { action x in y; action y in z; action z in x; }
namespace N { action x in M::Action::"y"; } namespace M { action y in N::Action::"x"; }
action y; namespace N { action x in [y]; }
namespace N { entity X; } entity Y in X;
namespace N { entity X in M::Y; } namespace N::M { entity Y; }
@a @a entity X;
@a("1") @b entity X;
@a() entity X;
@a(1) entity X;
entity X { @a @a b: Long };`),
}

// JSONText is the language of JSON, whatever it holds.
var JSONText = &Language{
	words:   append(strings.Fields(`null true false True NaN -0 01 1. .5 1e0 +1 {} []`), strayTokens...),
	before:  []string{"{", ","},
	phrases: []string{`"a": 1,`, `"": null,`, `a: 1,`, `'a': 1,`, ",", "/* a */"},
	escapes: append(strings.Fields(`\a \v \0 \' \x41 \u{41} \u41 \u004g \U0041 \u0000 \/ \ud83d\ude00 \ "`), "\n", "\t", "\x00", "\x1f", "\x7f"),
}
