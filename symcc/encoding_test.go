package symcc_test

import (
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/symcc"
)

const everything = `
entity Org;
entity Color enum ["red", "green"];
entity Team in [Team, Org, Color, User] { lead: User };
entity User in [Team] { age: Long, boss?: User, team: Team, teams: Set<Team>, ") (assert false": String } tags Team;
type Maybe = { a?: Long, t?: Team };
action group;
action inner in [group];
action view in [inner] appliesTo { principal: User, resource: Team, context: {
	m: Long, n: Long, s: String, t: String, b: Bool, o?: Long,
	color: Color, colors: Set<Color>, palette: Set<Color>, palettes: Set<Set<Color>>, flags: Set<Bool>,
	act: Action, acts: Set<Action>, r: Maybe, q: Maybe, rs: Set<Maybe>,
	ip: ipaddr, net: ipaddr, ips: Set<ipaddr>, price: decimal, at: datetime, since: datetime, span: duration,
}};
namespace Other { action far in [Action::"inner"]; }`

// expand writes context.x as $x.
var expand = strings.NewReplacer("$", "context.", "MAX", "9223372036854775807", "MIN", "-9223372036854775808").Replace

// Each condition can be true, but not together with its second part.
var contradictions = [][2]string{
	{`principal in resource`, `resource in principal`},
	{`Team::"a" in Team::"b"`, `Team::"b" in Team::"a"`},
	{`principal in resource && resource in Org::"o"`, `!(principal in Org::"o")`},
	{`principal in principal.team && principal.team in resource`, `!(principal in resource)`},
	{`principal in resource && resource in principal.teams`, `!(principal in principal.teams)`},
	{`principal.hasTag($s) && principal in principal.getTag($s) && principal.getTag($s) in $colors`, `!(principal in $colors)`},
	{`$r has t && resource in $r.t && $r.t in resource`, `$r has t && $r.t != resource`},
	{`(if $b then resource else principal.team) in principal && principal in resource`, `$b`},
	{`principal.teams.contains(resource) && principal in resource`, `!(principal in principal.teams)`},
	{`principal has boss.boss && principal.boss.boss == principal`, `principal has boss && !(principal.boss has boss)`},
	{`principal.hasTag($s) && !principal.hasTag($t)`, `$s == $t`},
	{`resource.lead == principal && principal.age == 3`, `resource.lead.age == 4`},

	{`$color != Color::"red"`, `$color != Color::"green"`},
	{`!$colors.isEmpty() && !$colors.contains(Color::"red")`, `!$colors.contains(Color::"green")`},
	{`!$palettes.contains($colors) && $palettes.containsAll([[Color::"red"], [Color::"green"], [Color::"red", Color::"green"]])`, `!$colors.isEmpty()`},
	{`!$flags.isEmpty() && !$flags.contains(true)`, `!$flags.contains(false)`},
	{`$colors.containsAll($palette) && !$palette.isEmpty()`, `!$colors.containsAny($palette)`},
	{`principal in $colors && !(principal in Color::"red")`, `!(principal in Color::"green")`},
	{`$act in Action::"inner" && $act != Action::"inner"`, `$act != action`},
	{`!$acts.isEmpty() && !(action in $acts) || $acts.contains(Action::"group")`, `!$acts.contains(Action::"group")`},
	{`Other::Action::"far" in $act && $act != Action::"inner"`, `$act != Action::"group"`},

	{`!($r has a) && !($q has a) && !($r has t) && $r != $q`, `!($q has t)`},
	{`$rs.contains($r) && !$rs.contains($q) && !($r has a) && !($q has a) && !($r has t)`, `!($q has t)`},
	{`[{x: $m, y: $s}].contains({y: "a", x: 1})`, `$m == 2`},
	{`context has o && $o == $m`, `context has o && $o < $m`},

	{`$m < 0`, `$m > 0`},
	{`$m + 1 > $m`, `$m == MAX`},
	{`$m + $n < 0 && $m > 0`, `$n > 0`},
	{`$m - $n > 0 && $n == MIN`, `$m >= 0`},
	{`$m - -1 != 0`, `$m == MAX`},
	{`-$m != 0`, `$m == MIN`},
	{`$m * -1 != 0`, `$m == MIN`},
	{`$m * -2 != 0 && $m >= 4611686018427387904`, `$m != 4611686018427387904`},
	{`$m * 3 != 0 && $m <= -3074457345618258602`, `$m != -3074457345618258602`},
	{`$m * $n != 0 && $m == 4294967296 && $n >= 2147483647`, `$n > 2147483647`},

	{`$s like "a*b" && $s like "*c*"`, `$s == "ab"`},
	{`$s like "\**"`, `$s like "x*"`},
	{`$s like "a*a"`, `$s == "a"`},
	{`$s == "\\u{41}"`, `$s == "A"`},
	{`$s == "\"\"\0\n\u{2ffff}é" && principal[") (assert false"] == "\") (assert false) (\""`, `$s like "*\"\"\"*"`},
	{`$s like "*\\*" && $t like "*\\*" && $s != $t && $s != "\\" && $t != "\\"`, `$s == "a"`},
	{`principal == User::"\u{10ffff}"`, `principal == User::"\u{10fffe}"`},

	{`!$ip.isIpv4()`, `!$ip.isIpv6()`},
	{`$ip.isLoopback() && $ip.isIpv6()`, `$ip != ip("::1")`},
	{`$ip.isMulticast() && $ip.isIpv4()`, `!$ip.isInRange(ip("224.0.0.0/3"))`},
	{`$ip.isInRange($net) && $net.isInRange(ip("10.1.2.3/8"))`, `!$ip.isInRange(ip("10.0.0.0/8"))`},
	{`$ips.contains($ip) && $ip.isInRange(ip("1.2.3.4"))`, `!$ips.contains(ip("1.2.3.4/32"))`},
	{`ip("0.0.0.0/0").isInRange($net) && $net != ip("0.0.0.0/0")`, `!ip("9.9.9.9").isInRange($net)`},
	{`$ip.isInRange(ip("::/0"))`, `$ip.isIpv4()`},
	{`$price.lessThan(decimal("0.0"))`, `$price.greaterThan(decimal("-0.0001"))`},
	{`$at < datetime("1970-01-01") && $at.toTime() > duration("23h")`, `$at.toTime() >= duration("1d")`},
	{`$at.toDate() == datetime("1969-12-31")`, `$at >= datetime("1970-01-01")`},
	{`$at.toDate() < datetime("0000-01-01")`, `$at.durationSince(datetime("1970-01-01")).toMilliseconds() == MIN`},
	{`$at.offset($span) > $since`, `$span == duration("0s") && $at == $since`},
	{`$span.toHours() == 0 && $span < duration("-59m")`, `$span <= duration("-1h")`},
	{`$span.toMinutes() == 1`, `$span < duration("1m")`},
	{`$span.toSeconds() == -9223372036854775`, `$span.toMilliseconds() > -9223372036854775000`},
}

