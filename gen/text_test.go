package gen_test

import (
	"testing"
	"unicode/utf8"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/gen"
)

func read(c gen.Case) (err error) {
	switch data := []byte(c.Raw.Text); c.Raw.Kind {
	case gen.RawPolicies, gen.RawPoliciesJSON:
		_, err = engine.ParsePolicies("raw", data)
	case gen.RawSchema, gen.RawSchemaJSON:
		_, err = engine.ParseSchema("raw", data)
	default:
		_, err = engine.ParseEntities("raw", data, c.Schema)
	}
	return err
}

func TestSpellingsParseToTheirPolicies(t *testing.T) {
	for seed, c := range cases("Spellings", 2000) {
		parsed, err := engine.ParsePolicies("raw", []byte(c.Raw.Text))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		parsed.Links = c.Policies.Links
		for _, policy := range parsed.Policies {
			policy.File = nil // with its text at hand, JSON would show how an empty annotation was spelt
		}
		if got, want := cedarjson.PrintPolicySet(parsed), cedarjson.PrintPolicySet(c.Policies); got != want {
			t.Fatalf("seed %d: %s\nmeans %s\nnot %s", seed, c.Raw.Text, got, want)
		}
	}
}

func TestJSONSpellingsAreGood(t *testing.T) {
	for seed, c := range cases("JSONSpellings", 1000) {
		if err := read(c); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestMalformedDocumentsAreAtTimesStillGood(t *testing.T) {
	good := map[string]*share{gen.RawPolicies: {}, gen.RawPoliciesJSON: {}, gen.RawSchema: {}, gen.RawSchemaJSON: {}, gen.RawEntities: {}}
	for _, name := range []string{"MalformedPolicies", "MalformedSchemas", "MalformedEntities"} {
		for seed, c := range cases(name, 2000) {
			if !utf8.ValidString(c.Raw.Text) {
				t.Fatalf("%s, seed %d: not UTF-8, so it cannot be sent as JSON", name, seed)
			}
			good[c.Raw.Kind].count(read(c) == nil)
		}
	}
	for kind, s := range good {
		s.want(t, "good "+kind, 15, 60)
	}
}
