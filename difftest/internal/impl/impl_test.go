package impl

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
	"github.com/heartwood-authz/heartwood/internal/adaptertest"
)

func TestMain(m *testing.M) {
	adaptertest.ServeIfAsked(ServeEngine)
	os.Exit(m.Run())
}

func open(t *testing.T, name string) Implementation {
	t.Helper()
	opened, err := Open(t.Context(), name, time.Minute, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = opened.Close() })
	return opened
}

// shorten is for after the start, which a busy machine may make slow.
func shorten(i Implementation) { i.Answerer.(*remote).process.timeout = 300 * time.Millisecond }

func caseWhen(t *testing.T, condition string) gen.Case {
	t.Helper()
	policies, err := engine.ParsePolicies("", []byte("permit (principal, action, resource) when { "+condition+" };"))
	if err != nil {
		t.Fatal(err)
	}
	uid := func(entityType string) value.EntityUID { return value.EntityUID{Type: entityType, ID: "a"} }
	return gen.Case{Policies: policies, Requests: []ast.Request{{Principal: uid("User"), Action: uid("Action"), Resource: uid("User")}}}
}

func parseExpr(t *testing.T, text string) *ast.Expr {
	t.Helper()
	e, err := syntax.ParseExpr(&source.File{Text: text})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func requireAllows(t *testing.T, i Implementation, c gen.Case, form Form) {
	t.Helper()
	if answer, err := i.Authorize(t.Context(), c, form); err != nil || len(answer.Responses) != 1 || !answer.Responses[0].Allowed {
		t.Fatalf("got %+v, %v; want an allow", answer, err)
	}
}

func TestEachAdapterAnswersEachOperation(t *testing.T) {
	const schemaText = `entity User; action a appliesTo { principal: User, resource: User, context: { owner: User, n: Long } };`
	for _, name := range []string{Engine, CedarGo, CedarRust, adaptertest.Impl()} {
		i := open(t, name)
		c := caseWhen(t, "context.owner == principal && context.n == 9007199254740993")
		c.Requests[0].Context = parseExpr(t, `{owner: User::"a", n: 9007199254740993}`)
		c.Schema, _ = engine.ParseSchema("", []byte(schemaText))
		c.SchemaText = schemaText
		requireAllows(t, i, c, Form{})
		requireAllows(t, i, c, Form{JSON: true})
		if answer, err := i.Validate(t.Context(), c); err != nil || !answer.Valid {
			t.Errorf("%s validates: %+v, %v", name, answer, err)
		}

		c.Exprs = []*ast.Expr{parseExpr(t, `[context.n + 1, ip("::1/8")]`), parseExpr(t, "1 + true"), parseExpr(t, `{"a}": "\u{2028}"}`)}
		answer, err := i.Evaluate(t.Context(), c)
		if err != nil {
			t.Fatal(name, err)
		}
		results := answer.Responses[0].Results
		if !results[0].Value.Contains(value.Long(9007199254740994)) || results[1].Error == nil ||
			!results[2].Value.Equal(value.Record(value.Field{Name: "a}", Value: value.String("\u2028")})) {
			t.Errorf("%s evaluates: %+v", name, results)
		}

		for raw, good := range map[gen.Raw]bool{
			{Kind: gen.RawPolicies, Text: "permit (principal, action, resource);"}: true, {Kind: gen.RawPolicies, Text: "permit;"}: false,
			{Kind: gen.RawPoliciesJSON, Text: `{"staticPolicies": "permit (principal, action, resource);"}`}: false,
			{Kind: gen.RawSchema, Text: "entity A;"}:                                                         true, {Kind: gen.RawSchemaJSON, Text: `"entity A;"`}: false,
			{Kind: gen.RawEntities, Text: "[]"}: true, {Kind: gen.RawEntities, Text: `[], "schema": null`}: false,
		} {
			if answer, err := i.Parse(t.Context(), gen.Case{Raw: &raw}); err != nil || answer.Refused == good {
				t.Errorf("%s parses %v: %+v, %v", name, raw, answer, err)
			}
		}
	}
}

func TestAMisbehaviourCostsOneCase(t *testing.T) {
	for fault, want := range map[adaptertest.Fault]Misbehaviour{
		adaptertest.Crashes:        {Crashes, "out of cheese"},
		adaptertest.Hangs:          {Hangs, "no answer"},
		adaptertest.PrintsNonsense: {Nonsense, "DEBUG: matching"},
	} {
		i, ctx := open(t, adaptertest.Impl(fault)), t.Context()
		if fault == adaptertest.Hangs {
			i.Pace = Hurried
		}
		_, err := i.Authorize(ctx, caseWhen(t, `"a" like "*"`), Form{}) // also as its very first case
		if bad, ok := errors.AsType[*Misbehaviour](err); !ok || bad.Kind != want.Kind || !strings.Contains(bad.Detail, want.Detail) {
			t.Errorf("%s: got %v, want %v", fault, err, &want)
		}
		i.Pace = Patient
		requireAllows(t, i, caseWhen(t, "true"), Form{})
	}
}

func TestASecondAnswerIsNotTakenForTheNextCases(t *testing.T) {
	i := open(t, adaptertest.Impl(adaptertest.AnswersTwice))
	requireAllows(t, i, caseWhen(t, `"a" like "*"`), Form{})
	for range 1000 { // the stray line comes a moment after the first
		time.Sleep(10 * time.Millisecond)
		if _, err := i.Authorize(t.Context(), caseWhen(t, "true"), Form{}); err != nil {
			if !strings.Contains(err.Error(), "more than one line") {
				t.Fatal(err)
			}
			return
		}
	}
	t.Fatal("the stray line went unnoticed")
}

func TestWhatNeverAnswersIsAFailureAndNotAFinding(t *testing.T) {
	mute := open(t, adaptertest.Impl(adaptertest.NeverAnswers))
	shorten(mute)
	_, muteErr := mute.Authorize(t.Context(), caseWhen(t, "true"), Form{})
	failures := map[string]error{"answers no case": muteErr}
	_, failures["flush its output"] = Open(t.Context(), adaptertest.Impl(adaptertest.NeverGreets), 200*time.Millisecond, io.Discard)
	for want, name := range map[string]string{
		"not found": "exec:no-such-adapter", `a "name"`: "exec:cat", `"protocol": 1`: `exec:echo '{"protocol": 2, "name": "x"}'; cat`, "no implementation": "exec: ",
	} {
		_, failures[want] = Open(t.Context(), name, time.Minute, io.Discard)
	}
	for want, err := range failures {
		if _, isFinding := errors.AsType[*Misbehaviour](err); err == nil || isFinding || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a failure that says %q", err, want)
		}
	}
}

func TestGapsInAReplyAreNonsense(t *testing.T) {
	c := caseWhen(t, "true")
	c.Exprs = []*ast.Expr{parseExpr(t, "1 + 1")}
	for _, reply := range []string{`{}`, `null`, `{"responses": []}`, `{"responses": [{"decision": "allow"}]}`, `{"responses": [{"results": [{"value": "1 + 1"}]}]}`} {
		i := open(t, `exec:read l; echo '{"protocol": 1, "name": "x"}'; while read -r l; do echo '`+reply+`'; done`)
		i.Answerer.(*remote).process.hasAnswered = true
		_, authorizeErr := i.Authorize(t.Context(), c, Form{})
		_, evaluateErr := i.Evaluate(t.Context(), c)
		_, validateErr := i.Validate(t.Context(), c)
		_, parseErr := i.Parse(t.Context(), gen.Case{Raw: &gen.Raw{Kind: gen.RawPolicies}})
		for _, err := range []error{authorizeErr, evaluateErr, validateErr, parseErr} {
			if bad, ok := errors.AsType[*Misbehaviour](err); !ok || bad.Kind != Nonsense {
				t.Errorf("%s: got %v, want nonsense", reply, err)
			}
		}
	}
}
