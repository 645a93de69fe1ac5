package proved_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/proved"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/internal/cvc5"
	"github.com/heartwood-authz/heartwood/symcc"
)

const shop = `
	entity Team in [Team];
	entity Size enum ["S", "M", "S"];
	entity Clerk in [Team] { suspended: Bool, team: Team, size: Size, nick?: String } tags Long;
	entity Order;
	action read;
	action view, refund in [read] appliesTo {
		principal: Clerk, resource: Order,
		context: { n: Long, text: String, from: ipaddr, at: datetime, teams: Set<Team> },
	};`

func when(condition string) string {
	return "permit(principal, action, resource) when { " + condition + " };\n"
}

func policies(t *testing.T, text string) ast.PolicySet {
	t.Helper()
	set, err := engine.ParsePolicies("policies", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func question(t *testing.T, first, second string) symcc.Question {
	t.Helper()
	s, err := engine.ParseSchema("schema", []byte(shop))
	if err != nil {
		t.Fatal(err)
	}
	return symcc.Question{Schema: s, Policies: policies(t, first), Other: policies(t, second)}
}

func start(t *testing.T) *proved.Compiler {
	t.Helper()
	compiler, err := proved.Start(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = compiler.Close() }) // it has already ended with the test's context
	return compiler
}

func analyzerWith(t *testing.T, rechecker symcc.Rechecker) *symcc.Analyzer {
	t.Helper()
	solver, err := cvc5.Ensure(t.Context(), t.Output())
	if err != nil {
		t.Fatal(err)
	}
	analyzer := symcc.New(symcc.Options{Solver: solver, Rechecker: rechecker})
	t.Cleanup(analyzer.Close)
	return analyzer
}

// asIfItHeld has the proved compiler recheck a question of its own, whatever symcc found to hold.
type asIfItHeld struct {
	*proved.Compiler

	property symcc.Property
	question symcc.Question
}

func (r *asIfItHeld) Queries(ctx context.Context, _ symcc.Property, _ symcc.Question) ([]symcc.Query, error) {
	return r.Compiler.Queries(ctx, r.property, r.question)
}

func TestTheRecheckConfirmsWhatHoldsAndNothingElse(t *testing.T) {
	const all, unlessSuspended = "permit(principal, action, resource);", "forbid(principal, action, resource) when { principal.suspended };"
	rechecker := &asIfItHeld{Compiler: start(t)}
	analyzer := analyzerWith(t, rechecker)
	for _, c := range []struct {
		property      symcc.Property
		first, second string
		absent, holds bool
	}{
		{symcc.Equivalent, all + unlessSuspended, when(`!principal.suspended`), false, true},
		{symcc.Equivalent, all + unlessSuspended, when(`!principal.suspended`), true, false},
		{symcc.NeverErrors, when(`principal.suspended`), "", false, true},
		{symcc.NeverErrors, when(`principal.suspended`), "", true, false},
		{symcc.NeverErrors, when(`context.n < 0 && context.n + 1 <= 0`), "", false, true},
		{symcc.NeverErrors, when(`true`) + when(`-context.n > 0`), "", false, false},
		{symcc.AlwaysMatches, when(`context.n <= 9223372036854775807`) + when(`action in Action::"read"`), "", false, true},
		{symcc.AlwaysMatches, when(`[Size::"S", Size::"M"].contains(principal.size)`), "", false, true},
		{symcc.AlwaysMatches, when(`principal has suspended`), "", true, false},
		{symcc.NeverMatches, when(`Team::"a" in Team::"b" && Team::"b" in Team::"a"`), "", false, true},
		{symcc.NeverMatches, when(`principal has nick && principal.nick like "\"*\\"`), "", false, false},
		{symcc.MatchesImplies, when(`principal in principal.team && principal.team in context.teams`), when(`principal in context.teams`), true, true},
		{symcc.MatchesImplies, when(`principal in context.teams`), when(`principal.team in context.teams`), false, false},
		{symcc.MatchesEquivalent, when(`context.from.isLoopback() && context.from.isIpv4()`), when(`context.from.isInRange(ip("127.0.0.0/8"))`), false, true},
		{symcc.MatchesDisjoint, when(`context.text == "\\u{41}"`), when(`context.text == "A"`), false, true},
		{symcc.MatchesDisjoint, when(`principal.hasTag("a") && principal.getTag("a") > 1`), when(`principal.hasTag(context.text) && principal.getTag(context.text) < 1`), false, false},
		{symcc.AlwaysAllows, when(`context.n < 1`) + when(`context.n > 0`), "", false, true},
		{symcc.AlwaysDenies, when(`principal.suspended`) + unlessSuspended, "", true, true},
		{symcc.Implies, when(`{a: context.n, b: [1]} == {a: 2, b: [1, 1]}`), when(`context.n == 2`), false, true},
		{symcc.Implies, all, when(`action == Action::"view"`), false, false},
		{symcc.Disjoint, when(`context.at < datetime("2020-01-01")`), when(`context.at.offset(duration("-1ms")) >= datetime("2020-01-01")`), false, true},
	} {
		rechecker.property, rechecker.question = c.property, question(t, c.first, c.second)
		rechecker.question.AbsentEntities = c.absent
		result, err := analyzer.Check(t.Context(), symcc.AlwaysAllows, question(t, all, ""))
		if c.holds && (err != nil || !result.Rechecked) || !c.holds && (!errors.Is(err, symcc.ErrBug) || !strings.Contains(err.Error(), "refutes")) {
			t.Errorf("%+v: rechecked is %v, with the error %v", c, result.Rechecked, err)
		}
	}
}

func TestLeanListsTheEnvironmentsAndLinks(t *testing.T) {
	compiler := start(t)
	q := question(t, `@id("t") permit(principal in ?principal, action, resource);`, `permit(principal in Team::"a", action, resource);`)
	q.Policies.Links = []ast.Link{{TemplateID: q.Policies.Policies[0].ID, ID: "l", Principal: &value.EntityUID{Type: "Team", ID: "a"}}}
	result, err := analyzerWith(t, compiler).Check(t.Context(), symcc.MatchesEquivalent, q)
	if err != nil || !result.Rechecked {
		t.Errorf("a link is not confirmed to be the policy that it makes: %v", err)
	}
	queries, err := compiler.Queries(t.Context(), symcc.Equivalent, q)
	if err != nil || len(queries) != 2 {
		t.Errorf("%d queries for two environments: %v", len(queries), err)
	}
	q.Action = value.EntityUID{Type: "Action", ID: "refund"}
	queries, err = compiler.Queries(t.Context(), symcc.Equivalent, q)
	if want := "principal `Clerk`, action `Action::\"refund\"`, resource `Order`"; err != nil || len(queries) != 1 || queries[0].Environment != want {
		t.Errorf("narrowed to one action: %+v, %v", queries, err)
	}
}

func TestBadQuestionsGetNoQuery(t *testing.T) {
	compiler := start(t)
	for _, c := range []struct {
		property      symcc.Property
		first, second string
		is            error
		says          string
	}{
		{symcc.AlwaysDenies, when(`principal.nick == "x"`), "", symcc.ErrInvalid, "does not validate"},
		{symcc.AlwaysDenies, when(`context.text == "\u{30000}"`), "", symcc.ErrInexpressible, "U+2FFFF"},
		{symcc.AlwaysDenies, when(`context.text like "*\u{10ffff}"`), "", symcc.ErrInexpressible, "U+2FFFF"},
		{symcc.AlwaysDenies, when(`true`), when(`true`), nil, "number of policies"},
		{symcc.MatchesImplies, when(`true`) + when(`false`), when(`true`), nil, "number of policies"},
		{"sometimes", when(`true`), "", nil, "no such property"},
	} {
		queries, err := compiler.Queries(t.Context(), c.property, question(t, c.first, c.second))
		if err == nil || queries != nil || !strings.Contains(err.Error(), c.says) || c.is != nil && !errors.Is(err, c.is) {
			t.Errorf("%+v: %v, %v", c, queries, err)
		}
	}
	if _, err := compiler.Queries(t.Context(), symcc.AlwaysDenies, symcc.Question{}); err == nil {
		t.Error("a question without a schema is compiled")
	}
	doubling := "type T0 = Long; entity A { a: T60 }; action a appliesTo { principal: A, resource: A };"
	for level := range 60 {
		doubling += fmt.Sprintf("type T%d = { l: T%d, r: T%[2]d };", level+1, level)
	}
	s, err := engine.ParseSchema("schema", []byte(doubling))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := compiler.Queries(t.Context(), symcc.AlwaysDenies, symcc.Question{Schema: s}); !errors.Is(err, symcc.ErrInexpressible) {
		t.Errorf("a type with 2^60 parts: %v", err)
	}
}
