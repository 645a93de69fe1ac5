package symcc_test

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/symcc"
)

func TestAbsentEntities(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	for _, test := range []struct{ first, second, missing string }{
		{ofReaders("permit", "true") + ofReaders("forbid", "principal.age < 18"), adults, `[Reader::"reader1"]`},
		{ofReaders("permit", "principal has age"), ofReaders("permit", "true"), `[Reader::"reader1"]`},
		{ofReaders("permit", `Reader::"ann".age == Reader::"ann".age`), ofReaders("permit", "true"), `[Reader::"ann"]`},
		{ofReaders("permit", "principal has age && principal.mentor has age"), ofReaders("permit", "principal has age"), `[Reader::"reader2"]`},
		{ofReaders("permit", `principal in Club::"chess" && principal has age`), ofReaders("permit", `principal in Club::"chess"`), ""},
	} {
		q := libraryQuestion(t, test.first, test.second)
		if !check(t, analyzer, symcc.Equivalent, q).Holds {
			t.Errorf("these differ with no entity missing:\n%s%s", test.first, test.second)
		}
		q.AbsentEntities = true
		missing := ""
		if found := check(t, analyzer, symcc.Equivalent, q).Counterexample; found != nil {
			missing = fmt.Sprint(found.Missing)
		}
		if missing != test.missing {
			t.Errorf("%q is missing, want %q, for\n%s%s", missing, test.missing, test.first, test.second)
		}
	}
}

func TestCounterexamplesHaveEverydayValues(t *testing.T) {
	s := parseSchema(t, `entity U { at: { opens: datetime } }; action a appliesTo { principal: U, resource: U, context: { now: datetime, m: Long, n: Long } };`)
	for _, condition := range []string{
		`context.now.durationSince(principal.at.opens) == duration("36h")`,
		`context.now.toTime() == duration("9h") && context.now != datetime("1970-01-01T09:00:00Z") && context.now > principal.at.opens`,
		`context.m - context.n == 7 && context.m != 7 && context.n != -7`,
	} {
		found := check(t, newAnalyzer(t, symcc.Options{}), symcc.AlwaysDenies, symcc.Question{Schema: s, Policies: parsePolicies(t, when(condition))}).Counterexample
		text := syntax.PrintExpr(found.Request.Context)
		for _, entity := range found.Entities {
			text += syntax.PrintExpr(entity.Attrs)
		}
		if regexp.MustCompile(`offset|\d{8}|"(0|1[0-8]|2[2-9]|[3-9])\d+-`).MatchString(text) {
			t.Errorf("%s gives %s", condition, text)
		}
	}
}

func doublingSchema(depth int) string {
	text := "type T0 = {v: Long};"
	for i := 1; i <= depth; i++ {
		text += fmt.Sprintf("type T%d = {a: T%d, b: T%[2]d};", i, i-1)
	}
	return text + fmt.Sprintf("entity User {t: T%d, n: Long}; action view appliesTo {principal: User, resource: User};", depth)
}

func TestATypeThatDoubles(t *testing.T) {
	analyzer := newAnalyzer(t, symcc.Options{})
	q := symcc.Question{Schema: parseSchema(t, doublingSchema(40)), Policies: parsePolicies(t, when("principal.n > 1")+when("principal.n > 2"))}
	if findings, _, err := analyzer.Lint(t.Context(), q); err != nil || len(findings) != 1 {
		t.Errorf("where no value need be shown: got %v, %v", findings, err)
	}
	for _, policies := range []string{anyone, when("principal.t == resource.t")} {
		q.Policies = parsePolicies(t, policies)
		if _, err := analyzer.Check(t.Context(), symcc.AlwaysDenies, q); !errors.Is(err, symcc.ErrInexpressible) || !strings.Contains(err.Error(), "10000 parts") {
			t.Errorf("got %v for %s", err, policies)
		}
	}
	q.Schema = parseSchema(t, doublingSchema(6))
	if check(t, analyzer, symcc.AlwaysDenies, q).Holds {
		t.Error("a type within the limit gets a wrong answer")
	}
}

// fixedRechecker gives one script for every question.
type fixedRechecker struct{ script string }

func (r fixedRechecker) Queries(context.Context, symcc.Property, symcc.Question) ([]symcc.Query, error) {
	if r.script == "" {
		return nil, nil
	}
	return []symcc.Query{{Environment: "the only one", Script: "(set-logic ALL)" + r.script + "(check-sat)\n"}}, nil
}

func TestEveryHoldsIsRechecked(t *testing.T) {
	for script, want := range map[string]error{"(assert false)": nil, "(assert true)": symcc.ErrBug, "": symcc.ErrBug} {
		analyzer := newAnalyzer(t, symcc.Options{Rechecker: fixedRechecker{script}})
		wantRechecked := func(what string, rechecked bool, err error) {
			if !errors.Is(err, want) || rechecked != (want == nil) {
				t.Errorf("%s, with %q: got %v, %v", what, script, rechecked, err)
			}
		}
		result, err := analyzer.Check(t.Context(), symcc.Equivalent, libraryQuestion(t, adults, adults))
		wantRechecked("a check of sets", result.Rechecked || result.Holds, err)
		result, err = analyzer.Check(t.Context(), symcc.NeverErrors, libraryQuestion(t, adults, ""))
		wantRechecked("a check of each policy", result.Rechecked || result.Holds, err)
		review, err := analyzer.Review(t.Context(), libraryQuestion(t, adults+seniors, ""))
		wantRechecked("lint", review.Rechecked, err)
		for _, second := range []string{over17, seniors} {
			comparison, err := analyzer.Compare(t.Context(), libraryQuestion(t, adults, second), nil)
			wantRechecked("compare", comparison.Rechecked, err)
		}
		if check(t, analyzer, symcc.Equivalent, libraryQuestion(t, adults, seniors)).Rechecked {
			t.Error("a counterexample is said to be rechecked")
		}
	}
}

// cancelledAfter is a context that is found cancelled once it has been looked at so many times.
type cancelledAfter struct {
	context.Context
	looks *int
}

func (c cancelledAfter) Err() error {
	if *c.looks--; *c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestWritingTestsStopsWithinWorkThatNeedsNoSolver(t *testing.T) {
	q := libraryQuestion(t, ofReaders("permit", "["+strings.Repeat(`"a", `, 100)+`"b"].contains(principal.name)`), "")
	analyzer, looks := newAnalyzer(t, symcc.Options{}), 1<<30
	if _, err := analyzer.Tests(cancelledAfter{t.Context(), &looks}, q); err != nil {
		t.Fatal(err)
	}
	for _, left := range []int{0, 1<<30 - looks - 1} {
		if _, err := analyzer.Tests(cancelledAfter{t.Context(), &left}, q); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}
