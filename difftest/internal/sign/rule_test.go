package sign

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/trial"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

// example is an input that breaks a rule, and the words that the released signatures have for that rule.
type example struct{ Signature, Kind, Text, Schema string }

func (e example) failure(t *testing.T) trial.Failure {
	t.Helper()
	f := trial.Failure{Disagreement: &trial.Disagreement{Kind: trial.AcceptsBad}}
	var schemaErr, err error
	if e.Schema != "" {
		f.Case.Schema, schemaErr = engine.ParseSchema("schema", []byte(e.Schema))
	}
	switch e.Kind {
	case "call": // which no parser lets through
		f.Kind = trial.ValidatesInvalid
		f.Case.Policies.Policies = []*ast.Policy{{Conditions: []ast.Condition{{Body: ast.Call(e.Text)}}}}
	case "validate":
		f.Kind = trial.ValidatesInvalid
		f.Case.Policies, err = engine.ParsePolicies("policies", []byte(e.Text))
	case "links":
		f.Case.Policies, err = cedarjson.ParsePolicySet(&source.File{Text: e.Text})
	case "store":
		f.Case.Entities, err = cedarjson.ParseEntities(&source.File{Text: e.Text}, nil)
	case "request":
		f.Request, f.Case.Requests = 1, make([]ast.Request, 1)
		f.Case.Requests[0], err = cedarjson.ParseRequest(&source.File{Text: e.Text}, nil)
	default:
		f.Case.Raw = &gen.Raw{Kind: e.Kind, Text: e.Text}
	}
	if err := errors.Join(schemaErr, err); err != nil {
		t.Fatalf("%s: %v", e.Signature, err)
	}
	return f
}

func examples(t *testing.T) (all []example) {
	t.Helper()
	text, err := os.ReadFile("testdata/rules.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(text)) {
		var e example
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			t.Fatal(err)
		}
		all = append(all, e)
	}
	when := func(body string) string { return "permit (principal, action, resource) when { " + body + " };" }
	deep := func(open, inner, closer string, n int) string {
		return strings.Repeat(open, n) + inner + strings.Repeat(closer, n)
	}
	var chain strings.Builder
	for i := range source.MaxDepth + 1 {
		fmt.Fprintf(&chain, "type T%d = T%d;", i, i+1)
	}
	fmt.Fprintf(&chain, "type T%d = Long;", source.MaxDepth+1)
	const policy, schema, store, limit = "a malformed policy: ", "a malformed schema: ", "a malformed store: ", " than the limit of … "
	return append(all,
		example{policy + "this is nested deeper" + limit + "levels", gen.RawPolicies, when(deep("(", "1", ")", 1001)), ""},
		example{policy + "the expression is deeper" + limit + "levels", gen.RawPolicies, when(deep("", "1", "+1", 20_001)), ""},
		example{policy + "the path is longer" + limit + "attributes", gen.RawPolicies, when(deep("", "context has a", ".a", 1001)), ""},
		example{store + "the JSON is nested deeper" + limit + "levels", gen.RawEntities, deep("[", "", "]", 100_000), ""},
		example{store + "the value is nested deeper" + limit + "levels", gen.RawEntities,
			`[{"uid": {"type": "A", "id": "a"}, "parents": [], "attrs": {"a": ` + deep("[", "", "]", 1002) + `}}]`, ""},
		example{schema + "this type is defined through more" + limit + "others", gen.RawSchema, chain.String(), ""},
		example{schema + "this type is nested deeper" + limit + "levels", gen.RawSchema,
			"type A = " + deep("Set<", "Long", ">", 600) + "; type B = " + deep("Set<", "A", ">", 600) + ";", ""},
		example{"that calls an unknown function", "call", "nothing", "entity A; action a appliesTo {principal: A, resource: A};"},
		example{schema + "byte … is not UTF-8", gen.RawSchema, "\xff", ""},
	)
}

func TestEveryRuleKeepsItsReleasedSignature(t *testing.T) {
	signatures, grammarCodes := map[string]bool{}, map[string]bool{}
	for _, e := range examples(t) {
		f := e.failure(t)
		broken := ruleOf(f)
		if broken.signature != e.Signature {
			t.Errorf("%.200s\n got %q\nwant %q", e.Text, broken.signature, e.Signature)
		}
		if strings.Contains(broken.title, "…") || placeholder.MatchString(broken.title) {
			t.Errorf("the title of %q has a gap: %q", e.Signature, broken.title)
		}
		signatures[e.Signature] = true
		if f.Case.Raw != nil {
			code, _ := outermost(impl.ParseByEngine(f.Case))
			grammarCodes[code] = true
		}
	}
	for code := range grammarRules {
		if !grammarCodes[code] {
			t.Errorf("no example breaks the rule %s", code)
		}
	}
	wildcards := regexp.MustCompile(`\\\{.*?\\\}|\\\*`)
	for _, table := range []ruleTable{requestRules, storeRules, linkRules, validationRules} {
		for code, words := range table {
			pattern, shown := regexp.MustCompile("^"+wildcards.ReplaceAllString(regexp.QuoteMeta(words.signature), ".+")+"$"), false
			for signature := range signatures {
				shown = shown || pattern.MatchString(signature)
			}
			if !shown {
				t.Errorf("no example is signed %q, as by the rule %s", words.signature, code)
			}
		}
	}
}

func TestASignatureDoesNotRestOnAMessage(t *testing.T) {
	reworded := (&source.File{}).Errorf(source.Span{}, "an empty set has no type").WithCode("empty-set")
	if got := validationRules.orByCode(reworded, "").signature; got != "that has an empty set" {
		t.Errorf("got %q", got)
	}
	if got := validationRules.orByCode(reworded.WithCode("a-new-rule"), "").signature; got != "that breaks the rule a-new-rule" {
		t.Errorf("got %q", got)
	}
}

func TestEveryGeneratedRefusalHasARuleOfItsOwn(t *testing.T) {
	check := func(err error, kind string, c gen.Case) {
		t.Helper()
		rule := Rule(trial.Failure{Disagreement: &trial.Disagreement{Kind: kind}, Case: c})
		if err != nil && (source.Code(err) == "" || rule == "" || strings.Contains(rule, "breaks the rule")) {
			t.Errorf("the code is %q and the rule is %q for %v", source.Code(err), rule, err)
		}
	}
	for seed := range 300 {
		for _, c := range []gen.Case{gen.MalformedPolicies().Example(seed), gen.MalformedSchemas().Example(seed), gen.MalformedEntities().Example(seed)} {
			check(impl.ParseByEngine(c), trial.AcceptsBad, c)
		}
		c := gen.NearMiss().Example(seed)
		if errs := engine.Validate(c.Schema, c.Policies).Errors; slices.ContainsFunc(errs, func(d engine.Diagnostic) bool { return source.Code(d) == "" }) {
			t.Errorf("one of these has no code: %v", errs)
		}
		check(engine.Validate(c.Schema, c.Policies).Err(), trial.ValidatesInvalid, c)
	}
}
