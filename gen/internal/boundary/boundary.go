// Package boundary applies every operator to every value, and every pair of values, of a fixed pool.
package boundary

import (
	"math"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
)

var (
	user   = value.EntityUID{Type: "User", ID: "a"}
	team   = value.EntityUID{Type: "Group", ID: "a"}
	org    = value.EntityUID{Type: "App::Group", ID: "a"}
	absent = value.EntityUID{Type: "User", ID: ""}
	action = value.EntityUID{Type: "Action", ID: "a"}
)

func long(n int64) *ast.Expr               { return ast.Literal(value.Long(n)) }
func text(s string) *ast.Expr              { return ast.Literal(value.String(s)) }
func entity(uid value.EntityUID) *ast.Expr { return ast.Literal(value.Entity(uid)) }
func set(elements ...*ast.Expr) *ast.Expr  { return ast.New(ast.OpSet, elements...) }
func call(name, arg string) *ast.Expr      { return ast.Call(name, text(arg)) }

func record(names string, values ...*ast.Expr) *ast.Expr {
	e := ast.Record(nil, values)
	for _, name := range names {
		e.Names = append(e.Names, string(name))
	}
	return e
}

var (
	longest, shortest = call("duration", "9223372036854775807ms"), call("duration", "-9223372036854775808ms")
	epoch             = call("datetime", "1970-01-01")

	pool = []*ast.Expr{
		ast.Literal(value.Bool(false)), ast.Literal(value.Bool(true)),

		long(0), long(1), long(-1), long(2), long(-2), long(math.MaxInt64), long(math.MaxInt64 - 1), long(math.MinInt64), long(math.MinInt64 + 1),
		long(1 << 32), long(-1 << 31), long(1 << 62), long(3037000500),

		text(""), text("a"), text("A"), text("a*😀"),

		entity(user), entity(team), entity(org), entity(absent), entity(action),

		set(), set(set()), set(long(1)), set(long(1), long(0), long(1)), set(long(0), long(1)), set(text("a"), ast.Literal(value.Bool(true))),
		set(entity(absent), entity(org)), set(entity(user), long(1)), set(record("")),

		record(""), record("a", long(1)), record("ab", long(1), long(0)), record("ba", long(0), long(1)), record("a", record("a", long(0))),

		call("decimal", "0.0"), call("decimal", "-0.0"), call("decimal", "0.0001"), call("decimal", "-0.0001"),
		call("decimal", "922337203685477.5807"), call("decimal", "-922337203685477.5808"),

		call("ip", "0.0.0.0/0"), call("ip", "127.0.0.1"), call("ip", "127.0.0.1/8"), call("ip", "127.0.0.0/7"), call("ip", "224.0.0.0/4"),
		call("ip", "::/0"), call("ip", "::1"), call("ip", "::ffff:7f00:1"), call("ip", "ff00::/8"),

		epoch, call("datetime", "1970-01-01T00:00:00.001Z"), call("datetime", "1969-12-31T23:59:59.999Z"), call("datetime", "1970-01-01T23:59:00+2359"),
		ast.Call("offset", epoch, longest), ast.Call("offset", epoch, shortest),

		call("duration", "0ms"), call("duration", "1ms"), call("duration", "-1ms"), call("duration", "-1d"), longest, shortest,
	}

	binaries = binaryForms()
)

func binaryForms() []*ast.Expr {
	forms := []*ast.Expr{ast.Is(nil, user.Type)}
	for _, op := range []ast.Op{
		ast.OpAnd, ast.OpOr, ast.OpEq, ast.OpNotEq, ast.OpLess, ast.OpLessEq, ast.OpGreater, ast.OpGreaterEq, ast.OpAdd, ast.OpSub, ast.OpMul,
		ast.OpIn, ast.OpContains, ast.OpContainsAll, ast.OpContainsAny, ast.OpGetTag, ast.OpHasTag, ast.OpSet,
	} {
		forms = append(forms, ast.New(op))
	}
	for _, name := range []string{"lessThan", "lessThanOrEqual", "greaterThan", "greaterThanOrEqual", "isInRange", "offset", "durationSince"} {
		forms = append(forms, ast.Call(name))
	}
	return forms
}

func unaries(e *ast.Expr) []*ast.Expr {
	all := []*ast.Expr{
		e, ast.New(ast.OpNot, e), ast.New(ast.OpNeg, e), ast.New(ast.OpIsEmpty, e), ast.New(ast.OpIf, e, long(1), long(0)), record("a", e),
		ast.GetAttr(e, "a"), ast.GetAttr(e, "b"), ast.Has(e, "a"), ast.Has(e, "b"), ast.Has(e, "a", "a"), ast.Has(e, "b", "a"),
		ast.Is(e, user.Type), ast.Is(e, team.Type), ast.Is(e, org.Type),
	}
	for _, pattern := range []ast.Pattern{{""}, {"", ""}, {"a"}, {"a", ""}, {"a", "a"}, {"", "*", ""}, {"", "😀"}} {
		all = append(all, ast.Like(e, pattern))
	}
	for _, name := range []string{
		"ip", "decimal", "datetime", "duration", "isIpv4", "isIpv6", "isLoopback", "isMulticast",
		"toDate", "toTime", "toDays", "toHours", "toMinutes", "toSeconds", "toMilliseconds",
	} {
		all = append(all, ast.Call(name, e))
	}
	return all
}

// withoutLiterals applies each binary operator to one attribute twice, and seeks records that hold it in the set context.s.
func withoutLiterals(e *ast.Expr) (all []*ast.Expr) {
	for _, form := range binaries {
		all = append(all, form.WithArgs(e, e))
	}
	records, missing := ast.GetAttr(ast.New(ast.OpContext), "s"), ast.GetAttr(ast.New(ast.OpContext), "missing")
	for _, sought := range []*ast.Expr{record("a", e), record("b", e), record("ba", e, long(1)), record("ab", e, e), record("a", missing)} {
		all = append(all, ast.New(ast.OpContains, records, sought))
	}
	return all
}

// Entities returns the store that the pool refers to.
func Entities() []ast.Entity {
	return []ast.Entity{
		{UID: user, Attrs: record("a", entity(user)), Tags: record("A", long(1)), Parents: []value.EntityUID{team}},
		{UID: team, Tags: record("a", long(0)), Parents: []value.EntityUID{org}},
		{UID: org, Attrs: record("b", entity(absent))},
		{UID: action},
	}
}

// Count is the number of rows: for each value, one with the unary operators and two for each binary one.
func Count() int { return len(pool) * (1 + 2*len(binaries)) }

// Row returns the expressions that apply one binary operator to one value and each other, or all unary operators
// to one value. A row has the value as a literal or reads it from the request, since an implementation may
// work out at one time what it knows beforehand, and at another what it does not.
func Row(i int) (ast.Request, []*ast.Expr) {
	operand, kind := pool[i%len(pool)], i/len(pool)
	request := ast.Request{Principal: user, Action: action, Resource: team, Context: record("x", operand)}
	unknown := ast.GetAttr(ast.New(ast.OpContext), "x")
	if kind == 2*len(binaries) {
		request.Context = record("xs", operand, set(record("a", operand), record("ab", long(1), operand)))
		return request, slices.Concat(unaries(operand), unaries(unknown), withoutLiterals(unknown))
	}
	var exprs []*ast.Expr
	for _, other := range pool {
		if form := binaries[kind/2]; kind%2 == 0 {
			exprs = append(exprs, form.WithArgs(operand, other))
		} else {
			exprs = append(exprs, form.WithArgs(unknown, other), form.WithArgs(other, unknown))
		}
	}
	return request, exprs
}
