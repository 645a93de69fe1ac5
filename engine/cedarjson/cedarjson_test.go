package cedarjson_test

import (
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
)

func file(text string) *source.File { return &source.File{Name: "f", Text: text} }

func TestASchemaDecidesWhatAnObjectMeans(t *testing.T) {
	s, err := engine.ParseSchema("s", []byte(`entity A; action a appliesTo { principal: A, resource: A,
		context: { e?: A, r?: { type: String, id: String }, t?: Set<datetime> } };`))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ json, plain, typed string }{
		{`{"e":{"type":"A","id":"x"}}`, `{e: {type: "A", id: "x"}}`, `{e: A::"x"}`},
		{`{"r":{"type":"A","id":"x"}}`, `{r: {type: "A", id: "x"}}`, `{r: {type: "A", id: "x"}}`},
		{`{"e":{"__entity":{"type":"A","id":"x"}}}`, `{e: A::"x"}`, `{e: A::"x"}`},
		{`{"e":{"__entity":{"type":"A","id":"x"},"n":1}}`, `{e: {__entity: {type: "A", id: "x"}, n: 1}}`, `{e: A::"x"}`},
		{`{"t":["2020-01-01"]}`, `{t: ["2020-01-01"]}`, `{t: [datetime("2020-01-01")]}`},
		{`{"t":[{"fn":"offset","args":["2020-01-01","1h"]}]}`, `{t: [{fn: "offset", args: ["2020-01-01", "1h"]}]}`, `{t: [datetime("2020-01-01").offset(duration("1h"))]}`},
	} {
		action := value.EntityUID{Type: "Action", ID: "a"}
		plain, plainErr := cedarjson.ParseContext(file(c.json), nil, action)
		typed, typedErr := cedarjson.ParseContext(file(c.json), s, action)
		if plainErr != nil || typedErr != nil {
			t.Fatalf("%s: %v, %v", c.json, plainErr, typedErr)
		}
		if syntax.PrintExpr(plain) != c.plain || syntax.PrintExpr(typed) != c.typed {
			t.Errorf("%s: got %s and, with the schema, %s", c.json, syntax.PrintExpr(plain), syntax.PrintExpr(typed))
		}
	}
}

func policyWith(body string) string {
	return `{"effect":"permit","principal":{"op":"All"},"action":{"op":"All"},"resource":{"op":"All"},"conditions":[{"kind":"when","body":` + body + `}]}`
}

func TestAPathThatTextCannotSpellIsPrintedInSteps(t *testing.T) {
	set, err := cedarjson.ParsePolicySet(file(policyWith(`{"!":{"arg":{"has":{"left":{"Var":"context"},"attr":["a","b c"]}}}}`)))
	if err != nil {
		t.Fatal(err)
	}
	if got, want := syntax.PrintExpr(set.Policies[0].Conditions[0].Body), `!(context has a && context.a has "b c")`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestBadPoliciesAreRefusedWithTheirCause(t *testing.T) {
	for text, want := range map[string]string{
		policyWith(`{"Value":1,"Var":"context"}`):                    "an object with one key",
		policyWith(`{"==":{"left":{"Value":1}}}`):                    `lacks the key "right"`,
		policyWith(`{"Slot":"?principal"}`):                          "only in a policy's scope",
		policyWith(`{"foo":[]}`):                                     "no operator or extension function `foo`",
		policyWith(`{"like":{"left":{"Value":""},"pattern":["*"]}}`): "an element of a pattern",
		`{"templates":{"t":` + policyWith(`{"Value":true}`) + `}}`:   "has no slot",
		`{"policies":{}}`:                                            `has no key "policies"`,
		`[]`:                                                         "must be an object",
	} {
		if _, err := cedarjson.ParsePolicySet(file(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\ngot %v\nwant %s", text, err, want)
		}
	}
}
