package fuzz

import (
	"errors"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/heartwood-authz/heartwood/difftest"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/extension"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// shop is what parsed policies are validated against, and what explains the short forms in parsed data.
var shop = must(engine.ParseSchema("shop", []byte(shopText)))

const shopText = `
	entity Group in Group; entity Doc tags Set<ipaddr>; entity Team enum ["a"];
	entity User in [Group, Team] { a?: User, b?: { n: Long, d?: decimal }, c?: Set<datetime> } tags duration;
	action read; action view in read appliesTo { principal: User, resource: [Doc, Group], context: { a?: User, ip?: ipaddr } };`

const shopEntities = `[{"uid": {"type": "User", "id": "a"}, "parents": [{"type": "Team", "id": "a"}], "tags": {"t": "1h"},
	"attrs": {"a": {"type": "User", "id": "b"}, "b": {"n": 1, "d": {"fn": "decimal", "arg": "1.0"}}, "c": ["2024-01-01"]}}]`

var shopRequest = engine.Request{
	Principal: value.EntityUID{Type: "User", ID: "a"}, Action: value.EntityUID{Type: "Action", ID: "view"}, Resource: value.EntityUID{Type: "Doc", ID: "a"},
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// addDocuments starts a corpus with generated documents of one kind.
func addDocuments(f *testing.F, generator *rapid.Generator[gen.Case], kind string) {
	for seed := range 60 {
		if raw := generator.Example(seed).Raw; raw.Kind == kind {
			f.Add([]byte(raw.Text))
		}
	}
}

// storeDocument is [store] for a target that takes such documents, which must be text.
func storeDocument(t *testing.T, target, kind string, data []byte) {
	if utf8.Valid(data) {
		store(t, target, gen.Case{Raw: &gen.Raw{Kind: kind, Text: string(data)}})
	}
}

// readsAsTheModel holds the engine to the model's reader on bytes that are text: to its verdict, and to its trees.
func readsAsTheModel(t *testing.T, target *difftest.Target, kind string, data []byte) {
	if utf8.Valid(data) {
		check(t, target, gen.Case{Raw: &gen.Raw{Kind: kind, Text: string(data)}})
	}
}

// roundTrip reads bytes. A refusal must be an error fit to show. What is accepted must print as text that is read
// and printed the same again.
func roundTrip[T any](t *testing.T, data []byte, parse func(*source.File) (T, error), show func(T) string) (parsed T, accepted bool) {
	file, err := source.Decode("input", data)
	if err == nil {
		parsed, err = parse(file)
	}
	if err != nil {
		if _, located := errors.AsType[*source.Error](err); !located || !utf8.ValidString(err.Error()) {
			t.Fatalf("the error is not fit to show: %q", err)
		}
		return parsed, false
	}
	printed := show(parsed)
	again, err := parse(&source.File{Name: "printed", Text: printed})
	if err != nil {
		t.Fatalf("what was printed is refused: %v\n%s", err, printed)
	}
	if reprinted := show(again); reprinted != printed {
		t.Fatalf("printed as\n%s\nand then as\n%s", printed, reprinted)
	}
	return parsed, true
}

// use takes policies through the later stages, none of which may panic.
func use(set ast.PolicySet) {
	if err := engine.Validate(shop, set).Err(); err != nil {
		_ = err.Error()
	}
	if compiled, err := engine.NewPolicySet(set); err == nil {
		for _, failure := range compiled.Authorize(must(engine.ParseEntities("shop", []byte(shopEntities), shop)), shopRequest).Errors {
			_ = failure.Err.Error()
		}
	}
}

func FuzzParsePolicies(f *testing.F) {
	addDocuments(f, gen.MalformedPolicies(), gen.RawPolicies)
	f.Add([]byte(`permit(principal, action, resource) when { principal has a.b.d && principal.a.b.d.lessThan(decimal("1.0")) };`))
	target := warmed(f, "malformed-policies")
	f.Fuzz(func(t *testing.T, data []byte) {
		readsAsTheModel(t, target, gen.RawPolicies, data)
		storeDocument(t, "roundtrip-translate", gen.RawPolicies, data)
		if policies, accepted := roundTrip(t, data, syntax.ParsePolicies, syntax.PrintPolicies); accepted {
			use(ast.PolicySet{Policies: policies})
		}
	})
}

func FuzzParsePoliciesJSON(f *testing.F) {
	addDocuments(f, gen.MalformedPolicies(), gen.RawPoliciesJSON)
	target := warmed(f, "malformed-policies")
	f.Fuzz(func(t *testing.T, data []byte) {
		readsAsTheModel(t, target, gen.RawPoliciesJSON, data)
		if set, accepted := roundTrip(t, data, cedarjson.ParsePolicySet, cedarjson.PrintPolicySet); accepted {
			use(set)
		}
	})
}

func fuzzSchemas(f *testing.F, kind string, format engine.SchemaFormat) {
	addDocuments(f, gen.MalformedSchemas(), kind)
	parse := func(file *source.File) (string, error) {
		if _, err := engine.ParseSchemaAs(file.Name, []byte(file.Text), format); err != nil {
			return "", err
		}
		return engine.TranslateSchema(file.Name, []byte(file.Text), format, format)
	}
	target := warmed(f, "malformed-schemas")
	f.Fuzz(func(t *testing.T, data []byte) {
		readsAsTheModel(t, target, kind, data)
		if _, accepted := roundTrip(t, data, parse, func(printed string) string { return printed }); !accepted {
			return
		}
		// Not every schema can be written in the other syntax, but one that is must still be a schema.
		if other, err := engine.TranslateSchema("input", data, format, engine.SchemaCedar+engine.SchemaJSON-format); err == nil {
			if _, err := engine.ParseSchema("translated", []byte(other)); err != nil {
				t.Fatalf("the translation is refused: %v\n%s", err, other)
			}
		}
	})
}

func FuzzParseSchema(f *testing.F)     { fuzzSchemas(f, gen.RawSchema, engine.SchemaCedar) }
func FuzzParseSchemaJSON(f *testing.F) { fuzzSchemas(f, gen.RawSchemaJSON, engine.SchemaJSON) }

func FuzzParseEntities(f *testing.F) {
	addDocuments(f, gen.MalformedEntities(), gen.RawEntities)
	f.Add([]byte(shopEntities))
	target := warmed(f, "malformed-entities")
	f.Fuzz(func(t *testing.T, data []byte) {
		readsAsTheModel(t, target, gen.RawEntities, data)
		if utf8.Valid(data) {
			check(t, target, gen.Case{Raw: &gen.Raw{Kind: gen.RawEntities, Text: string(data)}, Schema: shop, SchemaText: shopText})
		}
		for _, s := range []*schema.Schema{nil, shop} {
			parse := func(file *source.File) ([]ast.Entity, error) { return cedarjson.ParseEntities(file, s) }
			entities, accepted := roundTrip(t, data, parse, cedarjson.PrintEntities)
			if accepted {
				_, err := engine.NewEntities(entities, s)
				accepted = err == nil
			}
			if _, err := engine.ParseEntities("input", data, s); accepted != (err == nil) {
				t.Fatalf("accepted in two steps: %v; in one: %v", accepted, err)
			}
		}
	})
}

// FuzzParseRequest also reads its input as a links file.
func FuzzParseRequest(f *testing.F) {
	for seed := range 10 {
		c := gen.Slicing().Example(seed)
		f.Add([]byte(cedarjson.PrintLinks(c.Policies.Links[:min(2, len(c.Policies.Links))])))
		f.Add([]byte(cedarjson.PrintRequest(gen.Authorize().Example(seed).Requests[0])))
	}
	f.Add([]byte(`{"principal": "User::\"a\"", "action": "Action::\"view\"", "resource": "Doc::\"a\"", "context": {"ip": "::1"}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		roundTrip(t, data, cedarjson.ParseLinks, cedarjson.PrintLinks)
		for _, s := range []*schema.Schema{nil, shop} {
			roundTrip(t, data, func(file *source.File) (ast.Request, error) { return cedarjson.ParseRequest(file, s) }, cedarjson.PrintRequest)
			_, _ = engine.ParseRequest("input", data, s)
		}
	})
}

func FuzzParseExtensions(f *testing.F) {
	for _, text := range []string{"-1.50", "10.0.0.1/8", "::ffff:1:2/100", "2024-02-29T01:02:03.004+0530", "-1d2h3m4s5ms"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, typeName := range []string{"decimal", "ipaddr", "datetime", "duration"} {
			v, err := extension.Parse(typeName, text)
			if err != nil {
				continue
			}
			if again, err := engine.Evaluate(extension.Spell(v), nil, shopRequest); err != nil || !again.Equal(v) {
				t.Fatalf("%q is printed as %v, which gives %v, %v", text, v, again, err)
			}
		}
	})
}
