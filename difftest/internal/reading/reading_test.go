package reading

import (
	"context"
	"os"
	"sync"
	"testing"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/difftest/internal/oracle"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/gen"
)

var startModel = sync.OnceValues(func() (*impl.Model, error) { return impl.OpenModel(context.Background(), os.Stderr) })

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestDifferenceNamesThePart(t *testing.T) {
	const open = "permit(principal, action, resource)"
	differences := map[string]func(a, b string) string{
		"policies": func(a, b string) string {
			return Difference(must(engine.ParsePolicies("a", []byte(a))), must(engine.ParsePolicies("b", []byte(b))))
		},
		"schema": func(a, b string) string {
			return Difference(must(engine.ParseSchema("a", []byte(a))), must(engine.ParseSchema("b", []byte(b))))
		},
		"attrs": func(a, b string) string {
			file := func(attrs string) *source.File {
				return &source.File{Text: `[{"uid": ["A", "a"], "parents": [], "attrs": ` + attrs + `}]`}
			}
			return Difference(must(cedarjson.ParseEntities(file(a), nil)), must(cedarjson.ParseEntities(file(b), nil)))
		},
	}
	for _, c := range []struct{ kind, a, b, want string }{
		{"policies", open + " when { (1) };", "\n" + open + "when{1};", ""},
		{"policies", open + ` when { "" like "*" };`, open + ` when { "" like "\*" };`, "the policy `policy0`"},
		{"policies", open + ";", open + ";" + open + ";", "the policy `policy1`"},
		{"schema", "type T = Long; entity A { a: T };", "entity A { a: Long };", ""},
		{"schema", "entity A tags Long;", "entity A;", "the entity type `A`"},
		{"schema", "action a; action b in a;", "action a, b;", `the action Action::"b"`},
		{"attrs", `{"a": [1]}`, `{"a": [2]}`, `the entity A::"a"`},
	} {
		if got := differences[c.kind](c.a, c.b); got != c.want {
			t.Errorf("%s and %s: got %q, want %q", c.a, c.b, got, c.want)
		}
	}
}

// The theorems say that the model reads its own printing back. This says that what it prints is Cedar to the engine too.
func TestTheEngineReadsWhatTheModelPrints(t *testing.T) {
	model := must(startModel()).Oracle
	for seed := range 40 {
		c := gen.Spellings().Example(seed)
		written := must(engine.ParsePolicies("written", []byte(c.Raw.Text)))
		printed := must(model.PrintPolicies(t.Context(), oracle.Document{File: &source.File{Text: c.Raw.Text}}))
		if part := Difference(written, must(engine.ParsePolicies("printed", []byte(printed.Text)))); part != "" {
			t.Errorf("seed %d: the text differs in %s", seed, part)
		}
		again := written
		again.Policies = nil
		for i, text := range printed.JSON {
			policy := must(engine.ParsePolicies("printed", []byte(text))).Policies[0]
			policy.ID, again.Policies = written.Policies[i].ID, append(again.Policies, policy)
		}
		if part := Difference(written, again); part != "" {
			t.Errorf("seed %d: the JSON differs in %s", seed, part)
		}
		if c.Schema == nil {
			continue
		}
		printed = must(model.PrintSchema(t.Context(), oracle.Document{File: &source.File{Text: c.SchemaText}}))
		texts := printed.JSON
		if printed.Text != "" {
			texts = append(texts, printed.Text)
		}
		for _, text := range texts {
			if part := Difference(must(engine.ParseSchema("written", []byte(c.SchemaText))), must(engine.ParseSchema("printed", []byte(text)))); part != "" {
				t.Errorf("seed %d: the schema differs in %s:\n%s", seed, part, text)
			}
		}
	}
}