// Check replays each counterexample, so each condition that it finds satisfiable tests decoding too.
func TestEncodingIsExact(t *testing.T) {
	analyzer, s := newAnalyzer(t, symcc.Options{}), parseSchema(t, everything)
	for _, parts := range contradictions {
		t.Run(parts[0], func(t *testing.T) {
			possible := symcc.Question{Schema: s, Policies: parsePolicies(t, when(expand(parts[0])))}
			found := check(t, analyzer, symcc.NeverMatches, possible).Counterexample
			if found == nil {
				t.Fatal("it was found never to match")
			}
			if outcomes, err := analyzer.Evaluate(t.Context(), possible, found.Input); err != nil || !outcomes[0].Matches {
				t.Errorf("pinned to its own counterexample, it gives %v, %v", outcomes, err)
			}
			impossible := symcc.Question{Schema: s, Policies: parsePolicies(t, when(expand("("+parts[0]+") && ("+parts[1]+")")))}
			if !check(t, analyzer, symcc.NeverMatches, impossible).Holds {
				t.Errorf("it was found to match together with %s", parts[1])
			}
		})
	}
}

func TestOnlyEvaluatedOperandsFail(t *testing.T) {
	analyzer, s := newAnalyzer(t, symcc.Options{}), parseSchema(t, everything)
	for condition, safe := range map[string]bool{
		`$m + 1 > 0`:                                   false,
		`$m < MAX && $m + 1 > 0`:                       true,
		`$m == MAX || $m + 1 > 0`:                      true,
		`$m + 1 > 0 || true`:                           false,
		`if $m == MIN then true else -$m > 0`:          true,
		`if -$m > 0 then true else true`:               false,
		`{a: $m * 2, b: true}.b`:                       false,
		`{a: $m * 2} has b`:                            false,
		`[$m - 1].isEmpty()`:                           false,
		`$at.toDate() == $at`:                          false,
		`$at.toTime() == $span`:                        true,
		`context has o && $o > 0`:                      true,
		`principal has boss.boss || User::"x".age > 0`: true,
		`principal is Team in (if -$m > 0 then resource else resource)`: true,
		`principal is User in (if -$m > 0 then resource else resource)`: false,
	} {
		q := symcc.Question{Schema: s, Policies: parsePolicies(t, when(expand(condition)))}
		if holds := check(t, analyzer, symcc.NeverErrors, q).Holds; holds != safe {
			t.Errorf("never-errors is %v of %s", holds, condition)
		}
	}
}

// The model must give a value even to what lies behind a guard that is false.
func TestCounterexampleWithAnAbsentAttribute(t *testing.T) {
	policies := when(expand(`!($r has t && $r.t.lead == principal)`))
	found := check(t, newAnalyzer(t, symcc.Options{}), symcc.AlwaysDenies, symcc.Question{Schema: parseSchema(t, everything), Policies: parsePolicies(t, policies)})
	if found.Holds {
		t.Error("it was found never to match")
	}
}
